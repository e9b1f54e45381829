//! Time: which instant of the past is played.
//!
//! - `capture` holds the last half minute of frames, `packed`; `playhead` moves through it, and `unpack` gives the frame there.
//! - `attacks` lets attacks pass at their own speed, and `order2` keeps the vibrato at its own.
//! - `hold` lets a freeze last.

mod attacks;
mod capture;
mod hold;
mod order2;
mod packed;
mod playhead;
mod unpack;

pub use capture::{Capture, Moment};
pub use playhead::Motion;
pub(crate) use unpack::Unpacker;

use crate::dsp::Clock;
use crate::dsp::math::gain_of_db;
use crate::model::{Cues, Reading, Schedule};
use crate::{Control, Settings};
use hold::Hold;
use order2::Heads;
use playhead::Playhead;

/// For how long a freeze looks for the best place in its note.
const SETTLING_S: f32 = 1.0;

pub struct Time {
    clock: Clock,
    schedule: Schedule,
    playhead: Playhead,
    heads: Heads,
    hold: Hold,
    held_s: f32,
    /// How many samples a held playhead has yet to move to that place.
    seek_samples: f64,
}

impl Time {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let (playhead, heads, hold) = (Playhead::new(clock, &schedule), Heads::new(clock), Hold::new(clock, channels));
        Self { clock, schedule, playhead, heads, hold, held_s: 0.0, seek_samples: 0.0 }
    }

    pub fn reset(&mut self) {
        self.playhead.reset();
        self.heads.reset();
        self.hold.release();
        (self.held_s, self.seek_samples) = (0.0, 0.0);
    }

    /// The playhead's position; none while it is live.
    pub fn position(&self) -> Option<f64> {
        self.playhead.position()
    }

    /// The capture that readings refer to.
    pub fn source<'a>(&'a self, capture: &'a Capture) -> &'a Capture {
        self.hold.copy().unwrap_or(capture)
    }

    /// Moves an insert's playhead on by a hop.
    pub fn advance(&mut self, settings: &Settings, cues: Cues, capture: &Capture) -> Motion {
        let motion = self.playhead.advance(settings, cues, capture);
        if motion.has_jumped {
            self.heads.reset();
        }
        if motion.is_held {
            self.hold.keep(capture, motion.position as i64);
            self.held_s = (self.held_s + self.clock.hop_s()).min(SETTLING_S);
        } else if self.held_s > 0.0 {
            self.hold.release();
            (self.held_s, self.seek_samples) = (0.0, 0.0);
        }
        motion
    }

    /// What to read for a move; none if it is simply the live frame.
    pub fn read(&mut self, motion: Motion, settings: &Settings, capture: &Capture) -> Option<Reading> {
        if motion.position >= capture.live() as f64 && !self.heads.are_parted() {
            self.heads.reset();
            return None;
        }
        let (moved_hops, rate) =
            if motion.is_held { self.seek_and_wander(motion.position as i64, capture) } else { (0.0, 1.0) };
        let capture = self.hold.copy().unwrap_or(capture);
        let position = if motion.speed >= 0.0 && !self.heads.are_parted() {
            attacks::around_attacks(motion.position, f64::from(motion.speed), capture, self.clock, &self.schedule)
        } else {
            motion.position
        };
        let position = (position.round() as i64).min(capture.live());

        // Backwards, the vibrato runs backwards too.
        let gained_hops = rate.copysign(motion.speed) - motion.speed - moved_hops;
        let is_order_2 = settings.is_on(Control::KeepVibrato) && (motion.speed.abs() - 1.0).abs() > 1e-3;
        let (offsets, share) = self.heads.advance(capture, position, is_order_2.then_some(gained_hops));
        let [later, earlier] = offsets.map(|offset| capture.head((position + offset).min(capture.live())));
        let (main, other, share) = if share < 0.5 { (later, earlier, share) } else { (earlier, later, 1.0 - share) };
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

    /// Moves a held playhead to where the heads have room, and lets it wander there. Gives that move in hops, and the
    /// vibrato's rate against its own.
    fn seek_and_wander(&mut self, position: i64, capture: &Capture) -> (f32, f32) {
        let hop = self.clock.hop_samples as f64;
        if self.seek_samples == 0.0 && self.held_s < SETTLING_S {
            self.seek_samples = self.heads.way_to_room(capture, position).unwrap_or(0.0);
        }
        let step = self.seek_samples.clamp(-hop, hop);
        self.seek_samples -= step;
        let (wander, rate) = if self.heads.are_parted() { self.hold.wander() } else { (0.0, 1.0) };
        self.playhead.nudge(step + wander);
        (((step + wander) / hop) as f32, rate)
    }
}
