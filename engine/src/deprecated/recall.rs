//! The frame at a reading, from a tape of the input alone.

use super::frame::Frame;
use super::stages::{Analysis, blank_spectrum};
use crate::analysis::RestAnalyzer;
use crate::dsp::{Clock, Fourier, Tape};
use crate::model::{Extraction, MeasuredFrame, Player, Reading, Schedule};
use crate::time::Unpacker;

#[deprecated(note = "use `Engine` or `Stretcher`")]
pub struct Recall {
    hop_samples: i64,
    step_samples: i64,
    unpacker: Unpacker,
    rest: RestAnalyzer,
    fourier: Fourier,
    measured: MeasuredFrame,
}

impl Recall {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        Self {
            hop_samples: clock.samples(1),
            step_samples: clock.samples(schedule.ensemble.step),
            unpacker: Unpacker::new(clock, schedule, channels),
            rest: RestAnalyzer::new(clock, schedule, channels),
            fourier: Fourier::new(schedule.ensemble, clock.hop_samples, channels),
            measured: MeasuredFrame::new(blank_spectrum(clock, &schedule)),
        }
    }

    pub fn reset(&mut self) {
        self.unpacker.reset();
        self.rest.reset();
    }

    /// Lets a later reading go on from the live frame, of the given note.
    pub fn pass(&mut self, frame: &mut Frame, note: u32, _tape: &Tape, _analysis: &Analysis) {
        frame.give_measured(&mut self.measured);
        self.measured.lead.note = note;
        self.unpacker.skip(&self.measured);
    }

    /// Fills a frame from a reading. `is_due` says that the long window moves on in this hop.
    pub fn read(&mut self, reading: &Reading, tape: &Tape, is_due: bool, frame: &mut Frame) {
        let position = reading.main.position;
        let travelled = position - std::mem::replace(&mut self.measured.position, position);
        self.unpacker.measure_lead(reading, tape, Extraction::default());
        self.unpacker.link_lead(reading.note);
        frame.voice.harmonics.copy_from(&self.unpacker.frame().lead.harmonics);
        frame.voice.describe();
        (frame.position, frame.pitch, frame.onset) = (position, reading.main.pitch, reading.onsets[0]);
        (frame.player, frame.is_contested) = (reading.player, reading.is_contested);
        frame.is_in_step = reading.other.is_none() && (travelled - self.hop_samples).abs() <= 1;

        frame.ensemble.is_new = is_due && frame.needs(Player::Peaks);
        if frame.ensemble.is_new {
            self.rest.measure(tape, &mut self.measured);
            let rest = &mut self.measured.rest;
            self.fourier.analyse(tape, position - self.step_samples, &mut rest.prelude);
            (rest.is_new, rest.onset) = (true, reading.onsets[1]);
            rest.sound.amplitude *= reading.gain;
            frame.take_rest(&self.measured);
        }
    }
}
