//! Order 2: the melody follows the playhead, while vibrato and tremolo keep their own time.
//!
//! A partial's track is a slow envelope plus a modulation of period `T`. Read it at `t + φT` and at `t + (φ - 1)T`,
//! and blend the two by `φ`: the envelope comes out as it is at `t`, and the modulation `φ` of a cycle further on. Let
//! `φ` run at 1 less the playhead's speed, and every partial's frequency and amplitude keep the rate, depth and shape
//! of their modulation, all in one phase.
//!
//! In a note's first and last cycle one head would lie outside it. That head then has no weight, and the blend is made in
//! the room that there is.

use super::Capture;
use super::repetition::Repetition;
use super::rhythm::Beat;
use crate::dsp::math::{lerp, toward_zero};
use crate::dsp::{Clock, Cycle, VibratoDetector};
use crate::model::Player;

/// In an ensemble, a swing of less than so many cents and decibels is left at order 1.
const BEATING: (f32, f32) = (10.0, 1.0);
/// How long the way back to the playhead takes, after a note's last cycle.
const RETURN_S: f32 = 0.04;
/// The time constant of the period.
const PERIOD_S: f32 = 0.06;

pub struct Heads {
    clock: Clock,
    detector: VibratoDetector,
    /// The cycle near the playhead, and where it repeats.
    found: Option<(Cycle, Repetition)>,
    period_hops: f32,
    /// `φ`.
    phase: f32,
    /// From 1, while the heads play, to 0, when the playhead does; and where the head lay that counted most.
    presence: f32,
    last_offset: i64,
}

impl Heads {
    pub fn new(clock: Clock) -> Self {
        let detector = VibratoDetector::new(clock.hop_s());
        Self { clock, detector, found: None, period_hops: 1.0, phase: 0.0, presence: 0.0, last_offset: 0 }
    }

    pub fn reset(&mut self) {
        self.detector.reset();
        (self.found, self.presence) = (None, 0.0);
    }

    pub fn are_parted(&self) -> bool {
        self.presence > 0.0
    }

    /// Moves on by a hop in which the modulation is to gain `gained_hops` on the playhead. Gives the two heads' offsets
    /// in samples, and the second's share.
    pub fn advance(
        &mut self,
        capture: &Capture,
        position: i64,
        gained_hops: Option<f32>,
        beat: Beat,
    ) -> ([i64; 2], f32) {
        let (hop, hop_s) = (capture.hop_at(position), self.clock.hop_s());
        match gained_hops {
            Some(_) => self.search(capture, position, beat),
            None => (_, self.found) = (self.detector.reset(), None),
        }
        let Some((cycle, repetition)) =
            self.found.filter(|(cycle, repetition)| repetition.holds(hop, cycle.period_hops))
        else {
            self.presence = toward_zero(self.presence, hop_s / RETURN_S);
            return ([0, self.last_offset], self.presence);
        };
        if !self.are_parted() {
            (self.period_hops, self.phase) = (cycle.period_hops, 0.0);
        }
        self.period_hops = lerp(self.period_hops, cycle.period_hops, hop_s / PERIOD_S);
        self.phase = (self.phase + gained_hops.unwrap_or(0.0) / self.period_hops).rem_euclid(1.0);

        // The second head may lie between these two, in hops from the playhead.
        let (from, to) =
            (((repetition.first - hop) as f32).max(-self.period_hops), (repetition.last - hop).min(0) as f32);
        let share = (((self.phase - 1.0) * self.period_hops - from) / (to - from).max(1.0)).clamp(0.0, 1.0);
        let offsets = [self.phase, self.phase - 1.0]
            .map(|phase| (phase * self.period_hops * self.clock.hop_samples as f32).round() as i64);
        (self.presence, self.last_offset) = (1.0, offsets[usize::from(share >= 0.5)]);
        (offsets, share)
    }

    /// The place nearest to a position at which the heads have a whole cycle of the note on each side, and some to spare.
    pub fn with_room(&self, position: i64) -> Option<i64> {
        let (cycle, Repetition { first, last }) = self.found?;
        let (from, to) = (first + (1.3 * cycle.period_hops) as i64, last - (0.3 * cycle.period_hops) as i64);
        let [from, to] =
            if from <= to { [from, to] } else { [(from + to) / 2; 2] }.map(|hop| hop * self.clock.samples(1));
        Some(position.clamp(from, to))
    }

    fn search(&mut self, capture: &Capture, position: i64, beat: Beat) {
        let (hop, here) = (capture.hop_at(position), capture.near(position));
        let is_pitched = here.point.cents.is_some();
        let same_sound = |hop: i64| {
            let moment = capture.moment(hop)?;
            let is_same = if is_pitched {
                moment.point.cents.is_some() && moment.note == here.note
            } else {
                moment.onset == here.onset
            };
            is_same.then_some(moment)
        };
        if !self.detector.advance(hop, |hop| same_sound(hop).map(|moment| moment.point)) {
            return;
        }
        // The partials of a chord or a bell beat, which passes for a faint vibrato or tremolo.
        let is_faint = |cycle: &Cycle| cycle.depth_cents < BEATING.0 && cycle.depth_db < BEATING.1;
        let cycle = self
            .detector
            .cycle()
            .filter(|cycle| here.player == Player::Bank || !is_faint(cycle))
            .filter(|cycle| !beat.locks(cycle));
        let unstruck =
            |hop: i64| same_sound(hop).filter(|moment| moment.onset == here.onset).map(|moment| moment.point);
        self.found = cycle.and_then(|cycle| Some((cycle, Repetition::around(hop, cycle, unstruck)?)));
    }
}
