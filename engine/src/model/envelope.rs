//! The color without its detail. Formants are the body's, and stay where they are when the pitch moves. What is finer may be
//! the source's, as a square wave's missing harmonics are, or the levels of a chord's notes, and goes with the pitch.

use super::MAX_HARMONICS;
use crate::dsp::math::{TINY, lerp, rough_exp2, rough_log2, smooth};

/// An instrument's body is smoothed over so many hertz, plus this share of the frequency: wider than the gaps between its
/// partials, whose levels come from the source and from the playing.
pub(super) const BODY_BLUR: (f32, f32) = (160.0, 0.2);

/// The logarithm of a [`Color`](super::Color)'s roots, smoothed.
#[derive(Clone, Debug)]
pub(crate) struct SmoothEnvelope {
    levels: [f32; MAX_HARMONICS],
    count: usize,
}

impl Default for SmoothEnvelope {
    fn default() -> Self {
        Self { levels: [0.0; MAX_HARMONICS], count: 1 }
    }
}

impl SmoothEnvelope {
    /// `width` says over how many points each is smoothed.
    pub fn measure(&mut self, roots: impl ExactSizeIterator<Item = f32>, width: impl Fn(usize) -> f32) {
        self.count = roots.len().clamp(1, MAX_HARMONICS);
        self.levels.iter_mut().zip(roots).for_each(|(level, root)| *level = rough_log2(root + TINY));
        smooth(&mut self.levels[..self.count], width);
    }

    /// What a partial gains when it is moved from one multiple of the color's spacing to another.
    #[inline(always)]
    pub fn gain(&self, from: f32, to: f32) -> f32 {
        rough_exp2((4.0 * (self.level(to) - self.level(from))).clamp(-30.0, 30.0))
    }

    #[inline(always)]
    fn level(&self, multiple: f32) -> f32 {
        let (place, last) = ((multiple - 1.0).max(0.0), self.count - 1);
        let index = (place as i32 as usize).min(last);
        lerp(self.levels[index], self.levels[(index + 1).min(last)], (place - index as i32 as f32).min(1.0))
    }
}
