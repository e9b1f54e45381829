//! Frames to audio, by one of two players.
//!
//! - One source: `singer` makes partials of A, F, C and W, `bank` plays them, and `residual` adds what they leave.
//!   `glides` sets up its oscillators, and `masking` spares it those that no one would hear.
//! - Many: `ensemble` sends each peak of the spectrum to its new place, with `mover`; `attacks` keeps hits sharp.
//! - A `performer` is both players for one part: MIDI Chord has up to eight.
//! - `handover` fades from one player to the other, and `ghost` fades out the partials that the playhead leaves.

mod attacks;
mod bank;
mod ensemble;
mod ghost;
mod glides;
mod handover;
mod masking;
mod mover;
mod performer;
mod residual;
mod singer;

pub use bank::{MAX_PARTIALS, OscillatorBank};
pub use masking::Masking;
pub use residual::Subtractor;

use crate::clock::{Clock, Schedule};
use crate::dsp::math::lerp;
use crate::dsp::{Block, Framing, Overlap, Tape};
use crate::model::{Frame, MAX_PARTS, Player};
use crate::stopwatch::{Stage, lap};
use handover::Handover;
use performer::Performer;
use residual::ResidualPlayer;

pub struct Synthesis {
    clock: Clock,
    schedule: Schedule,
    performers: Vec<Performer>,
    residual: ResidualPlayer,
    handover: Handover,
    voice_out: Overlap,
    ensemble_out: Overlap,
}

impl Synthesis {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let span = (schedule.settling + schedule.ensemble.write.1) * clock.hop_samples;
        Self {
            clock,
            schedule,
            performers: (0..MAX_PARTS).map(|_| Performer::new(clock, &schedule, channels)).collect(),
            residual: ResidualPlayer::new(clock, schedule.residual, channels),
            handover: Handover::new(&schedule),
            voice_out: Overlap::new(span),
            ensemble_out: Overlap::new(span),
        }
    }

    pub fn reset(&mut self) {
        self.performers.iter_mut().for_each(Performer::reset);
        self.residual.reset();
        self.handover.reset();
        self.voice_out.reset();
        self.ensemble_out.reset();
    }

    /// Plays the peaks that were left for this hop. `frame` is the one that [`play`](Self::play) had last.
    pub fn finish(&mut self, frame: &Frame) {
        if self.schedule.is_spread() {
            self.render(frame, self.offset_of(self.schedule.ensemble) - self.clock.hop_samples);
            lap(Stage::Peaks);
        }
    }

    fn render(&mut self, frame: &Frame, offset: usize) {
        for performer in &mut self.performers {
            performer.ensemble.play(&frame.ensemble, self.ensemble_out.from(offset));
        }
    }

    /// Plays a frame, and gives the hop of output that is now final.
    pub fn play(&mut self, frame: &Frame, residual: &Tape, out: &mut Block) {
        self.play_voice(frame, residual);
        lap(Stage::Bank);
        if !self.handover.wants(Player::Peaks, frame) {
            if self.handover.hops_played(Player::Peaks) > 0 {
                self.performers
                    .iter_mut()
                    .zip(frame.parts)
                    .filter(|(_, part)| part.gain > 0.0)
                    .for_each(|(performer, _)| performer.ensemble.reset());
            }
        } else if frame.ensemble.is_new {
            self.play_ensemble(frame);
        }

        lap(Stage::Peaks);
        let (from, to) = self.handover.advance(frame);
        let step = 1.0 / self.clock.hop_samples as f32;
        for ((out, voice), ensemble) in out.iter_mut().zip(self.voice_out.from(0)).zip(self.ensemble_out.from(0)) {
            for (((out, voice), ensemble), index) in out.iter_mut().zip(voice).zip(ensemble).zip(0_i32..) {
                *out = lerp(*ensemble, *voice, lerp(from, to, index as f32 * step));
            }
        }
        self.voice_out.advance(self.clock.hop_samples);
        self.ensemble_out.advance(self.clock.hop_samples);
    }

    /// Visits the frequency and amplitude of each partial that `frame` was played with.
    pub fn visit_partials(&self, frame: &Frame, mut visit: impl FnMut(f32, f32)) {
        for performer in self.sounding(frame) {
            match frame.player {
                Player::Bank => performer
                    .singer
                    .partials
                    .iter()
                    .for_each(|partial| visit(partial.frequency_hz, partial.phasor.power().sqrt())),
                Player::Peaks => performer.ensemble.partials(frame).for_each(|(hz, amplitude)| visit(hz, amplitude)),
            }
        }
    }

    /// The amplitude that a partial of `frame` would have been given at a frequency, in the first part that sounds.
    pub fn color_at(&self, frame: &Frame, hz: f32) -> f32 {
        self.sounding(frame).next().map_or(0.0, |performer| match frame.player {
            Player::Bank => performer.singer.scale * frame.voice.sound.color.at(hz),
            Player::Peaks => performer.ensemble.scale * frame.layers.partials * frame.ensemble.sound.color.at(hz),
        })
    }

    fn sounding(&self, frame: &Frame) -> impl Iterator<Item = &Performer> {
        self.performers.iter().zip(frame.parts).filter(|(_, part)| part.gain > 0.0).map(|(performer, _)| performer)
    }

    fn play_voice(&mut self, frame: &Frame, residual: &Tape) {
        let offset = (self.schedule.settling - 1) * self.clock.hop_samples;
        for (performer, part) in self.performers.iter_mut().zip(frame.parts) {
            performer.sing(frame, part, &mut self.voice_out, offset);
        }
        if self.handover.wants(Player::Bank, frame) {
            let shading = self.sounding(frame).next().map_or(1.0, |performer| performer.singer.shading);
            let offset = self.offset_of(self.schedule.residual);
            self.residual.play(frame, residual, shading, self.voice_out.from(offset));
        } else {
            self.residual.reset();
        }
    }

    fn play_ensemble(&mut self, frame: &Frame) {
        let has_just_begun = self.handover.hops_played(Player::Peaks) < self.schedule.ensemble.step;
        let (bank_leads, offset) =
            (frame.player == Player::Bank || has_just_begun, self.offset_of(self.schedule.ensemble));
        for (performer, part) in self.performers.iter_mut().zip(frame.parts).filter(|(_, part)| part.gain > 0.0) {
            performer.move_peaks(frame, part, bank_leads);
        }
        if !self.schedule.is_spread() {
            self.render(frame, offset);
        }
    }

    /// Where in the unfinished output a transform's piece begins.
    fn offset_of(&self, framing: Framing) -> usize {
        (self.schedule.settling - framing.delay - framing.write.0) * self.clock.hop_samples
    }
}
