//! Moves each peak of a spectrum together with its skirt, with one rotation of phase for each peak (Laroche and Dolson).

use crate::dsp::Phasor;
use crate::dsp::math::{angle, cubic_weights, ease, turn, wrap};
use crate::model::{EASE_HZ, Peak, Spectrum};

/// What a bin hands on to the peak that next stands on it.
#[derive(Clone, Copy, Default)]
struct Legacy {
    rotation: f32,
    offset_hz: f32,
}

pub struct Mover {
    step_s: f32,
    legacies: Vec<Legacy>,
}

impl Mover {
    pub fn new(step_s: f32, bin_count: usize) -> Self {
        Self { step_s, legacies: vec![Legacy::default(); bin_count] }
    }

    pub fn reset(&mut self) {
        self.legacies.fill(Legacy::default());
    }

    pub fn is_at_rest(&self) -> bool {
        self.legacies.iter().all(|legacy| legacy.rotation == 0.0)
    }

    /// The rotation, in turns, that the last spectrum had at a bin.
    pub fn rotation_at(&self, bin: usize) -> f32 {
        self.legacies[bin].rotation
    }

    /// The rotation with which a peak, moved by `offset_hz`, goes on from the last spectrum.
    #[inline]
    pub fn onward(&self, peak: &Peak, offset_hz: f32) -> f32 {
        let before = self.legacies[peak.bin];
        if offset_hz == 0.0 {
            ease(before.rotation, EASE_HZ * self.step_s)
        } else {
            wrap(before.rotation + 0.5 * (before.offset_hz + offset_hz) * self.step_s)
        }
    }

    /// As [`onward`](Self::onward), when the spectra were not read as far apart as they are played: the rotation that
    /// best fits the peak's own `prelude` to the bins that were played `before`.
    pub fn resume(&self, peak: &Peak, offset_hz: f32, before: &[Phasor], prelude: &[Phasor]) -> f32 {
        let fit = peak.skirt.clone().map(|bin| before[bin].against(prelude[bin]) * turn(self.legacies[bin].rotation));
        wrap(angle(fit.sum()) + 0.5 * (self.legacies[peak.bin].offset_hz + offset_hz) * self.step_s)
    }

    /// Notes a peak's rotation, for the next spectrum to go on from.
    #[inline]
    pub fn bequeath(&mut self, peak: &Peak, offset_hz: f32, rotation: f32) {
        self.legacies[peak.skirt.clone()].fill(Legacy { rotation, offset_hz });
    }
}

/// Adds a peak to `out`, moved, rotated and scaled. What passes either end of the spectrum is dropped.
#[inline(always)]
pub fn place(spectrum: &Spectrum, peak: &Peak, offset_hz: f32, rotation: f32, gain: f32, out: &mut [Phasor]) {
    let (factor, skirt) = (turn(rotation) * gain, &spectrum.bins[peak.skirt.clone()]);
    let offset = offset_hz / spectrum.bin_hz;
    let whole = offset.floor();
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
    skirt[from.saturating_sub(3)..from].iter().for_each(|bin| _ = spread(*bin * factor));
    let (body, tail) = out.split_at_mut(out.len().min(skirt.len() - from));
    body.iter_mut().zip(&skirt[from..]).for_each(|(out, bin)| *out += spread(*bin * factor));
    tail.iter_mut().take(3).for_each(|out| *out += spread(Phasor::ZERO));
}
