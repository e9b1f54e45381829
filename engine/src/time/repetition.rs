//! Where a track repeats: the part of a note in which each instant is like the one a cycle later.

use crate::dsp::{Cycle, TrackPoint};

/// One cycle may differ from the next by this much, plus a share of the depth, and still be of the same note.
const SAME_CENTS: (f32, f32) = (25.0, 0.7);
const SAME_DB: (f32, f32) = (4.0, 0.9);
/// So many instants of a cycle are compared, and so many in a row may differ: a level swings wildly near a null.
const POINTS_IN_A_CYCLE: f32 = 20.0;
const LONGEST_LAPSE: usize = 2;
/// The least length that counts, in cycles. With the cycle after it, that is nearly two.
const SHORTEST: f32 = 0.7;

/// Each hop from `first` to `last` is like the one a cycle later.
#[derive(Clone, Copy, Debug)]
pub struct Repetition {
    pub first: i64,
    pub last: i64,
}

impl Repetition {
    /// The longest that takes in a hop, followed for two cycles each way. `track` gives none where the sound is another.
    pub fn around(hop: i64, cycle: Cycle, track: impl Fn(i64) -> Option<TrackPoint>) -> Option<Self> {
        let (period, stride) =
            (cycle.period_hops.round() as i64, (cycle.period_hops / POINTS_IN_A_CYCLE).ceil() as usize);
        let is_like = |now: TrackPoint, later: TrackPoint| {
            let cents = now.cents.zip(later.cents).map_or(0.0, |(now, later)| (now - later).abs());
            cents < SAME_CENTS.0 + SAME_CENTS.1 * cycle.depth_cents
                && (now.db - later.db).abs() < SAME_DB.0 + SAME_DB.1 * cycle.depth_db
        };
        let (mut best, mut run, mut lapse): (Option<Self>, Option<Self>, usize) = (None, None, 0);
        for at in (hop - 3 * period..=hop + 2 * period).step_by(stride) {
            if !track(at).zip(track(at + period)).is_some_and(|(now, later)| is_like(now, later)) {
                lapse += 1;
                run = run.filter(|_| lapse <= LONGEST_LAPSE);
                continue;
            }
            let longer = Self { first: run.map_or(at, |run| run.first), last: at };
            (run, lapse) = (Some(longer), 0);
            if longer.holds(hop, cycle.period_hops) && best.is_none_or(|best| longer.hops() > best.hops()) {
                best = run;
            }
        }
        best.filter(|best| best.hops() >= SHORTEST * cycle.period_hops)
    }

    pub fn holds(self, hop: i64, period_hops: f32) -> bool {
        self.first <= hop && hop < self.last + period_hops as i64
    }

    pub fn hops(self) -> f32 {
        (self.last - self.first) as f32
    }
}
