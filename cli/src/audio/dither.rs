//! Triangular dither for integers of 16 bits and fewer, so that their rounding is heard as a steady hiss and not as
//! distortion. Sound that fits them as it is gets none, and neither does silence.

use super::Encoding;

/// A sample this near an integer, in steps, is one. Processing that changes nothing stays well within it.
const ROUNDING: f32 = 0.1;
/// Changed sound never has so many of those in a row by chance.
const UNCHANGED_RUN: u8 = 32;

pub struct Dither {
    full_scale: f32,
    /// For each channel, how many more samples get it.
    remaining: Vec<u8>,
    random: fastrand::Rng,
}

impl Dither {
    /// None where the encoding is wide enough without.
    pub fn new(encoding: Encoding, channels: usize) -> Option<Self> {
        let full_scale = (8.0 * encoding.bytes() as f32 - 1.0).exp2();
        (encoding.bytes() <= 2).then(|| Self {
            full_scale,
            remaining: vec![0; channels],
            random: fastrand::Rng::with_seed(1),
        })
    }

    pub fn add(&mut self, interleaved: &mut [f32]) {
        for frame in interleaved.chunks_mut(self.remaining.len().max(1)) {
            for (sample, remaining) in frame.iter_mut().zip(&mut self.remaining) {
                let steps = *sample * self.full_scale;
                *remaining =
                    if (steps - steps.round()).abs() > ROUNDING { UNCHANGED_RUN } else { remaining.saturating_sub(1) };
                if *remaining > 0 {
                    *sample += (self.random.f32() - self.random.f32()) / self.full_scale;
                }
            }
        }
    }
}
