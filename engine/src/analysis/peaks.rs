//! The peaks of a spectrum, measured by the derivative method.
//!
//! A sinusoid's derivative is the same sinusoid times its frequency, so two spectra one sample apart give each peak's
//! frequency far more finely than the width of a bin.

use std::f32::consts::TAU;

use crate::clock::Clock;
use crate::dsp::math::{TINY, rough_log2, turn};
use crate::dsp::{Complex32, Fourier, Framing, Phasor, Tape};
use crate::model::Spectrum;

/// A maximum whose frequency lies further from its bin than this is a sidelobe of another.
const SIDELOBE_BINS: f32 = 1.5;
/// The noise under a peak is the geometric mean of so many bins to each side, which other peaks hardly raise.
const FLOOR_BINS: usize = 16;

pub struct PeakFinder {
    fourier: Fourier,
    rate_hz: f32,
    earlier: Vec<Phasor>,
    /// Undoes what a sinusoid at each bin's own frequency turns in one sample.
    unturn: Vec<Complex32>,
    /// Running sums of the bins' logarithms.
    levels: Vec<f32>,
}

impl PeakFinder {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let fourier = Fourier::new(framing, clock.hop_samples, channels);
        let (bins, size) = (fourier.bin_count(), fourier.size() as f32);
        let unturn = (0..bins).map(|bin| turn(-(bin as f32) / size)).collect();
        Self { fourier, rate_hz: clock.rate_hz, earlier: vec![Phasor::ZERO; bins], unturn, levels: vec![0.0; bins + 1] }
    }

    pub fn blank_spectrum(&self) -> Spectrum {
        Spectrum::new(self.fourier.bin_count(), self.rate_hz / self.fourier.size() as f32)
    }

    /// Fills in the bins around `position`, and each peak's place, frequency, power and floor.
    pub fn find(&mut self, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        self.fourier.analyse(tape, position, &mut spectrum.bins);
        self.fourier.analyse(tape, position - 1, &mut self.earlier);
        let bins_per_radian = self.fourier.size() as f32 / TAU;
        spectrum.cut(|spectrum, bin| {
            // What is left is so small an angle that it equals its tangent.
            let change = spectrum.bins[bin].against(self.earlier[bin]) * self.unturn[bin];
            let offset = change.im / (change.re + TINY) * bins_per_radian;
            (offset.abs() < SIDELOBE_BINS).then_some((bin as f32 + offset).max(0.0) * spectrum.bin_hz)
        });

        let mut sum = 0.0;
        for (level, power) in self.levels[1..].iter_mut().zip(&spectrum.powers) {
            sum += rough_log2(power + TINY);
            *level = sum;
        }
        for peak in &mut spectrum.peaks {
            let (from, to) =
                (peak.bin.saturating_sub(FLOOR_BINS), (peak.bin + FLOOR_BINS + 1).min(spectrum.bins.len()));
            peak.floor = ((self.levels[to] - self.levels[from]) / (to - from) as f32).exp2();
        }
    }
}
