//! Copies between a [`Frame`] and the stages' own types, without allocating.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::frame::Frame;
use crate::model::{MeasuredFrame, Player, Sound, Spectrum, Targets};

/// The live and the played frame of an engine, copied only when they are asked for.
pub(crate) struct FrameCopies {
    spare: Mutex<Option<Box<[Frame; 2]>>>,
    filled: OnceLock<Box<[Frame; 2]>>,
}

impl FrameCopies {
    pub fn new(like: &MeasuredFrame) -> Self {
        Self { spare: Mutex::new(Some(blank_pair(like))), filled: OnceLock::new() }
    }

    pub fn outdate(&mut self) {
        if let Some(frames) = self.filled.take() {
            self.spare = Mutex::new(Some(frames));
        }
    }

    /// Only the first caller reaches the lock, so no one waits for it.
    pub fn get(&self, live: &MeasuredFrame, played: &MeasuredFrame, targets: &Targets) -> &[Frame; 2] {
        self.filled.get_or_init(|| {
            let spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner).take();
            let mut frames = spare.unwrap_or_else(|| blank_pair(live));
            frames[0].take_measured(live);
            frames[1].take_measured(played);
            frames[1].take_targets(targets);
            frames
        })
    }
}

fn blank_pair(like: &MeasuredFrame) -> Box<[Frame; 2]> {
    Box::new([(); 2].map(|()| Frame::new(blank_like(&like.rest.spectrum))))
}

pub fn blank_like(spectrum: &Spectrum) -> Spectrum {
    Spectrum::new(spectrum.bins.len(), spectrum.bin_hz)
}

impl Frame {
    pub(super) fn take_measured(&mut self, frame: &MeasuredFrame) {
        (self.position, self.player, self.is_contested) = (frame.position, frame.player(), frame.rest.idle_hops == 0);
        self.is_contested &= frame.lead.presence > 0.0;
        (self.pitch, self.onset) = (frame.lead.pitch, frame.onset);
        self.voice.harmonics.copy_from(&frame.lead.harmonics);
        self.voice.sound.copy_from(&frame.lead.sound);
        if !frame.lead.is_taken() {
            self.voice.harmonics.clear();
            self.voice.describe();
        }
        self.take_rest(frame);
    }

    pub(super) fn take_rest(&mut self, MeasuredFrame { rest, .. }: &MeasuredFrame) {
        let ensemble = &mut self.ensemble;
        (ensemble.heard_hz, ensemble.level) = (rest.sound.frequency_hz, rest.sound.amplitude);
        (ensemble.is_one_note, ensemble.is_new, ensemble.onset) = (rest.is_one_note, rest.is_new, rest.onset);
        ensemble.sound.copy_from(&rest.sound);
        ensemble.prelude.clone_from(&rest.prelude);
        copy_spectrum(&rest.spectrum, &mut ensemble.spectrum);
    }

    fn take_targets(&mut self, targets: &Targets) {
        (self.parts, self.layers, self.wobble) = (targets.parts, targets.layers, targets.wobble);
        copy_sound(&targets.lead, &mut self.voice.sound);
        copy_sound(&targets.rest, &mut self.ensemble.sound);
    }

    /// What it holds of the measured frame.
    pub(super) fn give_measured(&self, frame: &mut MeasuredFrame) {
        let (lead, rest, ensemble) = (&mut frame.lead, &mut frame.rest, &self.ensemble);
        (frame.position, frame.onset, frame.speed) = (self.position, self.onset, f32::from(self.is_in_step));
        let is_new_note = self.voice.harmonics.is_pitched() && !self.voice.harmonics.continues;
        (lead.pitch, lead.note) = (self.pitch, lead.note.wrapping_add(u32::from(is_new_note)));
        (lead.presence, lead.extraction.shares) = (f32::from(self.player == Player::Bank), [1.0; 2]);
        (lead.melody_presence, lead.extraction.bank_share) = (lead.presence, 1.0);
        lead.harmonics.copy_from(&self.voice.harmonics);
        lead.describe();
        (rest.is_one_note, rest.is_new, rest.onset) = (ensemble.is_one_note, ensemble.is_new, ensemble.onset);
        (rest.sound.frequency_hz, rest.sound.amplitude) = (ensemble.heard_hz, ensemble.level);
        rest.idle_hops = if self.player == Player::Peaks { 0 } else { rest.idle_hops.saturating_add(1) };
        rest.prelude.clone_from(&ensemble.prelude);
        copy_spectrum(&ensemble.spectrum, &mut rest.spectrum);
    }

    pub(super) fn give_targets(&self, targets: &mut Targets) {
        (targets.parts, targets.rest_parts, targets.layers) = (self.parts, self.parts, self.layers);
        copy_sound(&self.voice.sound, &mut targets.lead);
        copy_sound(&self.ensemble.sound, &mut targets.rest);
    }
}

fn copy_spectrum(from: &Spectrum, to: &mut Spectrum) {
    to.bins.clone_from(&from.bins);
    to.powers.clone_from(&from.powers);
    to.peaks.clone_from(&from.peaks);
}

/// With what the effects have done to it.
fn copy_sound(from: &Sound, to: &mut Sound) {
    to.copy_from(from);
    to.warping = from.warping.clone();
    let (from, to) = (&from.color, &mut to.color);
    to.relief.clone_from(&from.relief);
    to.tint.clone_from(&from.tint);
    (to.loan, to.slide, to.filter, to.parity) = (from.loan, from.slide, from.filter, from.parity);
}
