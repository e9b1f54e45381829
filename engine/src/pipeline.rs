//! One hop's way through the stages, in one mode.

use crate::analysis::Analysis;
use crate::clock::{Clock, Schedule};
use crate::controls::Controls;
use crate::dsp::{Block, Drift, Tape};
use crate::model::Frame;
use crate::synthesis::{Subtractor, Synthesis};
use crate::{Mode, Settings, effects};

/// The longest window, with room to spare: three periods of the lowest note, behind the lookahead.
const MEMORY_S: f32 = 0.25;

pub struct Pipeline {
    clock: Clock,
    schedule: Schedule,
    controls: Controls,
    drift: Drift,
    input: Tape,
    residual: Tape,
    analysis: Analysis,
    subtractor: Subtractor,
    frame: Frame,
    synthesis: Synthesis,
}

impl Pipeline {
    pub fn new(clock: Clock, mode: Mode, channels: usize) -> Self {
        let (schedule, memory) = (Schedule::of(mode), (MEMORY_S * clock.rate_hz) as usize);
        let analysis = Analysis::new(clock, schedule, channels);
        Self {
            clock,
            schedule,
            controls: Controls::new(clock, schedule.lookahead),
            drift: Drift::new(clock.rate_hz, clock.hop_samples, memory),
            input: Tape::new(channels, memory),
            residual: Tape::new(channels, memory),
            frame: analysis.blank_frame(),
            analysis,
            subtractor: Subtractor::new(clock),
            synthesis: Synthesis::new(clock, schedule, channels),
        }
    }

    /// Forgets all sound, and starts at these settings.
    pub fn start(&mut self, settings: &Settings) {
        self.controls.start(settings);
        self.drift.reset();
        self.input.restart(0);
        self.residual.restart(-self.clock.samples(self.schedule.lookahead));
        self.analysis.reset();
        self.subtractor.reset();
        self.synthesis.reset();
    }

    /// Takes the newest hop of input, and gives the hop of output that starts the latency before its end.
    pub fn process(&mut self, hop: &mut Block, settings: &Settings, out: &mut Block) {
        let (settings, frame) = (self.controls.advance(settings), &mut self.frame);
        self.drift.remove(hop);
        self.input.record(hop);

        self.analysis.hear(hop, &self.input, settings.source(), frame);
        self.subtractor.subtract(&frame.voice.harmonics, &self.input, &mut self.residual);
        effects::apply(settings, frame);
        self.synthesis.play(frame, &self.residual, out);

        self.drift.restore(self.input.end() - self.clock.samples(self.schedule.latency()), frame.layers.noise, out);
    }

    /// The frame that was played last.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }
}
