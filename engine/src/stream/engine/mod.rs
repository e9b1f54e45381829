//! The engine's face to a host: blocks of any size in, the same blocks out, later by the latency.
//!
//! - here: making it, and all that a host tells it between blocks.
//! - `blocks`: processing.
//! - `readings`: what can be read from it.

mod blocks;
mod readings;

use super::guard::Guard;
use super::melody_out::MelodyOut;
use super::mixer::Mixer;
use super::passes::{Arrival, Passes};
use super::smoothing::Smoother;
use super::trace::Trace;
use super::transport::Follower;
use super::{AutomationTiming, Midi, PreparedFreeze, SetupError, Transport};
use crate::deprecated::FrameCopies;
use crate::dsp::{Block, Clock, FloatMode, silent_block};
use crate::model::{NoteEdits, Scala};
use crate::parameters::{Mode, Setting, Settings, Timing};
use crate::pipeline::Pipeline;
use crate::time::{Capture, Hold};

/// The windows empty within a tenth of this. The rest is for the filter that follows a DC offset.
const TAIL_S: f32 = 1.0;
/// How far the playhead can fall behind.
pub const CAPTURE_S: f32 = 30.0;
const MODES: [Timing; 3] = [Timing::Studio, Timing::Live, Timing::Monitor];

/// One instance of the effect.
pub struct Engine {
    clock: Clock,
    channels: usize,
    /// One of each for each mode, so that a change of mode allocates nothing.
    pipelines: [Pipeline; 3],
    smoothers: [Smoother; 3],
    mixers: [Mixer; 3],
    capture: Capture,
    follower: Follower,
    guard: Guard,
    trace: Trace,
    edits: NoteEdits,
    melody_out: MelodyOut,
    /// As the host last gave it.
    transport: Transport,
    /// How that has come to its place, until the next block.
    arrival: Option<Arrival>,
    passes: Passes,
    automation_timing: AutomationTiming,
    /// The mode that is playing; none before the first block.
    mode: Option<Timing>,
    /// The mode that played last, whose pipeline has the one hold, with any freeze.
    last_mode: Timing,
    /// Whether this hop fades out, for a change of mode.
    is_leaving: bool,
    /// The hop being gathered, and the hop being handed out.
    input: Block,
    sidechain: Block,
    output: Block,
    filled: usize,
    peaks: [[f32; 2]; 2],
    has_had_notes: bool,
    pub(crate) copies: FrameCopies,
}

impl Engine {
    /// Allocates all that processing needs, in every mode.
    pub fn new(sample_rate_hz: f32, channels: usize) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, channels)?;
        let _mode = FloatMode::enter();
        let mut pipelines = MODES.map(|mode| Pipeline::new(sample_rate_hz, mode, channels));
        let (clock, inner) = (pipelines[0].bridge.outer_clock(), pipelines[0].clock);
        pipelines[0].time.hold = Hold::new(inner, channels);
        Ok(Self {
            clock,
            channels,
            smoothers: pipelines.each_ref().map(|pipeline| Smoother::new(inner, pipeline.schedule.lookahead)),
            mixers: pipelines.each_ref().map(|pipeline| Mixer::new(sample_rate_hz, pipeline.bridge.latency_samples())),
            copies: FrameCopies::new(pipelines[0].live()),
            pipelines,
            capture: Capture::compact(inner, channels, CAPTURE_S),
            follower: Follower::new(sample_rate_hz),
            guard: Guard::new(),
            trace: Trace::new(),
            edits: NoteEdits::default(),
            melody_out: MelodyOut::new(inner),
            transport: Transport::default(),
            arrival: None,
            passes: Passes::new(clock.hop_samples),
            automation_timing: AutomationTiming::default(),
            mode: None,
            last_mode: Timing::Studio,
            is_leaving: false,
            input: silent_block(clock.hop_samples),
            sidechain: silent_block(clock.hop_samples),
            output: silent_block(clock.hop_samples),
            filled: 0,
            peaks: [[0.0; 2]; 2],
            has_had_notes: false,
        })
    }

    /// How much later than the input the output is, in that mode while Monitor is off.
    pub fn latency_samples(&self, mode: Mode) -> usize {
        self.pipelines[mode as usize].bridge.latency_samples()
    }

    /// The same with these settings, of which Mode and Monitor count.
    pub fn latency_with(&self, settings: &Settings) -> usize {
        self.pipelines[settings.timing() as usize].bridge.latency_samples()
    }

    /// How long the output can go on after the input has stopped, latency included; `None` if without end.
    pub fn tail_samples(&self, settings: &Settings) -> Option<usize> {
        let is_behind = self.mode.is_some_and(|mode| self.pipelines[mode as usize].lag_s() > 0.0);
        // The body rings until it has fallen by 120 dB.
        let has_body = settings.is_on(Setting::Body);
        let ring_s = if has_body { 2.0 * settings.get(Setting::BodyDecay) } else { 0.0 };
        let is_blown = has_body && settings.is_on(Setting::Breath);
        let is_endless =
            is_behind || is_blown || settings.is_on(Setting::Freeze) || settings.get(Setting::Speed) < 100.0;
        (!is_endless).then(|| self.latency_with(settings) + ((TAIL_S + ring_s) * self.clock.rate_hz) as usize)
    }

    /// Makes the engine equal to a new one, without allocating.
    pub fn reset(&mut self) {
        self.pipelines[self.last_mode as usize].time.hold.release();
        self.follower = Follower::new(self.clock.rate_hz);
        self.restart();
    }

    /// The same, but a frozen sound goes on if Freeze is still on, and a keyboard's bend ranges stay, since it sends them only
    /// once. This is what a host's reset calls for.
    pub fn restart(&mut self) {
        (self.mode, self.passes) = (None, Passes::new(self.clock.hop_samples));
        self.follower.restart();
    }

    /// Restarts with a saved sound as its freeze, without allocating or freeing. It says whether it has: a freeze can be taken
    /// once, by an engine of the sample rate and channels that it was prepared for.
    pub fn restore_frozen(&mut self, freeze: &mut PreparedFreeze) -> bool {
        let Some(place) = freeze.place.take_if(|_| freeze.setup == (self.clock.rate_hz, self.channels)) else {
            return false;
        };
        self.pipelines[self.last_mode as usize].time.hold.restore(&mut freeze.capture, place);
        self.restart();
        true
    }

    /// Says where the host's transport is at the next sample. Without it, beats run on at the last tempo known. Where it starts or
    /// jumps after silence, the engine starts afresh, so that every pass from one place gives the same bits.
    pub fn set_transport(&mut self, transport: Transport) {
        self.arrival = self.follower.set(transport).or(self.arrival);
        let bar_start_beats = transport.bar_start_beats.map(|given| self.follower.bar_start_beats().unwrap_or(given));
        self.transport = Transport { bar_start_beats, ..transport };
    }

    /// Says which sound the settings and the transport's beats belong to. This outlives a reset.
    pub fn set_automation_timing(&mut self, timing: AutomationTiming) {
        self.automation_timing = timing;
    }

    /// Takes the edits of single notes, and gives the last ones back, so that nothing is freed here. They apply while the
    /// transport is playing and has a position in samples, and they outlive a reset.
    pub fn swap_note_edits(&mut self, edits: &mut NoteEdits) {
        std::mem::swap(&mut self.edits, edits);
    }

    /// Takes a MIDI message that falls on the next sample.
    pub fn receive(&mut self, message: Midi) {
        self.receive_on(0, message);
    }

    /// The same on a channel, from 0 to 15, which has a bend and a pressure of its own.
    pub fn receive_on(&mut self, channel: u8, message: Midi) {
        self.has_had_notes |= matches!(message, Midi::NoteOn { .. });
        self.follower.receive(channel, message);
    }

    /// Replaces Scale with a Scala file's, or gives Scale back. This does not allocate, and outlives a reset.
    pub fn set_scala(&mut self, scala: Option<&Scala>) {
        self.pipelines.iter_mut().for_each(|pipeline| pipeline.set_scala(scala));
    }

    /// Moves the playhead to so far behind the input, or as far as there is sound. At 0 it is live. A freeze goes with it.
    pub fn seek(&mut self, lag_s: f32) {
        if let Some(mode) = self.mode {
            self.pipelines[mode as usize].time.seek(lag_s);
        }
    }

    /// Turns the pruning of inaudible partials off or on, to measure what it saves.
    pub fn set_pruning(&mut self, is_on: bool) {
        self.pipelines.iter_mut().for_each(|pipeline| pipeline.prunes = is_on);
    }

    /// One or two, as it was made.
    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn sample_rate_hz(&self) -> f32 {
        self.clock.rate_hz
    }

    pub(in crate::stream) fn make_guide(&mut self) {
        self.pipelines.iter_mut().for_each(Pipeline::make_guide);
    }

    pub(in crate::stream) fn hop_samples(&self) -> usize {
        self.clock.hop_samples
    }
}
