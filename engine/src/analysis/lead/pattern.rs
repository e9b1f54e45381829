//! Finds whether the harmonics' levels have a pattern that is the source's own: a square wave lacks its even harmonics, and a
//! plucked string those with a node at the pick. Such a gap is one harmonic wide, deep, and stays at its rank from note to note.
//! A voice's valleys are wider, and move from rank to rank.

use crate::dsp::math::{TINY, approach, rough_log2, smoothstep};
use crate::model::Harmonics;

/// So many harmonics are looked at. A pick's first node lies within them.
const RANKS: usize = 16;
/// A gap counts between harmonics that are within so many decibels of the strongest. Fainter ones may be noise.
const FAINTEST_DB: f32 = 45.0;
const DEEPEST_DB: f32 = 40.0;
/// Each gap's depth is averaged over this long, which is a few syllables.
const MEMORY_S: f32 = 0.5;
/// The root mean square of those depths at which the pattern begins to count, and at which it counts in full.
/// Voices stay under 3 dB, and a pick at a fifth of the string gives 16.
const DEEP_DB: (f32, f32) = (4.0, 6.0);
/// The share takes at least this long to come and to go, or the color would be heard to sweep.
const CHANGE_S: f32 = 0.03;

#[derive(Clone, Copy, Default)]
pub struct PatternMeter {
    /// How far each harmonic lies under the lower of its neighbours.
    depths_db: [f32; RANKS],
    heard_s: f32,
    share: f32,
}

impl PatternMeter {
    /// From 0 to 1, how much of the color's detail is the source's.
    pub fn measure(&mut self, harmonics: &Harmonics, hop_s: f32) -> f32 {
        if !harmonics.is_pitched() {
            return self.share;
        }
        let level = |index: usize| harmonics.shape.get(index).map_or(0.0, |phasor| phasor.power());
        let levels: [f32; RANKS + 2] = std::array::from_fn(|index| 3.0103 * rough_log2(level(index) + TINY));
        let least = levels.iter().copied().fold(f32::MIN, f32::max) - FAINTEST_DB;
        self.heard_s = (self.heard_s + hop_s).min(MEMORY_S);
        let mut sum = 0.0;
        for (mean, near) in self.depths_db.iter_mut().zip(levels.windows(3)) {
            let lower = near[0].min(near[2]);
            let depth = if lower > least { (lower - near[1]).clamp(-DEEPEST_DB, DEEPEST_DB) } else { 0.0 };
            *mean += (depth - *mean) * hop_s / self.heard_s + TINY;
            sum += mean.max(0.0).powi(2);
        }
        let wanted = smoothstep((sum / RANKS as f32).sqrt(), DEEP_DB.0, DEEP_DB.1);
        self.share = approach(self.share, wanted, hop_s / CHANGE_S);
        self.share
    }
}
