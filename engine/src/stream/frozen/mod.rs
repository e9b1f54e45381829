//! A freeze on its way into a project and out of it.
//!
//! `mirror` brings it from the audio thread, and `sound` is what is saved. Here it is analysed again for an engine.

mod mirror;
mod sound;

use rustfft::FftPlanner;

pub use mirror::{FrozenMirror, Mirrored};
pub use sound::{FrozenSound, FrozenSoundError};

use super::SetupError;
use crate::dsp::math::sanitize;
use crate::dsp::{Complex32, FloatMode, silent_block};
use crate::pipeline::Pipeline;
use crate::time::{Capture, KEPT_S};
use crate::{Mode, Settings};

/// A frozen sound, analysed for engines of one sample rate and count of channels.
pub struct PreparedFreeze {
    pub(super) setup: (f32, usize),
    pub(super) capture: Box<Capture>,
    /// None once an engine has taken it.
    pub(super) place: Option<i64>,
}

impl PreparedFreeze {
    /// This allocates, and takes as long as three seconds of processing do. Of the settings, Source counts.
    pub fn new(
        sound: &FrozenSound,
        sample_rate_hz: f32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, channels)?;
        let _mode = FloatMode::enter();
        let mut pipeline = Pipeline::new(sample_rate_hz, Mode::Studio.into(), channels);
        let mut capture = Box::new(Capture::compact(pipeline.clock, channels, KEPT_S));
        pipeline.prunes = false;
        pipeline.start(&mut capture);

        // Only so much fits around the place.
        let reach = (0.5 * KEPT_S * sound.rate_hz) as usize;
        let part = sound.place.saturating_sub(reach)..sound.channels[0].len().min(sound.place + reach);
        let (left, right) = (&sound.channels[0][part.clone()], &sound.channels[sound.channels.len() - 1][part.clone()]);
        let pairs = left.iter().zip(right).map(|(left, right)| match channels {
            1 => Complex32::from(0.5 * (left + right)),
            _ => Complex32::new(*left, *right),
        });
        let mut hop = silent_block(pipeline.bridge.outer_clock().hop_samples);
        for pairs in resample(pairs.collect(), sample_rate_hz / sound.rate_hz).chunks_exact(hop[0].len()) {
            for (at, pair) in pairs.iter().enumerate() {
                (hop[0][at], hop[1][at]) = (sanitize(pair.re), if channels == 2 { sanitize(pair.im) } else { 0.0 });
            }
            pipeline.analyse(&hop, settings, &mut capture, None);
        }
        let place = ((sound.place - part.start) as f32 * pipeline.clock.rate_hz / sound.rate_hz) as i64
            + pipeline.bridge.delay() as i64;
        Ok(Self { setup: (sample_rate_hz, channels), capture, place: Some(place) })
    }
}

/// Makes a sound `ratio` times as many samples long, by cutting or padding its spectrum.
fn resample(mut sound: Vec<Complex32>, ratio: f32) -> Vec<Complex32> {
    let (from, to) = (sound.len(), (sound.len() as f64 * f64::from(ratio)).round() as usize);
    if from == to {
        return sound;
    }
    let (mut planner, mut resampled) = (FftPlanner::new(), vec![Complex32::ZERO; to]);
    planner.plan_fft_forward(from).process(&mut sound);
    for bin in 1..from.min(to) / 2 {
        (resampled[bin], resampled[to - bin]) = (sound[bin] / from as f32, sound[from - bin] / from as f32);
    }
    planner.plan_fft_inverse(to).process(&mut resampled);
    resampled
}
