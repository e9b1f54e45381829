//! Targets to audio. All layers sound at once.
//!
//! - `lead` plays the lead on the oscillator bank.
//! - `vocoder` plays the residual with a phase-locked vocoder, which moves what is pitched in it.
//! - `noise` plays it instead, in a short window, while nothing in it is pitched. Both use `phase_lock` and `placer`.
//! - `tracks` plays a sound that is known as partials, all of them on the bank.

mod lead;
mod noise;
mod phase_lock;
mod placer;
mod tracks;
mod vocoder;

pub use crate::deprecated::synthesis::*;
pub use crate::dsp::bank::{MAX_PARTIALS, OscillatorBank};
pub(crate) use tracks::TrackPlayer;

use crate::dsp::math::lerp;
use crate::dsp::stopwatch::{Stage, lap};
use crate::dsp::{Block, Clock, Framing, Overlap, Tape};
use crate::model::{LATEST_VOICE_S, LONGEST_DELAY_S, Layer, MeasuredFrame, Onset, Part, Schedule, Targets};
use lead::LeadPlayer;
use noise::NoisePlayer;
use vocoder::Vocoder;

/// How a frame follows the one that was played before it.
#[derive(Clone, Copy)]
struct Step {
    /// Whether the playhead has leapt here, so that what sounded before should fade out.
    has_jumped: bool,
    /// Whether it lies one hop later at the input's own speed, so that its waveform is played as it is.
    is_even: bool,
}

/// The lead's power, and what the filters have done to it. All layers are filtered as one sound, which keeps its loudness.
#[derive(Clone, Copy)]
struct Balance {
    lead_power: f32,
    lead_shading: f32,
}

/// The sound that frames were measured in.
#[derive(Clone, Copy)]
pub(crate) struct Waveforms<'a> {
    /// Without it, the vocoder has its long window alone.
    pub input: Option<&'a Tape>,
    pub residual: &'a Tape,
}

pub(crate) struct Synthesizer {
    clock: Clock,
    schedule: Schedule,
    lead: LeadPlayer,
    vocoder: Vocoder,
    noise: NoisePlayer,
    /// The lead, the vocoder and the DC offset.
    sum: Overlap,
    noise_sum: Overlap,
    /// In its first channel, the share of each sample's residual that the vocoder has played.
    coverage: Overlap,
    state: State,
}

#[derive(Default)]
struct State {
    position: Option<i64>,
    /// For how many hops in a row the residual has been pitched.
    pitched_hops: usize,
    offset: [f32; 2],
}

impl Synthesizer {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let reach = (schedule.ensemble.write.1 * clock.hop_samples)
            .max(((LONGEST_DELAY_S + LATEST_VOICE_S) * clock.rate_hz) as usize);
        let overlap = || Overlap::new(schedule.settling * clock.hop_samples + reach);
        Self {
            clock,
            schedule,
            lead: LeadPlayer::new(clock, channels),
            vocoder: Vocoder::new(clock, schedule, channels),
            noise: NoisePlayer::new(clock, schedule.residual, channels),
            sum: overlap(),
            noise_sum: overlap(),
            coverage: overlap(),
            state: State::default(),
        }
    }

    pub fn reset(&mut self) {
        self.lead.reset();
        self.vocoder.reset();
        self.noise.reset();
        [&mut self.sum, &mut self.noise_sum, &mut self.coverage].into_iter().for_each(Overlap::reset);
        self.state = State::default();
    }

    /// Plays a frame, and gives the hop of output that is now final. A `guide` has just played other channels of the
    /// same sound, and these are moved as those were.
    pub fn play(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        has_jumped: bool,
        Waveforms { input, residual }: Waveforms,
        guide: Option<&Self>,
        out: &mut Block,
    ) {
        let travelled = self.state.position.replace(frame.position).map(|before| frame.position - before);
        let is_even = frame.speed == 1.0 && travelled.is_none_or(|samples| samples == self.clock.samples(1));
        let (step, last_hop) = (Step { has_jumped, is_even }, (self.schedule.settling - 1) * self.clock.hop_samples);
        self.vocoder.begin(frame, targets, input, guide.map(|guide| &guide.vocoder));
        let rotation = |part: usize, hz: f32| self.vocoder.rotation_now(part, hz, frame.position);
        self.lead.play(frame, targets, step, (rotation, |hz| self.vocoder.share_of_bank(hz)), &mut self.sum, last_hop);
        self.play_offset(frame, targets, last_hop);
        let balance = Balance { lead_power: frame.lead.taken_power(), lead_shading: self.lead.shading() };

        self.state.pitched_hops = if frame.rest.idle_hops == 0 { self.state.pitched_hops + 1 } else { 0 };
        if self.state.pitched_hops <= self.schedule.overlap_hops() {
            let out = self.noise_sum.from(self.start_of(self.schedule.residual));
            self.noise.play(frame, targets, balance, residual, guide.map(|guide| &guide.noise), out);
        } else {
            self.noise.reset();
        }
        lap(Stage::Bank);
        let partial = |part: usize, index: usize| self.lead.partial(part, index);
        self.vocoder.move_peaks(frame, targets, balance, input, partial, guide.map(|guide| &guide.vocoder));
        self.vocoder.play(&mut self.sum, &mut self.coverage);
        self.finish(out);
        lap(Stage::Peaks);
    }

    /// Visits the frequency and amplitude of each partial that `frame` was played with.
    pub fn visit_partials(&self, frame: &MeasuredFrame, targets: &Targets, mut visit: impl FnMut(f32, f32)) {
        self.visit_layers(frame, targets, |layer, hz, amplitude| {
            if matches!(layer, Layer::Lead | Layer::Rest) {
                visit(hz, amplitude);
            }
        });
    }

    /// The same with their layers, and each patch of noise too.
    pub fn visit_layers(&self, frame: &MeasuredFrame, targets: &Targets, mut visit: impl FnMut(Layer, f32, f32)) {
        self.lead.visit_partials(|hz, amplitude| visit(Layer::Lead, hz, amplitude));
        let has_vocoder = frame.rest.idle_hops <= self.schedule.overlap_hops();
        if has_vocoder {
            self.vocoder.visit_partials(frame, targets, |hz, amplitude| visit(Layer::Rest, hz, amplitude));
        }
        let age_s = frame.onset.map_or(f32::MAX, |onset| (frame.position - onset.position) as f32 / self.clock.rate_hz);
        let (layer, gain) = if Onset::share(age_s) > 0.0 {
            (Layer::Transients, targets.layers.transients)
        } else {
            (Layer::Noise, targets.layers.noise)
        };
        let gain = gain * Part::total_gain(&targets.parts);
        if !has_vocoder && let Some(bins) = self.noise.bins() {
            return bins.for_each(|(hz, amplitude)| visit(layer, hz, gain * amplitude));
        }
        let color = &targets.foreground(frame).color;
        for peak in frame.rest.spectrum.peaks.iter().filter(|peak| !has_vocoder || !peak.is_partial()) {
            let hz = peak.frequency_hz * color.slide;
            visit(layer, hz, gain * color.shade(hz) * peak.power.sqrt());
        }
    }

    /// The amplitude that a partial of `frame`'s foreground would have been given at a frequency.
    pub fn color_at(&self, frame: &MeasuredFrame, targets: &Targets, hz: f32) -> f32 {
        let scale = if frame.has_lead() { self.lead.scale() } else { self.vocoder.scale() * targets.layers.partials };
        scale * targets.foreground(frame).color.at(hz)
    }

    fn play_offset(&mut self, frame: &MeasuredFrame, targets: &Targets, start: usize) {
        let now = frame.offset.map(|offset| offset * targets.passing_gain());
        let (before, step) = (std::mem::replace(&mut self.state.offset, now), 1.0 / self.clock.hop_samples as f32);
        for (out, (from, to)) in self.sum.from(start).into_iter().zip(before.into_iter().zip(now)) {
            let samples = out[..self.clock.hop_samples].iter_mut().zip(1_i32..);
            samples.for_each(|(sample, at)| *sample += lerp(from, to, at as f32 * step));
        }
    }

    fn finish(&mut self, out: &mut Block) {
        let [coverage, _] = self.coverage.from(0);
        for ((out, sum), noise) in out.iter_mut().zip(self.sum.from(0)).zip(self.noise_sum.from(0)) {
            for (((out, sum), noise), covered) in out.iter_mut().zip(sum).zip(noise).zip(&*coverage) {
                *out = *sum + (1.0 - covered) * *noise;
            }
        }
        for overlap in [&mut self.sum, &mut self.noise_sum, &mut self.coverage] {
            overlap.advance(self.clock.hop_samples);
        }
    }

    /// Where in the unfinished output a transform's piece begins.
    fn start_of(&self, framing: Framing) -> usize {
        (self.schedule.settling - framing.delay - framing.write.0) * self.clock.hop_samples
    }
}
