//! Finds whether the harmonics' levels have a pattern that is the source's own: a square wave lacks its even harmonics, and a
//! plucked string those with a node at the pick. Such a gap is one harmonic wide, deep, and stays at its rank from note to note.
//! A shallower one counts if it comes at every other rank, as a clarinet's or a rasp's does. A voice's valleys are wider,
//! and move from rank to rank.

use crate::dsp::math::{TINY, approach, rough_log2, smoothstep};
use crate::model::Harmonics;

/// So many harmonics are looked at. A pick's first node lies within them.
const RANKS: usize = 16;
/// A gap counts between harmonics that are within so many decibels of the strongest. Fainter ones may be noise.
const FAINTEST_DB: f32 = 45.0;
const DEEPEST_DB: f32 = 40.0;
/// Each gap's depth is averaged over this long, which is a few syllables.
const MEMORY_S: f32 = 0.5;
/// After a leap by more than this ratio the ranks may count other partials, as when a rasp doubles the period.
const WIDEST_LEAP: f32 = 1.8;
/// The root mean square of those depths at which the pattern begins to count, and at which it counts in full. A room's own
/// gaps stay under the first, and a pick at a fifth of the string gives 16 dB.
const DEEP_DB: (f32, f32) = (8.0, 12.0);
/// The same for the alternation, once it has lasted for longer than the tracker's slips of an octave do.
const ALTERNATING_DB: (f32, f32) = (4.0, 6.0);
const LONGEST_SLIP_S: f32 = 0.06;
/// Fewer harmonics than this may alternate by lying on formants.
const FEWEST_ALTERNATING: f32 = 10.0;
/// The share takes at least this long to come and to go, or the color would be heard to sweep.
const CHANGE_S: f32 = 0.03;

#[derive(Clone, Copy, Default)]
pub struct PatternMeter {
    /// How far each harmonic lies under the lower of its neighbours.
    depths_db: [f32; RANKS],
    /// How far every other one lies under the middle of its neighbours.
    alternation_db: f32,
    heard_s: f32,
    pitch_hz: f32,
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
        let leap = harmonics.frequency_hz / std::mem::replace(&mut self.pitch_hz, harmonics.frequency_hz);
        let is_same_series = (1.0 / WIDEST_LEAP..WIDEST_LEAP).contains(&leap);
        self.heard_s = if is_same_series { (self.heard_s + hop_s).min(MEMORY_S) } else { hop_s };
        let (weight, [mut squares, mut alternation, mut count]) = (hop_s / self.heard_s, [0.0_f32; 3]);
        for (mean, near) in self.depths_db.iter_mut().zip(levels.windows(3)) {
            let lower = near[0].min(near[2]);
            let depth = |under: f32| if lower > least { (under - near[1]).clamp(-DEEPEST_DB, DEEPEST_DB) } else { 0.0 };
            *mean += (depth(lower) - *mean) * weight + TINY;
            squares += mean.max(0.0).powi(2);
            (alternation, count) = (depth(0.5 * (near[0] + near[2])) - alternation, count + f32::from(lower > least));
        }
        self.alternation_db += (alternation / count.max(FEWEST_ALTERNATING) - self.alternation_db) * weight + TINY;
        let alternation_db = if self.heard_s > LONGEST_SLIP_S { self.alternation_db.abs() } else { 0.0 };
        let wanted = smoothstep((squares / RANKS as f32).sqrt(), DEEP_DB.0, DEEP_DB.1).max(smoothstep(
            alternation_db,
            ALTERNATING_DB.0,
            ALTERNATING_DB.1,
        ));
        self.share = approach(self.share, wanted, hop_s / CHANGE_S);
        self.share
    }
}
