//! Stretches a whole sound, on the plugin's own stages. The input is heard only a little ahead of the playhead, so the
//! memory does not grow with its length.

use std::ops::RangeInclusive;

use crate::clock::{Clock, Schedule};
use crate::dsp::math::gain_of_db;
use crate::dsp::{Block, silent_block};
use crate::engine::sanitize;
use crate::mixer::LOUDEST;
use crate::model::Cues;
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
    clock: Clock,
    schedule: Schedule,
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
    /// The output's position of the next frame.
    position: i64,
}

impl Stretcher {
    pub fn new(sample_rate_hz: f32, channels: usize, factor: f64, settings: &Settings) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, channels)?;
        if !STRETCH_RANGE.contains(&factor) {
            return Err(SetupError::Stretch(factor));
        }
        let (clock, schedule) = (Clock::new(sample_rate_hz), Schedule::of(settings.mode()));
        let (mut pipeline, mut capture) =
            (Pipeline::new(clock, settings.mode(), channels), Capture::new(clock, channels, CAPTURE_S));
        pipeline.start(settings, &mut capture);
        let (input, output) = (silent_block(clock.hop_samples), silent_block(clock.hop_samples));
        let position = -clock.samples(schedule.lookahead);
        Ok(Self {
            clock,
            schedule,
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

    /// Takes the next block of each channel, and hands `write` all the output that is ready.
    pub fn push<E>(&mut self, channels: &[&[f32]], mut write: impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        for index in 0..channels.iter().map(|channel| channel.len()).min().unwrap_or(0) {
            let at = (self.heard_samples % self.clock.hop_samples as u64) as usize;
            for (hop, channel) in self.input.iter_mut().zip(channels).take(self.channels) {
                hop[at] = sanitize(channel[index]);
            }
            self.heard_samples += 1;
            if at + 1 == self.clock.hop_samples {
                self.advance(i64::MAX, &mut write)?;
            }
        }
        Ok(())
    }

    /// Hands `write` the rest. In all, the output has the input's length times the factor, to the nearest sample.
    pub fn finish<E>(mut self, mut write: impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        let length = (self.heard_samples as f64 * self.factor).round() as i64;
        while self.position - self.clock.samples(self.schedule.settling) < length {
            self.advance(length, &mut write)?;
        }
        Ok(())
    }

    /// Hears the gathered hop, and plays as far as that allows.
    fn advance<E>(&mut self, length: i64, write: &mut impl FnMut(&[&[f32]]) -> Result<(), E>) -> Result<(), E> {
        self.pipeline.listen(&mut self.input, &self.settings, &mut self.capture);
        self.input.iter_mut().for_each(|channel| channel.fill(0.0));
        let gain = gain_of_db(self.settings.get(Control::Gain));
        loop {
            let (position, start) =
                (self.position as f64 / self.factor, self.position - self.clock.samples(self.schedule.settling));
            if start >= length || position + f64::from(FORESIGHT_S * self.clock.rate_hz) > self.capture.live() as f64 {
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
                Cues::default(),
                &self.capture,
                &mut self.side_hop,
                &mut self.output,
            );
            self.position += self.clock.samples(1);
            if start >= 0 {
                self.output.iter_mut().flatten().for_each(|sample| *sample = (*sample * gain).clamp(-LOUDEST, LOUDEST));
                let count = (length - start).min(self.clock.samples(1)) as usize;
                write(&self.output.each_ref().map(|channel| &channel[..count])[..self.channels])?;
            }
        }
    }
}
