//! How well the sound repeats at each lag: a normalized correlation, built up one hop at a time.
//!
//! Each lag has its own window, two periods long, so a high note is judged as quickly as it can be and a low one as
//! slowly as it must be.

use super::decimator::Decimator;
use crate::dsp::math::{TINY, hann};
use crate::dsp::period::LOWEST_HZ;
use crate::dsp::{Clock, vectorized};

/// With a shorter window, a ringing formant passes for a high note.
const SHORTEST_WINDOW_S: f32 = 0.02;
/// Lags that share one window.
const GROUP: usize = 16;

/// The weights of the last hops, from the newest that counts.
struct Window {
    age: usize,
    weights: Vec<f32>,
}

pub struct Autocorrelation {
    /// From -1 to 1, for each lag.
    pub correlation: Vec<f32>,
    block: usize,
    /// The energy of the block that ends at each sample, newest first.
    energies: Vec<f32>,
    /// For each of the last hops, its products with the sound at every lag.
    products: Vec<Vec<f32>>,
    windows: Vec<Window>,
}

impl Autocorrelation {
    /// The windows are centred `lookahead` hops before the newest sample, or earlier where they are too long for that.
    pub fn new(clock: Clock, sound: &Decimator, lookahead: usize) -> Self {
        let (rate_hz, block) = (sound.rate_hz, sound.hop_samples);
        let lags = ((rate_hz / LOWEST_HZ) as usize + 2).next_multiple_of(GROUP);
        let window = |group: usize| {
            let lag = ((group * GROUP + GROUP / 2) as f32) / block as f32;
            let reach = lag.max(0.5 * SHORTEST_WINDOW_S / clock.hop_s()) + 0.5;
            // A product belongs halfway between its two samples.
            let centre = (lookahead as f32 - 0.5 * lag).max(0.5 * reach) - 0.5;
            let age = (centre - reach).ceil().max(0.0) as usize;
            let weights =
                (age..=(centre + reach) as usize).map(|age| hann((age as f32 - centre) / reach).max(0.0).sqrt());
            Window { age, weights: weights.collect() }
        };
        let windows: Vec<Window> = (0..lags / GROUP).map(window).collect();
        let hops = windows.iter().map(|window| window.age + window.weights.len()).max().unwrap_or(1);
        Self {
            correlation: vec![0.0; lags],
            block,
            energies: vec![0.0; lags + hops * block],
            products: vec![vec![0.0; lags.next_multiple_of(4 * GROUP)]; hops],
            windows,
        }
    }

    pub fn reset(&mut self) {
        self.products.iter_mut().for_each(|values| values.fill(0.0));
        self.energies.fill(0.0);
    }

    /// Takes a channel's history, newest sample first, which has grown by a hop.
    pub fn hear(&mut self, history: &[f32]) {
        vectorized(
            #[inline(always)]
            || {
                self.multiply(history);
                self.weigh();
            },
        );
    }

    #[inline(always)]
    fn multiply(&mut self, history: &[f32]) {
        let block = self.block;
        let kept = self.energies.len() - block;
        self.energies.copy_within(..kept, block);
        self.products.rotate_right(1);
        // The sums of four groups of lags stay in registers.
        for (chunk, products) in self.products[0].chunks_exact_mut(4 * GROUP).enumerate() {
            let mut sums = [0.0; 4 * GROUP];
            for (sample, past) in history[..block].iter().zip(history[chunk * 4 * GROUP..].windows(4 * GROUP)) {
                (0..4 * GROUP).for_each(|lag| sums[lag] += sample * past[lag]);
            }
            products.copy_from_slice(&sums);
        }
        let power = |at: usize| f64::from(history[at] * history[at]);
        let mut sum: f64 = (0..block).map(power).sum();
        for (at, energy) in self.energies[..block].iter_mut().enumerate() {
            *energy = sum.max(0.0) as f32;
            sum += power(at + block) - power(at);
        }
    }

    #[inline(always)]
    fn weigh(&mut self) {
        let (groups, block) = (self.correlation.as_chunks_mut().0, self.block);
        for (group, (window, correlation)) in self.windows.iter().zip(groups).enumerate() {
            let first = window.age * self.block;
            let rows = self.products[window.age..].iter().map(|products| &products[group * GROUP..]);
            let product = weighted_sum(rows, &window.weights);
            let energies = |lag: usize| (0..).map(move |age| first + age * block + lag).map(|at| &self.energies[at..]);
            let past = weighted_sum(energies(group * GROUP), &window.weights);
            let present: f32 = window.weights.iter().zip(energies(0)).map(|(weight, row)| weight * row[0]).sum();
            normalize(&product, &past, (present + TINY).sqrt(), correlation);
        }
    }
}

/// Of the first lags of each row.
#[inline(always)]
fn weighted_sum<'a>(rows: impl Iterator<Item = &'a [f32]>, weights: &[f32]) -> [f32; GROUP] {
    let mut sums = [0.0; GROUP];
    for (weight, row) in weights.iter().zip(rows) {
        let row: [f32; GROUP] = row.first_chunk().copied().unwrap_or_default();
        sums = std::array::from_fn(|lag| sums[lag] + weight * row[lag]);
    }
    sums
}

#[inline(always)]
fn normalize(product: &[f32; GROUP], past: &[f32; GROUP], present: f32, correlation: &mut [f32; GROUP]) {
    for lag in 0..GROUP {
        // After a loud sound stops, the running sum of the energy can cancel to less than is left.
        correlation[lag] = (product[lag] / (present * (past[lag] + TINY).sqrt())).clamp(-1.0, 1.0);
    }
}
