//! New noise with the color of old. Noise that is slowed down as it is turns into a cloud of whistles.

use std::ops::Range;

use super::math::{TINY, turn};
use super::{Fourier, Phasor, vectorized};

/// The bins to each side that a bin's power is averaged with. What their mean varies by chance lingers when it is slowed,
/// as a whistle; more bins blur the color.
const REACH_BINS: usize = 8;
const SEED: u64 = 1;

pub struct Scatter {
    random: fastrand::Rng,
    gain: f32,
    /// For each bin, and for the reach beyond the last: its power and 1 if it is noise, and else zeros.
    powers: Vec<f32>,
    counts: Vec<f32>,
    angles: Vec<f32>,
}

impl Scatter {
    /// For spectra that `fourier` plays `step_samples` apart.
    pub fn new(fourier: &Fourier, step_samples: usize) -> Self {
        let (gain, powers) = (fourier.noise_gain(step_samples), vec![0.0; fourier.bin_count() + REACH_BINS]);
        Self { random: fastrand::Rng::with_seed(SEED), gain, counts: powers.clone(), angles: powers.clone(), powers }
    }

    pub fn reset(&mut self) {
        self.random.seed(SEED);
    }

    /// Gives the `noisy` bins their neighbours' mean power and a random phase, the same in both channels.
    pub fn renew(&mut self, bins: &mut [Phasor], noisy: impl Iterator<Item = Range<usize>>) {
        let Self { random, gain, powers, counts, angles } = self;
        counts.fill(0.0);
        noisy.flatten().for_each(|bin| (counts[bin], angles[bin]) = (1.0, random.f32()));
        vectorized(
            #[inline(always)]
            || scatter(bins, powers, counts, angles, *gain),
        );
    }
}

#[inline(always)]
fn scatter(bins: &mut [Phasor], powers: &mut [f32], counts: &[f32], angles: &[f32], gain: f32) {
    const RUN: usize = 64;
    powers.iter_mut().zip(&*bins).zip(counts).for_each(|((power, bin), count)| *power = count * bin.power());
    // The reach shrinks towards the bass, where a color is steep.
    let (mut start, length) = (0, bins.len());
    while start < length {
        let reach = REACH_BINS.min(start / 4);
        let run = start..length.min(start + if reach < REACH_BINS { 4 } else { RUN });
        let mut sums = [[0.0; RUN], [TINY; RUN]];
        for from in start - reach..=start + reach {
            for (sums, values) in sums.iter_mut().zip([&*powers, counts]) {
                sums.iter_mut().zip(&values[from..][..run.len()]).for_each(|(sum, value)| *sum += value);
            }
        }
        let own = powers[run.clone()].iter().zip(&counts[run.clone()]).zip(&angles[run.clone()]);
        for ((bin, ((power, count), angle)), (sum, near)) in
            bins[run.clone()].iter_mut().zip(own).zip(sums[0].iter().zip(&sums[1]))
        {
            let level = count * gain * (sum / near).sqrt() / (power + TINY).sqrt();
            *bin = *bin * (turn(*angle) * level + (1.0 - count));
        }
        start = run.end;
    }
}
