//! A block's way through the engine: cut into hops, played by the pipeline of its mode, and mixed with the input.

use super::Engine;
use crate::dsp::math::sanitize;
use crate::dsp::{Block, FloatMode};
use crate::parameters::{Setting, Settings, Timing};
use crate::pipeline::{Pipeline, Request};
use crate::stream::AutomationTiming;
use crate::stream::passes::Arrival;

/// What is left of a peak after a hop: it falls by about 25 dB a second.
const PEAK_FALL: f32 = 0.9915;

impl Engine {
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

    /// A `guide` has just processed the mixdown of the same block, which is at most a hop long.
    pub(in crate::stream) fn run(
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
    pub(in crate::stream) fn recover(&mut self) {
        if let Some(mode) = self.mode {
            self.pipelines[mode as usize].recover(&mut self.capture);
            self.mixers[mode as usize].pass_dry();
        }
    }

    /// Puts a NaN into the stages, and lets the guard act on it.
    #[cfg(test)]
    pub(in crate::stream) fn spoil(&mut self) {
        self.guard.is_strict = false;
        self.capture.residual.add(0, self.capture.residual.end() - 1, &[f32::NAN]);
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
