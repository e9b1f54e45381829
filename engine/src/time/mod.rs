//! Time: which instant of the past is played.
//!
//! - `capture` holds the last half minute of frames, `packed`; `playhead` moves through it, and `unpack` gives the frame there.
//! - `timeline` knows where in the host's song they were heard.
//! - `tracks` does the same for a sound that is known as partials.
//! - `attacks` lets attacks pass at their own speed.
//! - `order2` keeps the lead's vibrato at its own rate, and `bands` those of the rest, wherever there is `repetition` that
//!   is no `rhythm`.
//! - `place` finds where a freeze is best held, and `hold` lets it last.

mod attacks;
mod bands;
mod capture;
mod hold;
mod order2;
mod packed;
mod place;
mod playhead;
mod repetition;
mod rhythm;
mod timeline;
pub(crate) mod tracks;
mod unpack;

pub use capture::{Capture, Moment};
pub(crate) use hold::{Hold, KEPT_S};
pub use playhead::Motion;
pub(crate) use timeline::Timeline;
pub(crate) use unpack::Unpacker;

use crate::dsp::Clock;
use crate::dsp::math::gain_of_db;
use crate::model::{Cues, Reading, Schedule};
use crate::{Setting, Settings};
use bands::BandHeads;
use order2::Heads;
use playhead::Playhead;
use rhythm::Beat;

/// For how long a freeze looks for the best place in its note.
const SETTLING_S: f32 = 1.0;
/// It looks every so many hops.
const SEARCH_HOPS: usize = 8;

pub struct Time {
    clock: Clock,
    schedule: Schedule,
    playhead: Playhead,
    heads: Heads,
    pub(crate) bands: BandHeads,
    pub(crate) hold: Hold,
    /// The length of a beat, if a tempo is known.
    pub(crate) beat_s: Option<f32>,
    /// Where the last reading was.
    last_position: Option<i64>,
}

impl Time {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        Self::with_hold(clock, schedule, Hold::new(clock, channels))
    }

    pub(crate) fn with_hold(clock: Clock, schedule: Schedule, hold: Hold) -> Self {
        let (playhead, heads) = (Playhead::new(clock, &schedule), Heads::new(clock));
        let bands = BandHeads::new(clock, schedule.ensemble.size * clock.hop_samples);
        Self { clock, schedule, playhead, heads, bands, hold, beat_s: None, last_position: None }
    }

    pub fn reset(&mut self) {
        self.hold.release();
        self.restart();
    }

    /// Starts on a new capture. A freeze that has been detached from the old one goes on.
    pub(crate) fn restart(&mut self) {
        self.playhead.reset();
        self.join_heads();
        if self.hold.held.is_some() {
            self.playhead.hold_elsewhere();
        }
    }

    /// The playhead's position; none while it is live.
    pub fn position(&self) -> Option<f64> {
        self.playhead.position()
    }

    pub(crate) fn seek(&mut self, lag_s: f32) {
        self.playhead.seek(lag_s);
    }

    /// The capture that readings refer to.
    pub fn source<'a>(&'a self, capture: &'a Capture) -> &'a Capture {
        self.hold.copy().unwrap_or(capture)
    }

    /// Moves an insert's playhead on by a hop.
    pub fn advance(&mut self, settings: &Settings, cues: Cues, capture: &Capture) -> Motion {
        let motion = self.playhead.advance(settings, cues, capture);
        if motion.has_jumped {
            self.hold.release();
            self.join_heads();
        }
        if motion.is_held {
            self.hold.keep(capture, motion.position);
        } else if self.hold.held.is_some() {
            self.hold.release();
        }
        motion
    }

    /// What to read for a move; none if it is simply the live frame.
    pub fn read(&mut self, motion: Motion, settings: &Settings, capture: &Capture) -> Option<Reading> {
        if motion.position >= capture.live() as f64 && !self.heads.are_parted() && !motion.is_held {
            self.join_heads();
            return None;
        }
        let held = self.settle(capture);
        let capture = self.hold.copy().unwrap_or(capture);
        let (position, rate) = match held {
            Some(held) => held,
            None if motion.speed < 0.0 => (motion.position, -1.0),
            None => (
                attacks::around_attacks(motion.position, f64::from(motion.speed), capture, self.clock, &self.schedule),
                1.0,
            ),
        };
        let position = (position.round() as i64).min(capture.live());

        // Backwards, the vibrato runs backwards too.
        let travelled = position - self.last_position.replace(position).unwrap_or(position);
        let is_order_2 = settings.is_on(Setting::KeepVibrato) && (motion.speed.abs() - 1.0).abs() > 1e-3;
        let gained_hops = is_order_2.then_some(rate - travelled as f32 / self.clock.hop_samples as f32);
        // A sound that moves on keeps its rhythm, and a dense one has no note whose own vibrato could be kept. A freeze has no
        // tempo, and lives on whatever repeats.
        let beat = Beat(self.beat_s.filter(|_| held.is_none()).map(|beat_s| beat_s / self.clock.hop_s()));
        let is_dense = held.is_none() && capture.rest(position).texture.is_dense;
        let has_melody = capture.lead(position).melody_presence > 0.5;
        self.bands.advance(capture, position, gained_hops.filter(|_| !is_dense), beat);
        let (offsets, share) =
            self.heads.advance(capture, position, gained_hops.filter(|_| has_melody || !is_dense), beat);
        let [first, second] = offsets.map(|offset| capture.head((position + offset).min(capture.live())));
        let (main, other, share) = if share < 0.5 { (first, second, share) } else { (second, first, 1.0 - share) };
        let (moment, other_moment) = (capture.near(main.position), capture.near(other.position));

        let is_near = offsets[0] == offsets[1];
        Some(Reading {
            main,
            other: (share > 0.0 && !is_near && other_moment.note == moment.note).then_some((other, share)),
            gain: gain_of_db((share * (other_moment.point.db - moment.point.db)).clamp(-6.0, 6.0)),
            note: moment.note,
            speed: motion.speed,
            player: moment.player,
            is_contested: moment.is_contested,
            onsets: capture.onsets_around(main.position, self.clock.samples(self.schedule.ensemble.read.1)),
        })
    }

    fn join_heads(&mut self) {
        self.heads.reset();
        self.bands.reset();
        self.last_position = None;
    }

    /// Moves a held playhead to the best place in its note, and lets it wander there. Gives its position, and the vibrato's
    /// rate against its own.
    fn settle(&mut self, capture: &Capture) -> Option<(f64, f32)> {
        let (mut held, hop) = (self.hold.held?, self.clock.hop_samples as f64);
        let age_hops = self.clock.hops_in(held.age_s);
        if held.age_s < SETTLING_S && age_hops % SEARCH_HOPS == 1 {
            // Until the sound after the press is known, a better place may still turn up.
            let is_choosing = held.age_s < 2.0 * place::REACH_S && !self.heads.are_parted();
            let place = if is_choosing { place::best_place(capture, held.pressed, self.clock) } else { held.place };
            held.place = self.heads.with_room(place).unwrap_or(place);
        }
        let (wander, rate) = if self.heads.are_parted() { self.hold.wander() } else { (0.0, 1.0) };
        let step = (held.place as f64 + wander - held.position).clamp(-hop, hop);
        held.position += step;
        if held.is_in_capture {
            self.playhead.nudge(step);
        }
        self.hold.held = Some(held);
        Some((held.position, rate))
    }
}
