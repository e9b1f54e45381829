//! The sidechain, analysed just as the main input is, but only while something listens to it.

use super::{Analyzer, Options};
use crate::dsp::{Block, Clock, Tape};
use crate::model::{MeasuredFrame, Schedule};
use crate::parameters::Source;

/// The longest window, with room to spare.
const MEMORY_S: f32 = 0.3;

pub(crate) struct SidechainAnalyzer {
    analyzer: Analyzer,
    input: Tape,
    residual: Tape,
    is_running: bool,
}

impl SidechainAnalyzer {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let tape = || Tape::new(channels, (MEMORY_S * clock.rate_hz) as usize);
        Self { analyzer: Analyzer::new(clock, schedule, channels), input: tape(), residual: tape(), is_running: false }
    }

    /// The next hop will be met as the first.
    pub fn stop(&mut self) {
        self.is_running = false;
    }

    pub fn analyse(&mut self, hop: &mut Block) -> &MeasuredFrame {
        if !std::mem::replace(&mut self.is_running, true) {
            self.analyzer.reset();
            self.input.restart(0);
            self.residual.restart(0);
        }
        let options = Options { source: Source::Auto, prunes: false };
        self.analyzer.analyse(hop, options, &mut self.input, &mut self.residual, None);
        self.analyzer.frame()
    }
}
