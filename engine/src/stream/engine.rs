//! The engine's face to a host: blocks of any size in, the same blocks out, later by the latency.

use super::guard::Guard;
use super::melody_out::MelodyOut;
use super::mixer::Mixer;
use super::passes::{Arrival, Passes};
use super::smoothing::Smoother;
use super::trace::{Trace, TracePoint};
use super::transport::Follower;
use super::{AutomationTiming, Midi, PreparedFreeze, SetupError, Snapshot, Transport};
use crate::deprecated::FrameCopies;
use crate::dsp::math::sanitize;
use crate::dsp::{Block, Clock, FloatMode, Tape, silent_block};
use crate::model::{Key, MelodyPoint, NoteEdits, Scala};
use crate::parameters::{Mode, Setting, Settings, Timing};
use crate::pipeline::{Pipeline, Request};
use crate::time::{Capture, Hold};

/// The windows empty within a tenth of this. The rest is for the filter that follows a DC offset.
const TAIL_S: f32 = 1.0;
/// How far the playhead can fall behind.
pub const CAPTURE_S: f32 = 30.0;
/// What is left of a peak after a hop: it falls by about 25 dB a second.
const PEAK_FALL: f32 = 0.9915;
const MODES: [Timing; 3] = [Timing::Studio, Timing::Live, Timing::Monitor];

/// Copies a part of a mono or stereo sound into a hop of `channels`, from `at` on.
fn gather(sound: &[&[f32]], part: std::ops::Range<usize>, channels: usize, hop: &mut Block, at: usize) {
    for (channel, hop) in hop.iter_mut().enumerate().take(channels) {
        let hop = &mut hop[at..at + part.len()];
        hop.fill(0.0);
        let sources =
            if channels == 2 && sound.len() > 1 { &sound[channel..=channel] } else { &sound[..sound.len().min(2)] };
        for source in sources {
            let samples = source.get(part.start..).unwrap_or_default();
            hop.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sanitize(*sample) / sources.len() as f32);
        }
    }
}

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

    /// Whether it holds a frozen sound.
    pub fn is_frozen(&self) -> bool {
        self.hold().0.held.is_some()
    }

    /// The freeze, the input that it is played from, and that input's sample rate.
    pub(super) fn hold(&self) -> (&Hold, &Tape, f32) {
        let Pipeline { time, clock, .. } = &self.pipelines[self.last_mode as usize];
        (&time.hold, &time.source(&self.capture).input, clock.rate_hz)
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

    /// The transport as it was last set, but with a wrong start of the bar put right.
    pub fn transport(&self) -> Transport {
        self.transport
    }

    /// Takes the edits of single notes, and gives the last ones back, so that nothing is freed here. They apply while the
    /// transport is playing and has a position in samples, and they outlive a reset.
    pub fn swap_note_edits(&mut self, edits: &mut NoteEdits) {
        std::mem::swap(&mut self.edits, edits);
    }

    /// Visits the input's melody in each hop since the `cursor`, and moves that on. Each has its time on the timeline while the
    /// transport plays. About a second is kept.
    pub fn visit_heard(&self, cursor: &mut u64, visit: impl FnMut(Option<f64>, MelodyPoint)) {
        self.trace.visit_heard(cursor, visit);
    }

    /// With MIDI Out on, where in the last block the melody's note changed: from each of these samples on, that key is struck
    /// or none sounds.
    pub fn melody_changes(&self) -> &[(usize, Option<Key>)] {
        &self.melody_out.changes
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

    /// How far the playhead is behind the input.
    pub fn lag_s(&self) -> f32 {
        self.mode.map_or(0.0, |mode| self.pipelines[mode as usize].lag_s())
    }

    /// Moves the playhead to so far behind the input, or as far as there is sound. At 0 it is live. A freeze goes with it.
    pub fn seek(&mut self, lag_s: f32) {
        if let Some(mode) = self.mode {
            self.pipelines[mode as usize].time.seek(lag_s);
        }
    }

    /// Whether the sidechain's last hop held any sound.
    pub fn has_sidechain(&self) -> bool {
        self.sidechain.iter().flatten().any(|sample| *sample != 0.0)
    }

    /// Whether a MIDI note has ever reached it.
    pub fn has_had_notes(&self) -> bool {
        self.has_had_notes
    }

    /// How often a hop has not been finite. Each time the dry sound passed while the stages started afresh. No input is
    /// known to cause that.
    pub fn fault_count(&self) -> u32 {
        self.guard.faults
    }

    /// The stages after the last hop.
    pub fn snapshot(&self) -> Snapshot<'_> {
        self.pipelines[self.mode.unwrap_or(Timing::Studio) as usize].snapshot()
    }

    /// The pitches as they were so long before the last hop, up to about a second.
    pub fn pitches_ago(&self, seconds: f32) -> TracePoint {
        self.trace.ago((seconds / self.clock.hop_s() + 0.5) as usize)
    }

    /// The falling peak levels of the input's channels, and of the output's.
    pub fn peaks(&self) -> [[f32; 2]; 2] {
        self.peaks.map(|pair| [pair[0], pair[self.channels - 1]])
    }

    /// Turns the pruning of inaudible partials off or on, to measure what it saves.
    pub fn set_pruning(&mut self, is_on: bool) {
        self.pipelines.iter_mut().for_each(|pipeline| pipeline.prunes = is_on);
    }

    /// The captured input, and its sample rate, which is lower than a high host's.
    pub fn captured(&self) -> (&Tape, f32) {
        (&self.capture.input, self.pipelines[0].clock.rate_hz)
    }

    /// One or two, as it was made.
    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn sample_rate_hz(&self) -> f32 {
        self.clock.rate_hz
    }

    /// Processes a block of any length in place. The settings hold from its first sample; the engine smooths them.
    /// Channels beyond the engine's own are left as they are.
    pub fn process(&mut self, channels: &mut [&mut [f32]], settings: &Settings) {
        self.process_with_sidechain(channels, &[], settings);
    }

    /// As [`process`](Self::process), with a sidechain of up to two channels. What it lacks in length is silence.
    pub fn process_with_sidechain(&mut self, channels: &mut [&mut [f32]], sidechain: &[&[f32]], settings: &Settings) {
        if let Some(arrival) = self.arrival.take() {
            let has_restarted = self.begin_pass(arrival, settings);
            self.passes.awaits_sound = has_restarted && self.transport.position_samples.is_some_and(|at| at != 0);
        }
        self.run(channels, sidechain, settings, None);
    }

    /// Has the stages start afresh if that cuts nothing, and says whether they will.
    fn begin_pass(&mut self, arrival: Arrival, settings: &Settings) -> bool {
        let is_sustained = (self.is_frozen() && settings.is_on(Setting::Freeze)) || settings.is_on(Setting::Body);
        let latency_samples = |mode: Timing| self.pipelines[mode as usize].bridge.latency_samples();
        self.mode = self.mode.filter(|mode| !self.passes.restarts(arrival, latency_samples(*mode), is_sustained));
        self.mode.is_none()
    }

    fn restart_at_first_sound(&mut self, settings: &Settings) {
        // A playhead that is behind has counted the silence, and keeps its distance.
        if self.lag_s() == 0.0 && self.begin_pass(Arrival::FirstSound, settings) {
            let mode = self.start(settings);
            self.follower.repeat_jump();
            // An edit of the first note takes hold a little ahead of it.
            self.pipelines[mode as usize].place_start(self.follower.time_before(0));
        }
    }

    pub(super) fn make_guide(&mut self) {
        self.pipelines.iter_mut().for_each(Pipeline::make_guide);
    }

    pub(super) fn hop_samples(&self) -> usize {
        self.clock.hop_samples
    }

    /// A `guide` has just processed the mixdown of the same block, which is at most a hop long.
    pub(super) fn run(
        &mut self,
        channels: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        settings: &Settings,
        guide: Option<&Self>,
    ) {
        let _mode = FloatMode::enter();
        let count = channels.len().min(self.channels);
        let channels = &mut channels[..count];
        let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut done = 0;
        self.copies.outdate();
        self.melody_out.changes.clear();
        let inputs = channels.iter().map(|channel| &**channel).chain(sidechain.iter().copied());
        let first_sound = self.passes.find_first_sound(inputs.map(|channel| &channel[..length.min(channel.len())]));
        while done < length {
            if first_sound == Some(done) {
                self.restart_at_first_sound(settings);
            }
            let mode = self.mode.unwrap_or_else(|| self.start(settings));
            self.melody_out.flush(done);
            let end = first_sound.filter(|sample| *sample > done).unwrap_or(length);
            let part = done..end.min(done + self.clock.hop_samples - self.filled);
            done = part.end;
            self.follower.advance(part.len());
            gather(sidechain, part.clone(), self.channels, &mut self.sidechain, self.filled);
            self.exchange(mode, channels, part, settings);
            if self.filled < self.clock.hop_samples {
                continue;
            }
            self.filled = 0;
            self.peaks = self.peaks.map(|pair| pair.map(|peak| sanitize(PEAK_FALL * peak)));
            if self.is_leaving {
                let mode = self.start(settings);
                self.mixers[mode as usize].fade_in();
            } else {
                self.process_hop(mode, settings, guide.map(|guide| &guide.pipelines[mode as usize]));
                self.is_leaving = mode != settings.timing();
            }
        }
    }

    fn process_hop(&mut self, mode: Timing, settings: &Settings, guide: Option<&Pipeline>) {
        let (pipeline, capture) = (&mut self.pipelines[mode as usize], &mut self.capture);
        let is_timed_by_output = self.automation_timing == AutomationTiming::Output;
        self.follower.lead_samples = if is_timed_by_output { pipeline.bridge.latency_samples() } else { 0 };
        let performance = self.follower.take_performance(settings);
        let (settings, performance) =
            self.smoothers[mode as usize].advance(settings, performance, self.automation_timing);
        pipeline.place(capture, self.follower.time_before(self.clock.hop_samples));
        pipeline.analyse(&self.input, settings, capture, guide);
        let motion = pipeline.time.advance(settings, performance.cues, capture);
        let request =
            Request { motion, settings, performance: &performance, side_hop: &self.sidechain, edits: &self.edits };
        pipeline.play(request, capture, guide, &mut self.output);
        self.trace.record(&pipeline.snapshot(), pipeline.live_s());
        self.melody_out.advance(&pipeline.snapshot(), settings);
        if self.guard.catches(&mut self.output) {
            self.recover();
        }
    }

    /// Passes the dry sound while the stages start afresh.
    pub(super) fn recover(&mut self) {
        if let Some(mode) = self.mode {
            self.pipelines[mode as usize].recover(&mut self.capture);
            self.mixers[mode as usize].pass_dry();
        }
    }

    /// Puts a NaN into the stages, and lets the guard act on it.
    #[cfg(test)]
    pub(super) fn spoil(&mut self) {
        self.guard.is_strict = false;
        self.capture.residual.add(0, self.capture.residual.end() - 1, &[f32::NAN]);
    }

    fn start(&mut self, settings: &Settings) -> Timing {
        let mode = settings.timing();
        let last = std::mem::replace(&mut self.last_mode, mode);
        if let Ok([last, next]) = self.pipelines.get_disjoint_mut([last as usize, mode as usize]) {
            std::mem::swap(&mut last.time.hold, &mut next.time.hold);
        }
        let pipeline = &mut self.pipelines[mode as usize];
        if settings.is_on(Setting::Freeze) {
            pipeline.time.hold.detach(&self.capture);
        } else {
            pipeline.time.hold.release();
        }
        pipeline.start(&mut self.capture);
        self.passes.muted_samples =
            if pipeline.time.hold.held.is_some() { 0 } else { pipeline.bridge.latency_samples() };
        self.melody_out.reset();
        self.smoothers[mode as usize].start(settings);
        self.mixers[mode as usize].start(settings);
        self.output.iter_mut().for_each(|channel| channel.fill(0.0));
        (self.mode, self.is_leaving, self.filled) = (Some(mode), false, 0);
        mode
    }

    /// Swaps a part of the host's block, which lies within one hop, for output.
    fn exchange(
        &mut self,
        mode: Timing,
        channels: &mut [&mut [f32]],
        part: std::ops::Range<usize>,
        settings: &Settings,
    ) {
        let (mixer, hop) = (&mut self.mixers[mode as usize], self.filled..self.filled + part.len());
        for (index, input) in self.input.iter_mut().enumerate() {
            let samples = channels.get(index).map_or(&[][..], |channel| &channel[part.clone()]);
            input[hop.clone()].fill(0.0);
            input[hop.clone()].iter_mut().zip(samples).for_each(|(input, sample)| *input = sanitize(*sample));
        }
        let input = self.input.each_ref().map(|channel| &channel[hop.clone()]);
        mixer.aim(settings);
        mixer.mix(input, self.output.each_mut().map(|channel| &mut channel[hop.clone()]), self.automation_timing);
        self.passes.follow(input, self.output.each_mut().map(|channel| &mut channel[hop.clone()]));
        let output = self.output.each_ref().map(|channel| &channel[hop.clone()]);
        for (peak, samples) in self.peaks.as_flattened_mut().iter_mut().zip([input, output].as_flattened()) {
            // Magnitudes sort as their bits do, and the maximum of integers vectorizes.
            *peak = f32::from_bits(
                samples.iter().fold(peak.to_bits() as i32, |top, sample| top.max(sample.abs().to_bits() as i32)) as u32,
            );
        }
        for (channel, output) in channels.iter_mut().zip(output) {
            channel[part.clone()].copy_from_slice(output);
            for (sample, at) in channel[part.clone()].iter_mut().zip(hop.clone()).take_while(|_| self.is_leaving) {
                *sample *= 1.0 - at as f32 / self.clock.hop_samples as f32;
            }
        }
        self.filled = hop.end;
    }
}
