//! Order 2: the melody follows the playhead, while vibrato and tremolo keep their own time.
//!
//! A partial's track is a slow envelope plus a modulation of period `T`. Read it at `t + φT` and at `t + (φ - 1)T`,
//! and blend the two by `φ`: the envelope comes out as it is at `t`, and the modulation `φ` of a cycle further on. Let
//! `φ` run at 1 less the playhead's speed, and every partial's frequency and amplitude keep the rate, depth and shape
//! of their modulation, all in one phase.

use super::Capture;
use crate::dsp::Clock;
use crate::dsp::math::{lerp, toward_zero};
use crate::dsp::{Cycle, VibratoDetector};
use crate::model::Player;

/// One cycle may differ from the next by this much, plus a share of the depth, and still be of the same note.
const SAME_CENTS: (f32, f32) = (18.0, 0.7);
const SAME_DB: (f32, f32) = (3.0, 0.7);
/// In an ensemble, a swing of less than so many cents and decibels is left at order 1.
const BEATING: (f32, f32) = (10.0, 1.0);
/// How long the heads take to part or to meet.
const PARTING_S: f32 = 0.05;
/// The time constant of the period.
const PERIOD_S: f32 = 0.06;

pub struct Heads {
    clock: Clock,
    detector: VibratoDetector,
    /// The cycle near the playhead, whether or not the heads have room to use it.
    cycle: Option<Cycle>,
    is_engaged: bool,
    period_hops: f32,
    /// `φ`.
    phase: f32,
    /// From 0, when both heads lie on the playhead, to 1.
    spread: f32,
}

impl Heads {
    pub fn new(clock: Clock) -> Self {
        let detector = VibratoDetector::new(clock.hop_s());
        Self { clock, detector, cycle: None, is_engaged: false, period_hops: 1.0, phase: 0.0, spread: 0.0 }
    }

    pub fn reset(&mut self) {
        self.detector.reset();
        (self.cycle, self.is_engaged, self.phase, self.spread) = (None, false, 0.0, 0.0);
    }

    pub fn are_parted(&self) -> bool {
        self.spread > 0.0
    }

    /// Moves on by a hop in which the modulation is to gain `gained_hops` hops on the playhead. Gives the two heads' offsets in
    /// samples, the later first, and the earlier's share.
    pub fn advance(&mut self, capture: &Capture, position: i64, gained_hops: Option<f32>) -> ([i64; 2], f32) {
        if gained_hops.is_none() {
            self.detector.reset();
            (self.cycle, self.is_engaged) = (None, false);
        } else {
            self.search(capture, position);
        }

        let hop_s = self.clock.hop_s();
        if let Some(cycle) = self.cycle.filter(|_| self.is_engaged) {
            // From rest, one head is on the playhead anyway, so they can part at once.
            let share = if self.spread == 0.0 { 1.0 } else { hop_s / PERIOD_S };
            self.period_hops = lerp(self.period_hops, cycle.period_hops, share);
            self.spread = if self.spread == 0.0 { 1.0 } else { (self.spread + hop_s / PARTING_S).min(1.0) };
        } else {
            self.spread = toward_zero(self.spread, hop_s / PARTING_S);
        }
        self.phase = if self.spread == 0.0 {
            0.0
        } else {
            (self.phase + gained_hops.unwrap_or(0.0) / self.period_hops).rem_euclid(1.0)
        };
        let samples = self.spread * self.period_hops * self.clock.hop_samples as f32;
        ([self.phase, self.phase - 1.0].map(|phase| (phase * samples).round() as i64), self.phase)
    }

    /// How many samples a held playhead should move, for the heads to have a whole cycle of the note on each side.
    pub fn way_to_room(&self, capture: &Capture, position: i64) -> Option<f64> {
        let (cycle, hop) = (self.cycle?, capture.hop_at(position));
        let shifts = [0.0, -0.6, -1.2, -1.8, 0.6, 1.2].map(|cycles| (cycles * cycle.period_hops) as i64);
        let has_room = |shift: &i64| repeats(capture, hop + shift, cycle, 1.25) == Some(true);
        shifts.into_iter().find(has_room).map(|shift| (shift * self.clock.samples(1)) as f64)
    }

    fn search(&mut self, capture: &Capture, position: i64) {
        let (hop, here) = (capture.hop_at(position), capture.near(position));
        let is_pitched = here.point.cents.is_some();
        let same_sound = |hop: i64| {
            let moment = capture.moment(hop)?;
            let is_same = if is_pitched {
                moment.point.cents.is_some() && moment.note == here.note
            } else {
                moment.onset == here.onset
            };
            is_same.then_some(moment.point)
        };
        if !self.detector.advance(hop, same_sound) {
            return;
        }
        self.cycle = self.detector.cycle().filter(|cycle| {
            // The partials of a chord or a bell beat, which passes for a faint vibrato or tremolo.
            here.player == Player::Bank || cycle.depth_cents > BEATING.0 || cycle.depth_db > BEATING.1
        });
        // At the live edge the later head reads the present, so only the past can be asked.
        let known_hop = |cycle: Cycle| hop.min(capture.hop_at(capture.live()) - cycle.period_hops as i64 - 1);
        self.is_engaged = self.cycle.is_some_and(|cycle| repeats(capture, known_hop(cycle), cycle, 1.0) == Some(true));
    }
}

/// Whether the `cycles` after a hop are like those before it; none if they are not all captured.
fn repeats(capture: &Capture, hop: i64, cycle: Cycle, cycles: f32) -> Option<bool> {
    let (period, margin) = (cycle.period_hops as i64, ((cycles - 1.0) * cycle.period_hops) as i64);
    let (mut cents, mut db, mut count) = (0.0, 0.0, 0.0);
    for later in (hop - margin..=hop + period + margin).step_by(3) {
        let (now, before) = (capture.moment(later)?, capture.moment(later - period)?);
        let (is_struck, leap) = (now.onset != before.onset, (now.point.db - before.point.db).abs());
        match (now.point.cents, before.point.cents) {
            (Some(now_cents), Some(before_cents)) if now.note == before.note && !is_struck => {
                cents += (now_cents - before_cents).powi(2)
            }
            (None, None) if !is_struck => {}
            _ => return Some(false),
        }
        (db, count) = (db + leap * leap, count + 1.0);
    }
    let is_within = |sum: f32, (base, share): (f32, f32), depth: f32| (sum / count).sqrt() < base + share * depth;
    Some(is_within(cents, SAME_CENTS, cycle.depth_cents) && is_within(db, SAME_DB, cycle.depth_db))
}
