//! The sidechain's analysis, into a [`Frame`].

use super::frame::Frame;
use super::stages::blank_spectrum;
use crate::analysis::SidechainAnalyzer;
use crate::dsp::{Block, Clock};
use crate::model::Schedule;

#[deprecated(note = "use `Engine::process_with_sidechain` or `FrameReader`")]
pub struct Sidechain {
    analyzer: SidechainAnalyzer,
    frame: Frame,
}

impl Sidechain {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        Self {
            analyzer: SidechainAnalyzer::new(clock, schedule, channels),
            frame: Frame::new(blank_spectrum(clock, &schedule)),
        }
    }

    pub fn sleep(&mut self) {
        self.analyzer.stop();
    }

    pub fn hear(&mut self, hop: &mut Block) -> &Frame {
        self.frame.take_measured(self.analyzer.analyse(hop));
        &self.frame
    }
}
