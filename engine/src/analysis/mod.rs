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
use crate::stopwatch::{Stage, lap};
use ensemble::EnsembleListener;
use onsets::OnsetFinder;
use pitch::PitchTracker;
use source::Judge;
use voice::VoiceFollower;

/// While the bank has the sound to itself, the spectrum is only watched for objections, once in so many steps.
const WATCH_STEPS: i64 = 3;
/// Hops of digital silence that empty every window.
const IDLE_HOPS: u32 = 64;

pub struct Analysis {
    clock: Clock,
    schedule: Schedule,
    pitch: PitchTracker,
    voice: VoiceFollower,
    ensemble: EnsembleListener,
    onsets: OnsetFinder,
    judge: Judge,
    /// Whether a spectrum is being prepared.
    is_underway: bool,
    silent_hops: u32,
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
            is_underway: false,
            silent_hops: 0,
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
        (self.is_underway, self.silent_hops) = (false, 0);
    }

    /// The latest attack, which may lie ahead of the frame.
    pub fn newest_onset(&self) -> Option<Onset> {
        self.onsets.before(i64::MAX)
    }

    /// Describes the instant that lies the lookahead before the end of `tape`, whose newest hop is `hop`. The voice is
    /// left to be [described](crate::model::Voice::describe), once it has been pruned.
    pub fn hear(&mut self, hop: &Block, tape: &Tape, source: Source, frame: &mut Frame) {
        let position = tape.end() - self.clock.samples(self.schedule.lookahead);
        let is_silent = hop.iter().all(|channel| channel.iter().all(|sample| *sample == 0.0));
        self.silent_hops = if is_silent { self.silent_hops.saturating_add(1) } else { 0 };
        if self.silent_hops >= IDLE_HOPS {
            return self.idle(position, frame);
        }
        let pitch = self.pitch.hear(hop);
        self.onsets.hear(tape);
        (frame.position, frame.pitch) = (position, pitch);
        frame.onset = self.onsets.before(position + self.clock.samples(1));
        lap(Stage::Pitch);

        self.hear_spectrum(tape, frame);
        (frame.player, frame.is_contested) = self.judge.decide(pitch, source);
        lap(Stage::Spectrum);

        let onset = self.onsets.before(position + self.clock.samples(self.schedule.lookahead / 2));
        let pitch = pitch.filter(|_| frame.needs(Player::Bank));
        self.voice.follow(tape, position, pitch, onset, &mut frame.voice.harmonics);
    }

    /// Once every window has emptied there is nothing to measure, and the next sound is met as the first was.
    fn idle(&mut self, position: i64, frame: &mut Frame) {
        if self.silent_hops == IDLE_HOPS {
            self.reset();
            self.silent_hops = IDLE_HOPS;
        }
        (frame.position, frame.pitch, frame.player, frame.is_contested) = (position, None, Player::Peaks, true);
        frame.ensemble.is_new = false;
        frame.voice.harmonics.clear();
    }

    /// Does this hop's share of the long window's work.
    fn hear_spectrum(&mut self, tape: &Tape, frame: &mut Frame) {
        let (step, hop) = (self.schedule.ensemble.step as i64, tape.end() / self.clock.samples(1) - 1);
        let hops_left = (-hop).rem_euclid(step);
        let is_wanted = frame.needs(Player::Peaks) || ((hop + hops_left) / step) % WATCH_STEPS == 0;
        let position = frame.position + hops_left * self.clock.samples(1);
        let is_early = self.schedule.is_spread();
        if hops_left == if is_early { 2 } else { 0 } && is_wanted {
            self.ensemble.transform(tape, position);
            self.is_underway = true;
        }
        if hops_left == i64::from(is_early) && self.is_underway {
            self.ensemble.cut();
        }
        frame.ensemble.is_new = hops_left == 0 && std::mem::take(&mut self.is_underway);
        if frame.ensemble.is_new {
            let note =
                self.ensemble.describe(position, frame.pitch.map(|pitch| pitch.frequency_hz), &mut frame.ensemble);
            let window = position - self.clock.samples(self.schedule.ensemble.read.0)
                ..position + self.clock.samples(self.schedule.ensemble.read.1);
            frame.ensemble.onset = self.onsets.before(window.end).filter(|onset| onset.position > window.start);
            frame.ensemble.is_in_step = true;
            self.judge.examine(&frame.ensemble.spectrum, note);
        }
    }
}
