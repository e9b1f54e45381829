//! The sample rates and channels that the engine takes.

use std::fmt;

/// Why an engine cannot be made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetupError {
    SampleRate(f32),
    Channels(usize),
    Stretch(f64),
}

impl fmt::Display for SetupError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate(rate) => write!(out, "a sample rate of {rate} Hz is outside 8000 to 384000 Hz"),
            Self::Channels(count) => write!(out, "{count} channels are not supported; use mono or stereo"),
            Self::Stretch(factor) => write!(out, "a stretch of {factor} is outside 0.1 to 100"),
        }
    }
}

impl std::error::Error for SetupError {}

impl SetupError {
    pub(crate) fn check_stretch(factor: f64) -> Result<(), Self> {
        if super::STRETCH_RANGE.contains(&factor) { Ok(()) } else { Err(Self::Stretch(factor)) }
    }

    pub(crate) fn check(sample_rate_hz: f32, channels: usize) -> Result<(), Self> {
        if !(8000.0..=384_000.0).contains(&sample_rate_hz) {
            return Err(Self::SampleRate(sample_rate_hz));
        }
        if (1..=2).contains(&channels) { Ok(()) } else { Err(Self::Channels(channels)) }
    }
}
