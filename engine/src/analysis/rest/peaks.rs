//! The peaks of a spectrum, measured by the derivative method.
//!
//! A sinusoid's derivative is the same sinusoid times its frequency, so two spectra one sample apart give each peak's
//! frequency far more finely than the width of a bin.

use std::f32::consts::TAU;

use crate::dsp::Clock;
use crate::dsp::math::{TINY, rough_exp2, rough_log2, turn};
use crate::dsp::{Complex32, Framing, LongWindows, Phasor, Tape, WindowShape, vectorized};
use crate::model::Spectrum;

/// A maximum whose frequency lies further from its bin than this is a sidelobe of another.
const SIDELOBE_BINS: f32 = 1.5;
/// The noise under a peak is the geometric mean of so many bins to each side, which other peaks hardly raise.
const FLOOR_BINS: usize = 16;
/// Above this frequency, maxima with less than this share of the strongest one's power are beyond hearing, and so many
/// bins of them are taken as one.
const TREBLE_HZ: f32 = 10_000.0;
const FAINT: f32 = 1e-6;
const FAINT_SKIRT_BINS: usize = 40;

pub struct PeakFinder {
    windows: LongWindows,
    size: usize,
    rate_hz: f32,
    earlier: Vec<Phasor>,
    /// Undoes what a sinusoid at each bin's own frequency turns in one sample.
    unturn: Vec<Complex32>,
    /// Running sums of the bins' logarithms.
    levels: Vec<f32>,
}

impl PeakFinder {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let (windows, size) =
            (LongWindows::new(framing, clock.hop_samples, channels), framing.size * clock.hop_samples);
        let bins = size / 2 + 1;
        let unturn = (0..bins).map(|bin| turn(-(bin as f32) / size as f32)).collect();
        let (earlier, levels) = (vec![Phasor::ZERO; bins], vec![0.0; bins + 1]);
        Self { windows, size, rate_hz: clock.rate_hz, earlier, unturn, levels }
    }

    pub fn blank_spectrum(&self) -> Spectrum {
        Spectrum::new(self.earlier.len(), self.rate_hz / self.size as f32)
    }

    /// Fills in the bins around `position`, and each peak's place, frequency, power and floor.
    pub fn find(&mut self, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        self.transform(tape, position, spectrum);
        self.cut(spectrum);
    }

    /// The first half of [`find`](Self::find).
    pub fn transform(&mut self, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        self.transform_with(WindowShape::Usual, tape, position, spectrum);
    }

    pub(crate) fn transform_with(&mut self, shape: WindowShape, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        let fourier = self.windows.get(shape);
        fourier.analyse(tape, position, &mut spectrum.bins);
        fourier.analyse(tape, position - 1, &mut self.earlier);
    }

    /// The second half.
    pub fn cut(&mut self, spectrum: &mut Spectrum) {
        vectorized(
            #[inline(always)]
            || self.locate(spectrum),
        );
    }

    #[inline(always)]
    fn locate(&mut self, spectrum: &mut Spectrum) {
        let faint = FAINT
            * spectrum.bins.iter().take(spectrum.bins.len() / 4).step_by(2).map(|bin| bin.power()).fold(0.0, f32::max);
        let (treble_bin, mut last) = ((TREBLE_HZ / spectrum.bin_hz) as usize, 0);
        let bins_per_radian = self.size as f32 / TAU;
        spectrum.cut(
            #[inline(always)]
            |spectrum, bin| {
                if bin > treble_bin && bin < last + FAINT_SKIRT_BINS && spectrum.powers[bin] < faint {
                    return None;
                }
                last = bin;
                // What is left is so small an angle that it equals its tangent.
                let change = spectrum.bins[bin].against(self.earlier[bin]) * self.unturn[bin];
                let offset = change.im / (change.re + TINY) * bins_per_radian;
                (offset.abs() < SIDELOBE_BINS).then_some((bin as f32 + offset).max(0.0) * spectrum.bin_hz)
            },
        );

        self.levels[1..].iter_mut().zip(&spectrum.powers).for_each(|(level, power)| *level = rough_log2(power + TINY));
        let mut sum = 0.0;
        for level in &mut self.levels {
            sum += *level;
            *level = sum;
        }
        for peak in &mut spectrum.peaks {
            let (from, to) =
                (peak.bin.saturating_sub(FLOOR_BINS), (peak.bin + FLOOR_BINS + 1).min(spectrum.bins.len()));
            peak.floor = rough_exp2((self.levels[to] - self.levels[from]) / (to - from) as f32);
        }
    }
}
