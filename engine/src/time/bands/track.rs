//! One partial of the rest, followed through the capture, and the cycle in which it swings or beats.

use crate::dsp::math::rough_log2;
use crate::dsp::{Clock, Cycle, CycleFinder, TrackPoint};
use crate::time::Capture;
use crate::time::capture::REST_HOPS;
use crate::time::packed::PackedPartial;
use crate::time::repetition::Repetition;

/// From one spectrum to the next, a partial moves by no more than so many bins plus this share of its frequency.
const STEP: (f32, f32) = (1.0, 0.025);
/// It may be missing from so many in a row, as in the null of a beat, and is then taken to be this much weaker.
const LONGEST_GAP: usize = 4;
const GAP_DB: f32 = 3.0;
/// A vibrato is looked for at every spectrum. Beats are slower, and are looked for at every third.
const SLOWER: i64 = 3;
/// How many spectra to each side that takes.
const REACH: usize = 130;
/// A shallower swing is the noise of the measurement, or a neighbour's pull: in cents, and in decibels.
const LEAST_DEPTH: (f32, f32) = (5.0, 0.8);

pub struct Track {
    clock: Clock,
    finder: CycleFinder,
    /// The hop in the middle of `points`.
    hop: i64,
    points: [Option<TrackPoint>; 2 * REACH + 1],
}

impl Track {
    pub fn new(clock: Clock) -> Self {
        // The finder looks at every other hop, so its hops are half a step.
        Self {
            clock,
            finder: CycleFinder::new(0.5 * REST_HOPS as f32 * clock.hop_s()),
            hop: 0,
            points: [None; 2 * REACH + 1],
        }
    }

    /// Follows a partial both ways from a hop, as far as the next attacks.
    pub fn follow(&mut self, capture: &Capture, hop: i64, partial: PackedPartial) {
        let (onset, hop_samples) = (capture.moment(hop).map(|moment| moment.onset), self.clock.samples(1));
        (self.hop, self.points) = (hop, [None; 2 * REACH + 1]);
        for direction in [-1, 1] {
            let (mut last, mut gap) = (partial, 0);
            for step in (0..=REACH as i64).map(|step| direction * step) {
                let hop = hop + step * REST_HOPS;
                let partials = capture.rest(hop * hop_samples).partials();
                let leeway = STEP.0 + STEP.1 * last.place();
                let near = partials[partials.partition_point(|other| other.place() < last.place() - leeway)..].iter();
                let next = near
                    .take_while(|other| other.place() < last.place() + leeway)
                    .max_by(|a, b| a.db().total_cmp(&b.db()));
                (last, gap) = next.map_or((last, gap + 1), |next| (*next, 0));
                if gap > LONGEST_GAP || capture.moment(hop).map(|moment| moment.onset) != onset {
                    break;
                }
                let (cents, db) =
                    (1200.0 * libm::log2f(last.place().max(0.1)), last.db() - if gap > 0 { GAP_DB } else { 0.0 });
                self.points[(REACH as i64 + step) as usize] = Some(TrackPoint { cents: Some(cents), db });
            }
        }
    }

    /// Its cycle, if that is more regular than `least`, and where it repeats.
    pub fn cycle(&mut self, least: f32) -> Option<(Cycle, Repetition)> {
        [1, SLOWER].into_iter().find_map(|scale| {
            let points = &self.points;
            let point = |half_steps: i64| *points.get(usize::try_from(REACH as i64 + scale * half_steps / 2).ok()?)?;
            let level = |half_steps: i64| point(half_steps).map(|point| TrackPoint { cents: None, ..point });
            let cycle = if scale == 1 { self.finder.find(0, point) } else { self.finder.find(0, level) }?;
            let cycle = Cycle { period_hops: 0.5 * cycle.period_hops * (scale * REST_HOPS) as f32, ..cycle };
            let is_deep = cycle.depth_cents > LEAST_DEPTH.0 || cycle.depth_db > LEAST_DEPTH.1;
            let (trend, is_found) = (self.db_per_hop(cycle.period_hops), is_deep && cycle.regularity > least);
            let level = |hop: i64| {
                self.at(hop).map(|point| TrackPoint { db: point.db - trend * (hop - self.hop) as f32, ..point })
            };
            Some((cycle, is_found.then(|| Repetition::around(self.hop, cycle, level))??))
        })
    }

    /// How its level changes from cycle to cycle, as a struck note's falls.
    pub fn db_per_hop(&self, period_hops: f32) -> f32 {
        let period = period_hops as i64;
        let pairs = (self.hop - period..=self.hop)
            .step_by(REST_HOPS as usize)
            .filter_map(|hop| self.at(hop).zip(self.at(hop + period)));
        // Weighted by level, or the nulls of a beat would decide.
        let amplitude = |point: TrackPoint| crate::dsp::math::gain_of_db(point.db);
        let sums = pairs.fold([1e-12; 2], |sums, (now, later)| [sums[0] + amplitude(now), sums[1] + amplitude(later)]);
        6.02 * rough_log2(sums[1] / sums[0]) / period_hops
    }

    /// The lowest and highest frequency within a cycle to each side, in bins.
    pub fn range(&self, period_hops: f32) -> (f32, f32) {
        let hops = (self.hop - period_hops as i64..=self.hop + period_hops as i64).step_by(REST_HOPS as usize);
        let (low, high) = hops
            .filter_map(|hop| self.at(hop)?.cents)
            .fold((f32::MAX, f32::MIN), |(low, high), cents| (low.min(cents), high.max(cents)));
        (libm::exp2f(low / 1200.0), libm::exp2f(high / 1200.0))
    }

    fn at(&self, hop: i64) -> Option<TrackPoint> {
        *self
            .points
            .get(usize::try_from(REACH as i64 + (hop - self.hop + REST_HOPS / 2).div_euclid(REST_HOPS)).ok()?)?
    }
}
