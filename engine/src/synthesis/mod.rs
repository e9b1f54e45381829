//! Frames to audio, by one of two players.
//!
//! - One source: `singer` makes partials of A, F, C and W, `bank` plays them, and `residual` adds what they leave.
//! - Many: `ensemble` sends each peak of the spectrum to its new place, with `mover`; `attacks` keeps hits sharp.
//! - `handover` fades from one player to the other, and `ghost` fades out the partials that the playhead leaves.

mod attacks;
mod bank;
mod ensemble;
mod ghost;
mod handover;
mod mover;
mod residual;
mod singer;

pub use bank::{MAX_PARTIALS, OscillatorBank};
pub use residual::Subtractor;

use crate::clock::{Clock, Schedule};
use crate::dsp::math::{angle, lerp, turn};
use crate::dsp::{Block, Framing, Overlap, Tape};
use crate::model::{Frame, Harmonics, Peak, Player};
use ensemble::EnsemblePlayer;
use ghost::Ghost;
use handover::Handover;
use residual::ResidualPlayer;
use singer::Singer;

/// The bank follows only partials that have held for this long. A note that it has from the start keeps its own shape.
const ESTABLISHED_S: f32 = 0.12;

pub struct Synthesis {
    clock: Clock,
    schedule: Schedule,
    singer: Singer,
    bank: OscillatorBank,
    ghost: Ghost,
    residual: ResidualPlayer,
    ensemble: EnsemblePlayer,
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
            singer: Singer::new(clock),
            bank: OscillatorBank::new(clock),
            ghost: Ghost::new(clock),
            residual: ResidualPlayer::new(clock, schedule.residual, channels),
            ensemble: EnsemblePlayer::new(clock, schedule.ensemble, channels),
            handover: Handover::new(&schedule),
            voice_out: Overlap::new(span),
            ensemble_out: Overlap::new(span),
        }
    }

    pub fn reset(&mut self) {
        self.singer.reset();
        self.bank.reset();
        self.ghost.reset();
        self.residual.reset();
        self.ensemble.reset();
        self.handover.reset();
        self.voice_out.reset();
        self.ensemble_out.reset();
    }

    /// Plays a frame, and gives the hop of output that is now final.
    pub fn play(&mut self, frame: &Frame, residual: &Tape, out: &mut Block) {
        self.play_voice(frame, residual);
        if !self.handover.wants(Player::Peaks, frame) {
            if self.handover.hops_played(Player::Peaks) > 0 {
                self.ensemble.reset();
            }
        } else if frame.ensemble.is_new {
            self.play_ensemble(frame);
        }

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
        match frame.player {
            Player::Bank => self
                .singer
                .partials
                .iter()
                .for_each(|partial| visit(partial.frequency_hz, partial.phasor.power().sqrt())),
            Player::Peaks => self.ensemble.partials(frame).for_each(|(hz, amplitude)| visit(hz, amplitude)),
        }
    }

    /// The amplitude that a partial of `frame` would have been given at a frequency.
    pub fn color_at(&self, frame: &Frame, hz: f32) -> f32 {
        match frame.player {
            Player::Bank => self.singer.scale * frame.voice.sound.color.at(hz),
            Player::Peaks => self.ensemble.scale * frame.layers.partials * frame.ensemble.sound.color.at(hz),
        }
    }

    fn play_voice(&mut self, frame: &Frame, residual: &Tape) {
        if frame.has_jumped {
            self.ghost.take(&mut self.bank, &self.singer.partials);
            self.singer.reset();
        }
        let offset = (self.schedule.settling - 1) * self.clock.hop_samples;
        let room = self.ghost.play(self.voice_out.from(offset));
        self.singer.sing(&frame.voice, room * frame.layers.partials);
        self.bank.play(
            self.singer.partials.iter().copied(),
            frame.voice.harmonics.continues,
            self.voice_out.from(offset),
        );
        if self.handover.wants(Player::Bank, frame) {
            let offset = self.offset_of(self.schedule.residual);
            self.residual.play(frame, residual, self.singer.shading, self.voice_out.from(offset));
        } else {
            self.residual.reset();
        }
    }

    /// While both players play, the one that is not chosen takes its phases from the other, or a fade would dip.
    fn play_ensemble(&mut self, frame: &Frame) {
        let harmonics = &frame.voice.harmonics;
        let has_just_begun = self.handover.hops_played(Player::Peaks) < self.schedule.ensemble.step;
        let bank_leads = frame.player == Player::Bank || has_just_begun;
        let dictate = |peak: &Peak| {
            let index = harmonic_under(peak, harmonics).filter(|_| bank_leads)?;
            Some(angle(self.singer.partials.get(index)?.phasor.against(harmonics.phasor(index))))
        };
        let offset = self.offset_of(self.schedule.ensemble);
        self.ensemble.play(frame, dictate, self.ensemble_out.from(offset));

        for peak in frame.ensemble.spectrum.peaks.iter().filter(|peak| !bank_leads && peak.held_s > ESTABLISHED_S) {
            if let Some(index) = harmonic_under(peak, harmonics) {
                self.singer.lean(index, harmonics.phasor(index) * turn(self.ensemble.rotation_at(peak.bin)));
            }
        }
    }

    /// Where in the unfinished output a transform's piece begins.
    fn offset_of(&self, framing: Framing) -> usize {
        (self.schedule.settling - framing.delay - framing.write.0) * self.clock.hop_samples
    }
}

/// The index of the harmonic that a peak is, if it is one.
fn harmonic_under(peak: &Peak, harmonics: &Harmonics) -> Option<usize> {
    let multiple = peak.frequency_hz / harmonics.frequency_hz;
    let rank = (multiple + 0.5) as usize;
    let is_near = (multiple - rank as f32).abs() < (0.02 * multiple).min(0.2);
    (is_near && (1..=harmonics.shape.len()).contains(&rank)).then(|| rank - 1)
}
