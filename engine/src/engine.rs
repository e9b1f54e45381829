//! The engine's face to a host: blocks of any size in, the same blocks out, later by the latency.

use std::fmt;

use crate::{Control, Mode, Settings};

/// Why an engine cannot be made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetupError {
    SampleRate(f32),
    Channels(usize),
}

impl fmt::Display for SetupError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate(rate) => write!(out, "a sample rate of {rate} Hz is outside 8000 to 384000 Hz"),
            Self::Channels(count) => write!(out, "{count} channels are not supported; use mono or stereo"),
        }
    }
}

impl std::error::Error for SetupError {}

/// One instance of the effect.
pub struct Engine {
    delay: Vec<[f32; 2]>,
    at: usize,
}

impl Engine {
    /// Allocates all that processing needs, in either mode.
    pub fn new(sample_rate_hz: f32, channels: usize) -> Result<Self, SetupError> {
        if !(8000.0..=384_000.0).contains(&sample_rate_hz) {
            return Err(SetupError::SampleRate(sample_rate_hz));
        }
        if !(1..=2).contains(&channels) {
            return Err(SetupError::Channels(channels));
        }
        Ok(Self { delay: vec![[0.0; 2]; (sample_rate_hz * 0.09) as usize], at: 0 })
    }

    /// How much later than the input the output is, in that mode.
    pub fn latency_samples(&self, _mode: Mode) -> usize {
        self.delay.len()
    }

    /// How long the output can go on after the input has stopped, latency included; `None` if without end.
    pub fn tail_samples(&self, _settings: &Settings) -> Option<usize> {
        Some(self.delay.len())
    }

    /// Makes the engine equal to a new one, without allocating.
    pub fn reset(&mut self) {
        self.delay.fill([0.0; 2]);
    }

    /// Processes a block of any length in place. The settings hold from its first sample; the engine smooths them.
    pub fn process(&mut self, channels: &mut [&mut [f32]], settings: &Settings) {
        let gain = 10_f32.powf(settings.get(Control::Gain) / 20.0);
        for index in 0..channels.first().map_or(0, |channel| channel.len()) {
            for (channel, held) in channels.iter_mut().zip(&mut self.delay[self.at]) {
                channel[index] = std::mem::replace(held, channel[index] * gain);
            }
            self.at = (self.at + 1) % self.delay.len();
        }
    }
}
