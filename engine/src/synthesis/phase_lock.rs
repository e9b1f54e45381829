//! The core of a phase-locked vocoder (Laroche and Dolson): each peak of a spectrum moves together with its skirt, with
//! one rotation of phase.

use crate::dsp::math::{TINY, angle, cubic_weights, toward_zero, turn, wrap};
use crate::dsp::{Complex32, Phasor};
use crate::model::{PHASE_RETURN_HZ, Peak};

/// A smaller difference of phase is rounding. Following it would keep the output from ever equalling the input.
pub const ROUNDING_TURNS: f32 = 1e-3;

/// Beyond so many bins from a peak, its skirt has too little power to have a say in its phase.
const LOBE_BINS: usize = 4;

/// What was last done to a bin. The peak that next stands on it goes on from there.
#[derive(Clone, Copy, Default)]
struct BinState {
    rotation: f32,
    offset_hz: f32,
}

#[derive(Clone)]
pub struct PhaseLock {
    step_s: f32,
    states: Vec<BinState>,
}

impl PhaseLock {
    pub fn new(step_s: f32, bin_count: usize) -> Self {
        Self { step_s, states: vec![BinState::default(); bin_count] }
    }

    pub fn reset(&mut self) {
        self.states.fill(BinState::default());
    }

    pub fn is_at_rest(&self) -> bool {
        self.states.iter().all(|state| state.rotation == 0.0)
    }

    /// The rotation, in turns, that a bin has so long after the last spectrum.
    pub fn rotation_after(&self, bin: usize, seconds: f32) -> Option<f32> {
        self.states.get(bin).map(|state| state.rotation + state.offset_hz * seconds)
    }

    /// The rotation with which a peak, moved by `offset_hz`, goes on from the last spectrum.
    #[inline]
    pub fn onward(&self, peak: &Peak, offset_hz: f32) -> f32 {
        let before = self.states[peak.bin];
        if offset_hz == 0.0 {
            toward_zero(before.rotation, PHASE_RETURN_HZ * self.step_s)
        } else {
            wrap(before.rotation + 0.5 * (before.offset_hz + offset_hz) * self.step_s)
        }
    }

    /// As [`onward`](Self::onward), from all of the peak's bins, each by its power. Peaks of noise split and merge, and
    /// this keeps most of each in phase with the last spectrum.
    #[inline(always)]
    pub fn onward_from_skirt(&self, peak: &Peak, offset_hz: f32, before: &[f32], powers: &[f32]) -> f32 {
        let rotation = self.onward(peak, offset_hz);
        if offset_hz == 0.0 || peak.is_patch() {
            return rotation;
        }
        let midway = |state: BinState| state.rotation + 0.5 * state.offset_hz * self.step_s;
        let (own, mut pull, mut total) = (midway(self.states[peak.bin]), 0.0, TINY);
        for bin in
            peak.skirt.start.max(peak.bin.saturating_sub(LOBE_BINS))..peak.skirt.end.min(peak.bin + LOBE_BINS + 1)
        {
            let (weight, miss) = ((before[bin] * powers[bin]).sqrt(), wrap(midway(self.states[bin]) - own));
            // Like a sine, this falls to zero where a bin is in antiphase and could pull either way.
            (pull, total) = (pull + weight * miss * (1.0 - 4.0 * miss * miss), total + weight);
        }
        rotation + pull / total
    }

    /// As [`onward`](Self::onward), when the spectra were not read as far apart as they are played: the rotation that
    /// best fits the peak's own `prelude` to the bins that were played `before`.
    #[inline(always)]
    pub fn resume(&self, peak: &Peak, offset_hz: f32, before: &[Phasor], prelude: &[Phasor]) -> f32 {
        let (mut fit, mut bin) = (Complex32::ZERO, peak.skirt.start);
        // The bins of one earlier peak share a rotation.
        for run in self.states[peak.skirt.clone()].chunk_by(|a, b| a.rotation == b.rotation) {
            let pairs = before[bin..][..run.len()].iter().zip(&prelude[bin..]);
            fit += pairs.map(|(before, prelude)| before.against(*prelude)).sum::<Complex32>() * turn(run[0].rotation);
            bin += run.len();
        }
        wrap(angle(fit) + 0.5 * (self.states[peak.bin].offset_hz + offset_hz) * self.step_s)
    }

    /// Notes a peak's rotation, for the next spectrum to go on from.
    #[inline]
    pub fn store(&mut self, peak: &Peak, offset_hz: f32, rotation: f32) {
        self.states[peak.skirt.clone()].fill(BinState { rotation, offset_hz });
    }
}

/// Adds a peak's bins to `out`, moved by `offset` bins and multiplied by each channel's factor.
/// What passes either end of the spectrum is dropped.
#[inline(always)]
pub fn place(bins: &[Phasor], peak: &Peak, offset: f32, factors: Phasor, out: &mut [Phasor]) {
    let skirt = &bins[peak.skirt.clone()];
    let (times, whole) = (|bin: &Phasor| bin.times(factors), offset.floor());
    if let Some(out) = out.get_mut((peak.skirt.start as isize + whole as isize) as usize..).filter(|_| offset == whole)
    {
        return out.iter_mut().zip(skirt).for_each(|(out, bin)| *out += times(bin));
    }
    let weights = cubic_weights(offset - whole);
    // Each bin is spread over the four around its new place.
    let first = peak.skirt.start as isize + whole as isize - 1;
    let from = (-first).clamp(0, skirt.len() as isize) as usize;
    let out = out.get_mut((first + from as isize) as usize..).unwrap_or_default();
    let mut last = [Phasor::ZERO; 3];
    let mut spread = |bin: Phasor| {
        let sum = bin * weights[0] + last[0] * weights[1] + last[1] * weights[2] + last[2] * weights[3];
        last = [bin, last[0], last[1]];
        sum
    };
    // What lands below the first bin still spills into it.
    skirt[from.saturating_sub(3)..from].iter().for_each(|bin| _ = spread(times(bin)));
    let (body, tail) = out.split_at_mut(out.len().min(skirt.len() - from));
    body.iter_mut().zip(&skirt[from..]).for_each(|(out, bin)| *out += spread(times(bin)));
    tail.iter_mut().take(3).for_each(|out| *out += spread(Phasor::ZERO));
}
