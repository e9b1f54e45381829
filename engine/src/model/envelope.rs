//! The color without its detail. Formants are the body's, and stay where they are when the pitch moves. What is finer may be
//! the source's, as a square wave's missing harmonics are, or the levels of a chord's notes, and goes with the pitch.

use super::MAX_HARMONICS;
use crate::dsp::math::{ROUNDER, TINY, greater, lerp, lesser, rough_exp2, rough_log2, smooth};

/// An instrument's body falls from a partial by no more than 24 dB an octave, which in a root is this many octaves. So it
/// passes over the gaps between the partials, where there is only noise.
const BODY_SLOPE: f32 = 1.0;
/// It is smoothed over so many hertz, plus this share of the frequency: the partials' own levels come from the playing.
const BODY_BLUR: (f32, f32) = (160.0, 0.2);

/// The logarithm of a [`Color`](super::Color)'s roots, smoothed.
#[derive(Clone, Debug)]
pub(crate) struct SmoothEnvelope {
    levels: [f32; MAX_HARMONICS + 1],
    /// The index of the last that was measured.
    last: f32,
}

impl Default for SmoothEnvelope {
    fn default() -> Self {
        Self { levels: [0.0; MAX_HARMONICS + 1], last: 0.0 }
    }
}

impl SmoothEnvelope {
    /// The `roots` lie `spacing_hz` apart. `share` goes from 0, which keeps all their detail, to 1 for an instrument's body.
    pub fn measure(&mut self, roots: &[f32], spacing_hz: f32, share: f32) {
        let levels = &mut self.levels[..roots.len().clamp(1, MAX_HARMONICS)];
        self.last = (levels.len() - 1) as f32;
        levels.iter_mut().zip(roots).for_each(|(level, root)| *level = rough_log2(root + TINY));
        if share == 0.0 {
            return;
        }
        // On a scale tilted by its slope, what a partial covers is level, so the cover is a running maximum.
        let tilts: [f32; MAX_HARMONICS] =
            std::array::from_fn(|index| BODY_SLOPE * rough_log2((index as i32 + 1) as f32));
        let (mut covers, mut highest) = ([0.0; MAX_HARMONICS], f32::MIN);
        for ((cover, level), tilt) in covers.iter_mut().zip(&*levels).zip(tilts) {
            highest = greater(highest, level + tilt);
            *cover = highest - tilt;
        }
        highest = f32::MIN;
        for ((cover, level), tilt) in covers.iter().zip(&mut *levels).zip(tilts).rev() {
            highest = greater(highest, *level - tilt);
            *level = lerp(*level, greater(*cover, highest + tilt), share);
        }
        let least_blur = BODY_BLUR.0 / spacing_hz;
        smooth(levels, |index| share * (least_blur + BODY_BLUR.1 * index as i32 as f32));
    }

    /// What a partial gains when it is moved from one multiple of the color's spacing to another.
    #[inline(always)]
    pub fn gain(&self, from: f32, to: f32) -> f32 {
        rough_exp2((4.0 * (self.level(to) - self.level(from))).clamp(-30.0, 30.0))
    }

    #[inline(always)]
    fn level(&self, multiple: f32) -> f32 {
        let place = lesser(greater(multiple - 1.0, 0.0), self.last);
        // The lowest bits of a rounded sum are the integer, which saves the checks of a cast.
        let rounded = (place - 0.5) + ROUNDER;
        let index = usize::from(rounded.to_bits() as u8);
        lerp(self.levels[index], self.levels[index + 1], place - (rounded - ROUNDER))
    }
}
