//! The sidechain, heard just as the main input is, but only while something listens to it.

use super::Analysis;
use crate::Source;
use crate::clock::{Clock, Schedule};
use crate::dsp::{Block, Drift, Tape};
use crate::model::Frame;

/// The longest window, with room to spare.
const MEMORY_S: f32 = 0.25;

pub struct Sidechain {
    drift: Drift,
    tape: Tape,
    analysis: Analysis,
    frame: Frame,
    is_awake: bool,
}

impl Sidechain {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let analysis = Analysis::new(clock, schedule, channels);
        Self {
            drift: Drift::new(clock.rate_hz, clock.hop_samples, clock.hop_samples),
            tape: Tape::new(channels, (MEMORY_S * clock.rate_hz) as usize),
            frame: analysis.blank_frame(),
            analysis,
            is_awake: false,
        }
    }

    pub fn sleep(&mut self) {
        self.is_awake = false;
    }

    pub fn hear(&mut self, hop: &mut Block) -> &Frame {
        if !std::mem::replace(&mut self.is_awake, true) {
            self.drift.reset();
            self.tape.restart(0);
            self.analysis.reset();
            (self.frame.is_contested, self.frame.ensemble.level) = (true, 0.0);
        }
        self.drift.remove(hop);
        self.tape.record(hop);
        self.analysis.hear(hop, &self.tape, Source::Auto, &mut self.frame);
        self.frame.voice.describe();
        &self.frame
    }
}
