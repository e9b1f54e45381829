//! The peaks of a spectrum, measured by the derivative method.
//!
//! A sinusoid's derivative is the same sinusoid times its frequency, so two spectra one sample apart give each peak's
//! frequency far more finely than the width of a bin.

use std::f32::consts::TAU;

use crate::dsp::Clock;
use crate::dsp::math::{TINY, turn};
use crate::dsp::{Complex32, Framing, LongWindows, Tape, WindowShape};
use crate::model::Spectrum;

pub struct PeakFinder {
    windows: LongWindows,
    size: usize,
    rate_hz: f32,
    /// Undoes what a sinusoid at each bin's own frequency turns in one sample.
    unturn: Vec<Complex32>,
}

impl PeakFinder {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let (windows, size) =
            (LongWindows::new(framing, clock.hop_samples, channels), framing.size * clock.hop_samples);
        let bins = size / 2 + 1;
        let unturn = (0..bins).map(|bin| turn(-(bin as f32) / size as f32)).collect();
        Self { windows, size, rate_hz: clock.rate_hz, unturn }
    }

    pub fn blank_spectrum(&self) -> Spectrum {
        Spectrum::new(self.unturn.len(), self.rate_hz / self.size as f32)
    }

    /// Fills in the bins around `position`, and each peak's place, frequency, power and floor.
    pub fn find(&mut self, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        self.transform(tape, position, spectrum);
        self.cut(spectrum);
    }

    /// The first half of [`find`](Self::find).
    pub fn transform(&mut self, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        self.transform_with(WindowShape::Usual, tape, position, spectrum);
        self.differentiate(WindowShape::Usual, tape, position);
    }

    /// The bins alone.
    pub(crate) fn transform_with(&mut self, shape: WindowShape, tape: &Tape, position: i64, spectrum: &mut Spectrum) {
        self.windows.get(shape).analyse(tape, position, &mut spectrum.bins);
    }

    /// The transform of one sample earlier, which must be the last before [`cut_beside`](Self::cut_beside).
    pub(crate) fn differentiate(&mut self, shape: WindowShape, tape: &Tape, position: i64) {
        self.windows.get(shape).transform(tape, position - 1);
    }

    /// The second half.
    pub fn cut(&mut self, spectrum: &mut Spectrum) {
        self.cut_beside(0.0, spectrum);
    }

    /// The same beside a lead of this power, which masks what is faint.
    pub(crate) fn cut_beside(&self, lead_power: f32, spectrum: &mut Spectrum) {
        let bins_per_radian = self.size as f32 / TAU;
        spectrum.cut_by_turning(
            lead_power,
            #[inline(always)]
            |bin, now| now.against(self.windows.last().bin(bin)) * self.unturn[bin],
            // What is left is so small an angle that it equals its tangent.
            #[inline(always)]
            move |_, change| change.im / (change.re + TINY) * bins_per_radian,
        );
    }
}
