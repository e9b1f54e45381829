//! Stretches a whole sound, on the plugin's own stages. The input is heard only a little ahead of the playhead, so the
//! memory does not grow with its length.

use std::ops::RangeInclusive;

use super::guard::Guard;
use super::mixer::LOUDEST;
use super::multichannel::{mix_down, pairs_of};
use super::offline::{OfflineHost, SidechainReader, TimedMidi};
use crate::dsp::math::{gain_of_db, sanitize};
use crate::dsp::{Block, FloatMode, silent_block};
use crate::model::{NoteEdits, Scala};
use crate::pipeline::{Pipeline, Request};
use crate::time::{Capture, Motion};
use crate::{Mode, Setting, Settings, SetupError, Transport};

pub const STRETCH_RANGE: RangeInclusive<f64> = 0.1..=100.0;

/// How far ahead of the playhead the input is heard: enough for a vibrato's cycles, and to plan for an attack.
pub(super) const FORESIGHT_S: f32 = 1.2;
const CAPTURE_S: f32 = 3.0;

/// A pipeline, with the hop that it is about to hear and the one that it has played.
struct Pair {
    pipeline: Pipeline,
    capture: Capture,
    input: Block,
    output: Block,
}

impl Pair {
    fn new(sample_rate_hz: f32, mode: Mode, channels: usize) -> Self {
        let mut pipeline = Pipeline::new(sample_rate_hz, mode.into(), channels);
        let mut capture = Capture::new(pipeline.clock, channels, CAPTURE_S);
        pipeline.start(&mut capture);
        pipeline.place(&capture, Some(0.0));
        let [input, output] = [(); 2].map(|()| silent_block(pipeline.bridge.outer_clock().hop_samples));
        Self { pipeline, capture, input, output }
    }
}

/// Mix, Bypass, Monitor and the playhead's own controls, Keep Vibrato apart, have no meaning here and are ignored.
pub struct Stretcher {
    channels: usize,
    factor: f64,
    settings: Settings,
    /// It has the sound itself, unless that has more than two channels.
    guide: Pair,
    pairs: Vec<Pair>,
    host: OfflineHost,
    edits: NoteEdits,
    guard: Guard,
    heard_samples: u64,
    /// Where the next frame is played, in the stages' samples.
    position: i64,
}

impl Stretcher {
    /// For mono or stereo.
    pub fn new(sample_rate_hz: f32, channels: usize, factor: f64, settings: &Settings) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, channels)?;
        Self::multichannel(sample_rate_hz, channels, factor, settings)
    }

    /// For up to [`MOST_CHANNELS`](crate::MOST_CHANNELS).
    pub fn multichannel(
        sample_rate_hz: f32,
        channels: usize,
        factor: f64,
        settings: &Settings,
    ) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, channels.min(2))?;
        SetupError::check_stretch(factor)?;
        let pair = |width: usize| Pair::new(sample_rate_hz, settings.mode(), width);
        let (pairs, mut guide): (Vec<Pair>, _) =
            (pairs_of(channels)?.into_iter().map(pair).collect(), pair(channels.min(2)));
        if !pairs.is_empty() {
            guide.pipeline.make_guide();
        }
        let Pipeline { clock, schedule, bridge, .. } = &guide.pipeline;
        let (position, host) =
            (clock.samples(1) - clock.samples(schedule.lookahead), OfflineHost::new(bridge.outer_clock(), channels));
        Ok(Self {
            channels,
            factor,
            settings: *settings,
            guide,
            pairs,
            host,
            edits: NoteEdits::default(),
            guard: Guard::new(),
            heard_samples: 0,
            position,
        })
    }

    /// Gives it a sidechain, which is not stretched: it runs beside the output.
    #[must_use]
    pub fn with_sidechain(mut self, read: SidechainReader) -> Self {
        self.host.sidechain = Some(read);
        self
    }

    /// The same for MIDI, in the order of time.
    #[must_use]
    pub fn with_midi(mut self, messages: &[TimedMidi]) -> Self {
        self.host.midi = messages.iter().copied().collect();
        self
    }

    /// Says how many beats a minute the input has, so that a swing of level that is locked to them follows the new tempo.
    #[must_use]
    pub fn with_tempo(mut self, tempo_bpm: Option<f64>) -> Self {
        self.host.follower.set(Transport { tempo_bpm, ..Transport::default() });
        self
    }

    /// Replaces Scale with a Scala file's.
    #[must_use]
    pub fn with_scala(mut self, scala: Option<&Scala>) -> Self {
        self.guide.pipeline.set_scala(scala);
        self
    }

    /// Edits single notes, whose times are the input's.
    #[must_use]
    pub fn with_note_edits(mut self, edits: NoteEdits) -> Self {
        self.edits = edits;
        self
    }

    /// How often a hop has not been finite. Each time a second or so of the input was lost while the stages started afresh.
    pub fn fault_count(&self) -> u32 {
        self.guard.faults
    }

    /// Takes the next block of each channel, and hands `write` all the output that is ready.
    pub fn push<E>(&mut self, channels: &[&[f32]], mut write: impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        let (channels, hop) = (&channels[..channels.len().min(self.channels)], self.guide.input[0].len());
        for index in 0..channels.iter().map(|channel| channel.len()).min().unwrap_or(0) {
            let (at, samples) =
                ((self.heard_samples % hop as u64) as usize, channels.iter().map(|channel| sanitize(channel[index])));
            if self.pairs.is_empty() {
                self.guide.input.iter_mut().zip(samples).for_each(|(hop, sample)| hop[at] = sample);
            } else {
                [self.guide.input[0][at], self.guide.input[1][at]] = mix_down(samples.clone());
                self.pairs
                    .iter_mut()
                    .flat_map(|pair| &mut pair.input)
                    .zip(samples)
                    .for_each(|(hop, sample)| hop[at] = sample);
            }
            self.heard_samples += 1;
            if at + 1 == hop {
                self.advance(i64::MAX, &mut write)?;
            }
        }
        Ok(())
    }

    /// Hands `write` the rest. In all, the output has the input's length times the factor, to the nearest sample.
    pub fn finish<E>(mut self, mut write: impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        let length = (self.heard_samples as f64 * self.factor).round() as i64;
        while self.output_position() < length {
            self.advance(length, &mut write)?;
        }
        Ok(())
    }

    /// Where in the output the hop lies that the next frame finishes.
    fn output_position(&self) -> i64 {
        let Pipeline { clock, schedule, bridge, .. } = &self.guide.pipeline;
        (self.position - clock.samples(schedule.settling) - 2 * bridge.delay() as i64) * bridge.factor() as i64
    }

    /// Hears the gathered hop, and plays as far as that allows.
    fn advance<E>(&mut self, length: i64, write: &mut impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        self.hear();
        let (clock, delay) = (self.guide.pipeline.clock, self.guide.pipeline.bridge.delay() as f64);
        // At its own speed the playhead has nothing to plan, and stays live.
        let foresight = if self.factor == 1.0 { 0.0 } else { f64::from(FORESIGHT_S * clock.rate_hz) };
        loop {
            let (position, start) = ((self.position as f64 - delay) / self.factor + delay, self.output_position());
            if start >= length || position + foresight > self.guide.capture.live() as f64 {
                return Ok(());
            }
            self.play(Motion { position, speed: (1.0 / self.factor) as f32, is_held: false, has_jumped: false });
            let [from, to] = [-start, length.saturating_sub(start)]
                .map(|at| at.clamp(0, self.guide.output[0].len() as i64) as usize);
            if from < to {
                let pairs = if self.pairs.is_empty() { std::slice::from_mut(&mut self.guide) } else { &mut self.pairs };
                let (gain, mut parts) = (gain_of_db(self.settings.get(Setting::Gain)), [&[][..]; crate::MOST_CHANNELS]);
                for (part, channel) in parts.iter_mut().zip(pairs.iter_mut().flat_map(|pair| &mut pair.output)) {
                    channel.iter_mut().for_each(|sample| *sample = (*sample * gain).clamp(-LOUDEST, LOUDEST));
                    *part = &channel[from..to];
                }
                write(&parts[..self.channels])?;
            }
        }
    }

    fn hear(&mut self) {
        let _mode = FloatMode::enter();
        let Self { guide, pairs, settings, .. } = self;
        guide.pipeline.analyse(&guide.input, settings, &mut guide.capture, None);
        pairs
            .iter_mut()
            .for_each(|pair| pair.pipeline.analyse(&pair.input, settings, &mut pair.capture, Some(&guide.pipeline)));
        pairs.iter_mut().chain([guide]).flat_map(|pair| &mut pair.input).for_each(|channel| channel.fill(0.0));
    }

    fn play(&mut self, motion: Motion) {
        let Self { guide, pairs, settings, host, edits, guard, .. } = self;
        let performance = host.advance(self.position as f64 / f64::from(guide.pipeline.clock.rate_hz), settings);
        let _mode = FloatMode::enter();
        let request = Request { motion, settings, performance: &performance, side_hop: &host.side_hop, edits };
        guide.pipeline.play(request, &guide.capture, None, &mut guide.output);
        for Pair { pipeline, capture, output, .. } in &mut *pairs {
            pipeline.play(request, capture, Some(&guide.pipeline), output);
        }
        let outputs = pairs.iter_mut().chain([&mut *guide]).map(|pair| &mut pair.output);
        if outputs.fold(false, |any, output| any | guard.catches(output)) {
            pairs.iter_mut().chain([&mut *guide]).for_each(|pair| pair.pipeline.recover(&mut pair.capture));
        }
        self.position += guide.pipeline.clock.samples(1);
    }
}
