//! Stretches a whole sound, on the plugin's own stages. The input is heard only a little ahead of the playhead, so the
//! memory does not grow with its length.

use std::ops::RangeInclusive;

use super::mixer::LOUDEST;
use crate::dsp::math::{gain_of_db, sanitize};
use crate::dsp::{Block, silent_block};
use crate::model::{Performance, Scala};
use crate::pipeline::Pipeline;
use crate::time::{Capture, Motion};
use crate::{Control, Settings, SetupError};

pub const STRETCH_RANGE: RangeInclusive<f64> = 0.1..=100.0;

/// How far ahead of the playhead the input is heard: enough for a vibrato's cycles, and to plan for an attack.
const FORESIGHT_S: f32 = 1.2;
const CAPTURE_S: f32 = 3.0;

/// Fills silent blocks, one for each of the stretcher's channels, with the sidechain's next samples.
pub type SidechainReader = Box<dyn FnMut(&mut [&mut [f32]]) + Send>;

/// Mix, Bypass and the playhead's own controls, Keep Vibrato apart, have no meaning here and are ignored.
pub struct Stretcher {
    channels: usize,
    factor: f64,
    settings: Settings,
    pipeline: Pipeline,
    capture: Capture,
    input: Block,
    sidechain: Option<SidechainReader>,
    side_hop: Block,
    output: Block,
    heard_samples: u64,
    /// Where the next frame is played, in the stages' samples.
    position: i64,
}

impl Stretcher {
    pub fn new(sample_rate_hz: f32, channels: usize, factor: f64, settings: &Settings) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, channels)?;
        if !STRETCH_RANGE.contains(&factor) {
            return Err(SetupError::Stretch(factor));
        }
        let mut pipeline = Pipeline::new(sample_rate_hz, settings.mode(), channels);
        let mut capture = Capture::new(pipeline.clock, channels, CAPTURE_S);
        pipeline.start(&mut capture);
        let [input, output] = [(); 2].map(|()| silent_block(pipeline.bridge.outer_clock().hop_samples));
        let position = pipeline.clock.samples(1) - pipeline.clock.samples(pipeline.schedule.lookahead);
        Ok(Self {
            channels,
            factor,
            settings: *settings,
            pipeline,
            capture,
            input,
            sidechain: None,
            side_hop: output.clone(),
            output,
            heard_samples: 0,
            position,
        })
    }

    /// Gives it a sidechain, which is not stretched: it runs beside the output.
    #[must_use]
    pub fn with_sidechain(self, read: SidechainReader) -> Self {
        Self { sidechain: Some(read), ..self }
    }

    /// Replaces Scale with a Scala file's.
    #[must_use]
    pub fn with_scala(mut self, scala: Option<&Scala>) -> Self {
        self.pipeline.set_scala(scala);
        self
    }

    /// Takes the next block of each channel, and hands `write` all the output that is ready.
    pub fn push<E>(&mut self, channels: &[&[f32]], mut write: impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        for index in 0..channels.iter().map(|channel| channel.len()).min().unwrap_or(0) {
            let at = (self.heard_samples % self.output[0].len() as u64) as usize;
            for (hop, channel) in self.input.iter_mut().zip(channels).take(self.channels) {
                hop[at] = sanitize(channel[index]);
            }
            self.heard_samples += 1;
            if at + 1 == self.output[0].len() {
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
        let Pipeline { clock, schedule, bridge, .. } = &self.pipeline;
        (self.position - clock.samples(schedule.settling) - 2 * bridge.delay() as i64) * bridge.factor() as i64
    }

    /// Hears the gathered hop, and plays as far as that allows.
    fn advance<E>(&mut self, length: i64, write: &mut impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        self.pipeline.analyse(&self.input, &self.settings, &mut self.capture);
        self.input.iter_mut().for_each(|channel| channel.fill(0.0));
        let (gain, delay) = (gain_of_db(self.settings.get(Control::Gain)), self.pipeline.bridge.delay() as f64);
        // At its own speed the playhead has nothing to plan, and stays live.
        let foresight = if self.factor == 1.0 { 0.0 } else { f64::from(FORESIGHT_S * self.pipeline.clock.rate_hz) };
        loop {
            let (position, start) = ((self.position as f64 - delay) / self.factor + delay, self.output_position());
            if start >= length || position + foresight > self.capture.live() as f64 {
                return Ok(());
            }
            let motion = Motion { position, speed: (1.0 / self.factor) as f32, is_held: false, has_jumped: false };
            self.side_hop.iter_mut().for_each(|channel| channel.fill(0.0));
            if let Some(read) = &mut self.sidechain {
                read(&mut self.side_hop.each_mut().map(Vec::as_mut_slice)[..self.channels]);
                self.side_hop.iter_mut().flatten().for_each(|sample| *sample = sanitize(*sample));
            }
            self.pipeline.play(
                motion,
                &self.settings,
                &Performance::default(),
                &self.capture,
                &self.side_hop,
                &mut self.output,
            );
            self.position += self.pipeline.clock.samples(1);
            let part =
                [-start, length.saturating_sub(start)].map(|at| at.clamp(0, self.output[0].len() as i64) as usize);
            if part[0] < part[1] {
                self.output.iter_mut().flatten().for_each(|sample| *sample = (*sample * gain).clamp(-LOUDEST, LOUDEST));
                write(&self.output.each_ref().map(|channel| &channel[part[0]..part[1]])[..self.channels])?;
            }
        }
    }
}
