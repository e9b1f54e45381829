//! The core of a phase-locked vocoder (Laroche and Dolson): each peak of a spectrum moves together with its skirt, with
//! one rotation of phase.

use std::ops::Range;

use crate::dsp::math::{ROUNDER, TINY, angle, toward_zero, turn, wrap};
use crate::dsp::{Complex32, LANES, Phasor, first_lanes, lanes_from, short_sum, total};
use crate::model::{PHASE_RETURN_HZ, Peak};

/// A smaller difference of phase is rounding. Following it would keep the output from ever equalling the input.
pub const ROUNDING_TURNS: f32 = 1e-3;

/// What was last done to each bin. The peak that next stands on it goes on from there.
#[derive(Clone)]
pub struct PhaseLock {
    step_s: f32,
    /// Both have a vector's room beyond the last bin.
    rotations: Vec<f32>,
    offsets_hz: Vec<f32>,
}

impl PhaseLock {
    pub fn new(step_s: f32, bin_count: usize) -> Self {
        Self { step_s, rotations: vec![0.0; bin_count + LANES], offsets_hz: vec![0.0; bin_count + LANES] }
    }

    pub fn reset(&mut self) {
        self.rotations.fill(0.0);
        self.offsets_hz.fill(0.0);
    }

    pub fn is_at_rest(&self) -> bool {
        self.rotations[..self.rotations.len() - LANES].iter().all(|rotation| *rotation == 0.0)
    }

    /// The rotation, in turns, that a bin has so long after the last spectrum.
    pub fn rotation_after(&self, bin: usize, seconds: f32) -> Option<f32> {
        (bin + LANES < self.rotations.len()).then(|| self.rotations[bin] + self.offsets_hz[bin] * seconds)
    }

    /// The rotation with which a peak, moved by `offset_hz`, goes on from the last spectrum.
    #[inline(always)]
    pub fn onward(&self, peak: &Peak, offset_hz: f32) -> f32 {
        if offset_hz == 0.0 {
            toward_zero(self.rotations[peak.bin], PHASE_RETURN_HZ * self.step_s)
        } else {
            wrap(self.rotations[peak.bin] + 0.5 * (self.offsets_hz[peak.bin] + offset_hz) * self.step_s)
        }
    }

    /// As [`onward`](Self::onward), from all bins of the peak's lobe, each by its power. Peaks of noise split and merge, and
    /// this keeps most of each in phase with the last spectrum.
    #[inline(always)]
    pub fn onward_from_lobe(&self, peak: &Peak, offset_hz: f32, before: &[f32], powers: &[f32]) -> f32 {
        let rotation = self.onward(peak, offset_hz);
        if offset_hz == 0.0 || peak.is_patch() {
            return rotation;
        }
        let (lobe, half_step_s) = (peak.lobe(), 0.5 * self.step_s);
        let [rotations, offsets_hz] = [&self.rotations, &self.offsets_hz];
        let midway = lanes_from(rotations, lobe.start) + lanes_from(offsets_hz, lobe.start) * half_step_s;
        let miss = midway - (rotations[peak.bin] + offsets_hz[peak.bin] * half_step_s);
        let miss = miss - ((miss + ROUNDER) - ROUNDER);
        let weights = (lanes_from(before, lobe.start) * first_lanes(powers, lobe)).sqrt();
        // Like a sine, this falls to zero where a bin is in antiphase and could pull either way.
        let pull = weights * miss * (1.0 - 4.0 * miss * miss);
        rotation + total(pull) / (total(weights) + TINY)
    }

    /// As [`onward`](Self::onward), when the spectra were not read as far apart as they are played: the rotation that
    /// best fits the peak's own `prelude` to the bins that were played before. `fits` are those of [`fit`](Self::fit).
    #[inline(always)]
    pub fn resume(&self, peak: &Peak, offset_hz: f32, [real, imaginary]: &[Vec<f32>; 2]) -> f32 {
        let fit = Complex32::new(short_sum(real, peak.skirt.clone()), short_sum(imaginary, peak.skirt.clone()));
        wrap(angle(fit) + 0.5 * (self.offsets_hz[peak.bin] + offset_hz) * self.step_s)
    }

    /// For each of some `bins`, the real and the imaginary part of how it was played `before`, against its `prelude`.
    #[inline(always)]
    pub fn fit(
        &self,
        bins: Range<usize>,
        before: &[Phasor],
        prelude: &[Phasor],
        [real, imaginary]: &mut [Vec<f32>; 2],
    ) {
        #[inline(always)]
        fn each(rotations: &[f32], before: &[Phasor], prelude: &[Phasor], real: &mut [f32], imaginary: &mut [f32]) {
            let pairs = before.iter().zip(prelude).zip(rotations);
            for ((real, imaginary), ((before, prelude), rotation)) in real.iter_mut().zip(imaginary).zip(pairs) {
                Complex32 { re: *real, im: *imaginary } = before.against(*prelude) * turn(*rotation);
            }
        }
        let from = bins.start;
        each(&self.rotations[bins], &before[from..], &prelude[from..], &mut real[from..], &mut imaginary[from..]);
    }

    /// Notes a skirt's rotation, for the next spectrum to go on from. It overwrites a few bins above the skirt too, so go from
    /// low to high, once all rotations are known.
    #[inline(always)]
    pub fn store(&mut self, skirt: Range<usize>, offset_hz: f32, rotation: f32) {
        for start in skirt.step_by(LANES) {
            self.rotations[start..][..LANES].fill(rotation);
            self.offsets_hz[start..][..LANES].fill(offset_hz);
        }
    }

    /// Goes on by a step in which all `bins` move as they did.
    #[inline(always)]
    pub fn advance(&mut self, bins: Range<usize>) {
        for (rotation, offset_hz) in self.rotations[bins.clone()].iter_mut().zip(&self.offsets_hz[bins]) {
            let returned = toward_zero(*rotation, PHASE_RETURN_HZ * self.step_s);
            *rotation = if *offset_hz == 0.0 { returned } else { wrap(*rotation + offset_hz * self.step_s) };
        }
    }

    /// The rotation that a bin was last given.
    #[inline(always)]
    pub fn rotation(&self, bin: usize) -> f32 {
        self.rotations[bin]
    }
}
