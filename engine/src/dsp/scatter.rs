//! New noise with the color of old. Noise that is slowed down as it is turns into a cloud of whistles.

use std::ops::Range;

use super::math::{TINY, turn};
use super::{Fourier, Phasor};

/// The bins to each side that a bin's power is averaged with. Fewer keep the whistles; more blur the color.
const REACH_BINS: usize = 6;
const SEED: u64 = 1;

pub struct Scatter {
    random: fastrand::Rng,
    gain: f32,
    /// The power of each bin of noise; negative for other bins.
    powers: Vec<f32>,
}

impl Scatter {
    /// For spectra that `fourier` plays `step_samples` apart.
    pub fn new(fourier: &Fourier, step_samples: usize) -> Self {
        let (gain, powers) = (fourier.noise_gain(step_samples), vec![0.0; fourier.bin_count()]);
        Self { random: fastrand::Rng::with_seed(SEED), gain, powers }
    }

    pub fn reset(&mut self) {
        self.random.seed(SEED);
    }

    /// Gives the `noisy` bins their neighbours' mean power and a random phase, the same in both channels.
    pub fn renew(&mut self, bins: &mut [Phasor], noisy: impl Iterator<Item = Range<usize>>) {
        self.powers.fill(-1.0);
        noisy.flatten().for_each(|bin| self.powers[bin] = bins[bin].power());
        for (index, bin) in bins.iter_mut().enumerate().filter(|(index, _)| self.powers[*index] >= 0.0) {
            // The reach shrinks towards the bass, where a color is steep.
            let reach = REACH_BINS.min(index / 4);
            let near = &self.powers[index - reach..(index + reach + 1).min(self.powers.len())];
            let (sum, count) = near
                .iter()
                .fold((0.0, 0.0), |(sum, count), power| (sum + power.max(0.0), count + f32::from(*power >= 0.0)));
            *bin = *bin
                * (turn(self.random.f32()) * (self.gain * (sum / count).sqrt() / (self.powers[index] + TINY).sqrt()));
        }
    }
}
