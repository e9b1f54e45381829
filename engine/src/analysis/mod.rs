//! Audio to frames. The sound is heard in two ways at once, and a judge says which explains it better.
//!
//! - As one source: `periodicity` and `pitch` find `F`; `period` measures the harmonics and `voice` follows them.
//! - As many: `peaks` measures the spectrum, `tracks` links it in time, `notes` ranks it, `ensemble` describes it.
//! - `source` is the judge, with its `evidence`, and `onsets` finds the attacks.
//! - `recall` measures an instant of the past again, for the playhead, and `sidechain` hears a second input.

mod ensemble;
mod evidence;
mod notes;
mod onsets;
mod peaks;
mod period;
mod periodicity;
mod pitch;
mod recall;
mod sidechain;
mod source;
mod tracks;
mod voice;

pub use peaks::PeakFinder;
pub use recall::Recall;
pub use sidechain::Sidechain;
pub use tracks::Tracker;

use crate::Source;
use crate::clock::{Clock, Schedule};
use crate::dsp::{Block, Tape};
use crate::model::{Frame, Onset, Player};
use ensemble::EnsembleListener;
use onsets::OnsetFinder;
use pitch::PitchTracker;
use source::Judge;
use voice::VoiceFollower;

pub struct Analysis {
    clock: Clock,
    schedule: Schedule,
    pitch: PitchTracker,
    voice: VoiceFollower,
    ensemble: EnsembleListener,
    onsets: OnsetFinder,
    judge: Judge,
}

impl Analysis {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        Self {
            clock,
            schedule,
            pitch: PitchTracker::new(clock, &schedule),
            voice: VoiceFollower::new(clock, schedule.lookahead),
            ensemble: EnsembleListener::new(clock, schedule.ensemble, channels),
            onsets: OnsetFinder::new(clock),
            judge: Judge::new(clock, &schedule),
        }
    }

    pub fn blank_frame(&self) -> Frame {
        Frame::new(self.ensemble.blank_spectrum())
    }

    pub fn reset(&mut self) {
        self.pitch.reset();
        self.voice.reset();
        self.ensemble.reset();
        self.onsets.reset();
        self.judge.reset();
    }

    /// The latest attack, which may lie ahead of the frame.
    pub fn newest_onset(&self) -> Option<Onset> {
        self.onsets.before(i64::MAX)
    }

    /// Describes the instant that lies the lookahead before the end of `tape`, whose newest hop is `hop`.
    pub fn hear(&mut self, hop: &Block, tape: &Tape, source: Source, frame: &mut Frame) {
        let position = tape.end() - self.clock.samples(self.schedule.lookahead);
        let pitch = self.pitch.hear(hop);
        let pitch_hz = pitch.map(|pitch| pitch.frequency_hz);
        self.onsets.hear(tape);
        (frame.position, frame.pitch) = (position, pitch);
        frame.onset = self.onsets.before(position + self.clock.samples(1));

        frame.ensemble.is_new =
            (tape.end() - self.clock.samples(1)) % self.clock.samples(self.schedule.ensemble.step) == 0;
        if frame.ensemble.is_new {
            let note = self.ensemble.listen(tape, position, pitch_hz, &mut frame.ensemble);
            let window_start = position - self.clock.samples(self.schedule.ensemble.read.0);
            frame.ensemble.onset = self.onsets.before(tape.end()).filter(|onset| onset.position > window_start);
            self.judge.examine(&frame.ensemble.spectrum, note);
        }
        (frame.player, frame.is_contested) = self.judge.decide(pitch, source);

        let onset = self.onsets.before(position + self.clock.samples(self.schedule.lookahead / 2));
        self.voice.follow(
            tape,
            position,
            pitch.filter(|_| frame.needs(Player::Bank)),
            onset,
            &mut frame.voice.harmonics,
        );
        frame.voice.describe();
    }
}
