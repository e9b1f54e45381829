//! Measurements that owe nothing to the engine's own analysis.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::sounds::RATE;

pub fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.max(1e-30).log10()
}

pub fn power(sound: &[f32]) -> f64 {
    sound.iter().map(|sample| f64::from(*sample).powi(2)).sum::<f64>() / sound.len() as f64
}

pub fn gain_db(output: &[f32], input: &[f32]) -> f64 {
    db(power(output) / power(input))
}

pub fn error_db(got: &[f32], want: &[f32]) -> f64 {
    gain_db(&got.iter().zip(want).map(|(got, want)| got - want).collect::<Vec<_>>(), want)
}

pub fn cents(hz: f64, from_hz: f64) -> f64 {
    1200.0 * (hz / from_hz).log2()
}

pub fn middle(sound: &[f32]) -> &[f32] {
    &sound[sound.len() / 3..sound.len() * 5 / 6]
}

#[track_caller]
pub fn assert_near(got: f64, want: f64, within: f64, what: impl std::fmt::Debug) {
    assert!((got - want).abs() <= within, "{what:?}: got {got}, want {want} within {within}");
}

/// Amplitudes at finely spaced frequencies.
pub struct Spectrum {
    amplitudes: Vec<f64>,
    bin_hz: f64,
}

impl Spectrum {
    pub fn of(sound: &[f32]) -> Self {
        Self::at_rate(sound, RATE)
    }

    pub fn at_rate(sound: &[f32], rate: f64) -> Self {
        let size = (4 * sound.len()).next_power_of_two();
        let mut bins = vec![Complex64::ZERO; size];
        for (index, sample) in sound.iter().enumerate() {
            let hann = 0.5 - 0.5 * (TAU * index as f64 / sound.len() as f64).cos();
            bins[index].re = f64::from(*sample) * hann * hann * 2.0 / (0.375 * sound.len() as f64);
        }
        FftPlanner::new().plan_fft_forward(size).process(&mut bins);
        Self { amplitudes: bins[..size / 2].iter().map(|bin| bin.norm()).collect(), bin_hz: rate / size as f64 }
    }

    /// The frequency and amplitude of the highest peak between two frequencies.
    pub fn peak(&self, from_hz: f64, to_hz: f64) -> (f64, f64) {
        let bins = ((from_hz / self.bin_hz) as usize).max(1)
            ..((to_hz / self.bin_hz) as usize + 1).min(self.amplitudes.len() - 1);
        let top = bins.max_by(|a, b| self.amplitudes[*a].total_cmp(&self.amplitudes[*b])).unwrap();
        let [below, here, above] = [top - 1, top, top + 1].map(|bin| self.amplitudes[bin].max(1e-30).ln());
        let offset = (0.5 * (above - below) / (2.0 * here - below - above).max(1e-9)).clamp(-0.5, 0.5);
        ((top as f64 + offset) * self.bin_hz, (here + 0.25 * (above - below) * offset).exp())
    }

    pub fn near(&self, hz: f64) -> (f64, f64) {
        self.peak(0.985 * hz, 1.015 * hz)
    }

    pub fn power(&self, from_hz: f64, to_hz: f64) -> f64 {
        let bins = self.amplitudes.iter().take((to_hz / self.bin_hz) as usize).skip((from_hz / self.bin_hz) as usize);
        bins.map(|amplitude| amplitude * amplitude).sum()
    }
}

/// The points of a track in one second.
pub const TRACK_RATE: f64 = 200.0;

/// The pitch in cents and the level in decibels of the partial near `hz`, by demodulating it.
pub fn tracks(sound: &[f32], hz: f64) -> (Vec<f64>, Vec<f64>) {
    tracks_over(sound, hz, 4.0 / hz)
}

/// The same, with a window of this length, which keeps out other notes.
pub fn tracks_over(sound: &[f32], hz: f64, window_s: f64) -> (Vec<f64>, Vec<f64>) {
    let (step, length) = ((RATE / TRACK_RATE) as usize, (window_s * RATE) as usize);
    let kernel: Vec<Complex64> = (0..length)
        .map(|at| Complex64::from_polar(1.0 - (TAU * at as f64 / length as f64).cos(), -TAU * hz * at as f64 / RATE))
        .collect();
    let value = |from: usize| {
        sound[from..].iter().zip(&kernel).map(|(sample, weight)| weight * f64::from(*sample)).sum::<Complex64>()
    };
    let point = |from: usize| {
        let (now, next) = (value(from), value(from + 8));
        (cents((next * now.conj()).arg() / TAU * RATE / 8.0, hz), db((2.0 * now / length as f64).norm_sqr()))
    };
    (0..sound.len() - length - 8).step_by(step).map(point).unzip()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The spectrum of a track's swing about its mean.
pub fn swing(track: &[f64]) -> Spectrum {
    let centre = mean(track);
    Spectrum::at_rate(&track.iter().map(|value| (value - centre) as f32).collect::<Vec<_>>(), TRACK_RATE)
}

/// A track's strongest rate, and the depth of a sinusoid with all its power.
pub fn rate_and_depth(track: &[f64]) -> (f64, f64) {
    let centre = mean(track);
    let power = mean(&track.iter().map(|value| (value - centre).powi(2)).collect::<Vec<_>>());
    (swing(track).peak(0.8, 30.0).0, (2.0 * power).sqrt())
}
