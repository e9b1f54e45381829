//! How well the sound repeats at each lag: a normalized correlation, built up one hop at a time.
//!
//! Each lag has its own window, two periods long, so a high note is judged as quickly as it can be and a low one as
//! slowly as it must be.

use crate::clock::Clock;
use crate::dsp::math::{TINY, hann};
use crate::dsp::{Biquad, Block, vectorized};

pub const LOWEST_HZ: f32 = 29.0;
pub const HIGHEST_HZ: f32 = 2100.0;

/// The sound is thinned to no less than this rate, which leaves five samples in the shortest period.
const THIN_RATE_HZ: f32 = 10_000.0;
/// Above this band is mostly noise, and below it rumble.
const BAND_HZ: (f32, f32) = (40.0, 2200.0);
/// With a shorter window, a ringing formant passes for a high note.
const SHORTEST_WINDOW_S: f32 = 0.02;
/// Lags that share one window.
const GROUP: usize = 16;

/// The weights of the last hops, from the newest that counts.
struct Window {
    age: usize,
    weights: Vec<f32>,
}

pub struct Periodicity {
    pub rate_hz: f32,
    /// From -1 to 1, for each lag.
    pub likeness: Vec<f32>,
    thinning: usize,
    block: usize,
    filters: [Biquad; 3],
    /// The thinned channels, newest sample first, so that lags run forwards in memory.
    history: Block,
    /// The energy of the block that ends at each sample, newest first.
    energies: Vec<f32>,
    /// For each of the last hops, its products with the sound at every lag.
    products: Vec<Vec<f32>>,
    windows: Vec<Window>,
}

impl Periodicity {
    /// The windows are centred `lookahead` hops before the newest sample, or earlier where they are too long for that.
    pub fn new(clock: Clock, lookahead: usize) -> Self {
        let most = (clock.rate_hz / THIN_RATE_HZ) as usize;
        let thinning = (1..=most).rev().find(|step| clock.hop_samples.is_multiple_of(*step)).unwrap_or(1);
        let (rate_hz, block) = (clock.rate_hz / thinning as f32, clock.hop_samples / thinning);
        let lags = ((rate_hz / LOWEST_HZ) as usize + 2).next_multiple_of(GROUP);
        let window = |group: usize| {
            let lag = ((group * GROUP + GROUP / 2) as f32) / block as f32;
            let reach = lag.max(0.5 * SHORTEST_WINDOW_S / clock.hop_s()) + 0.5;
            // A product belongs halfway between its two samples.
            let centre = (lookahead as f32 - 0.5 * lag).max(0.5 * reach) - 0.5;
            let age = (centre - reach).ceil().max(0.0) as usize;
            let weights = (age..=(centre + reach) as usize).map(|age| hann((age as f32 - centre) / reach).sqrt());
            Window { age, weights: weights.collect() }
        };
        let windows: Vec<Window> = (0..lags / GROUP).map(window).collect();
        let hops = windows.iter().map(|window| window.age + window.weights.len()).max().unwrap_or(1);
        let (low, high) = (BAND_HZ.0 / rate_hz, BAND_HZ.1 / clock.rate_hz);
        Self {
            rate_hz,
            likeness: vec![0.0; lags],
            thinning,
            block,
            filters: [Biquad::lowpass(high, 0.54), Biquad::lowpass(high, 1.0), Biquad::highpass(low, 0.6)],
            history: crate::dsp::silent_block(lags + 4 * GROUP + 2 * block),
            energies: vec![0.0; lags + hops * block],
            products: vec![vec![0.0; lags.next_multiple_of(4 * GROUP)]; hops],
            windows,
        }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Biquad::reset);
        self.history.iter_mut().chain(&mut self.products).for_each(|values| values.fill(0.0));
        self.energies.fill(0.0);
    }

    pub fn hear(&mut self, hop: &Block) {
        self.thin(hop);
        vectorized(
            #[inline(always)]
            || {
                self.multiply();
                self.weigh();
            },
        );
    }

    fn thin(&mut self, hop: &Block) {
        for channel in &mut self.history {
            let kept = channel.len() - self.block;
            channel.copy_within(..kept, self.block);
        }
        let [mut first, mut second, mut rumble] = self.filters;
        let parts = hop[0].chunks_exact(self.thinning).zip(hop[1].chunks_exact(self.thinning));
        for ((left, right), at) in parts.zip((0..self.block).rev()) {
            let smooth =
                |_, (left, right): (&f32, &f32)| second.next(first.next([f64::from(*left), f64::from(*right)]));
            let pair = rumble.next(left.iter().zip(right).fold([0.0; 2], smooth));
            (self.history[0][at], self.history[1][at]) = (pair[0] as f32, pair[1] as f32);
        }
        self.filters = [first, second, rumble];
        self.filters.iter_mut().for_each(Biquad::flush);
    }

    #[inline(always)]
    fn multiply(&mut self) {
        let block = self.block;
        let kept = self.energies.len() - block;
        self.energies.copy_within(..kept, block);
        self.products.rotate_right(1);
        // The sums of four groups of lags stay in registers.
        for (chunk, products) in self.products[0].chunks_exact_mut(4 * GROUP).enumerate() {
            let mut sums = [0.0; 4 * GROUP];
            for channel in &self.history {
                for (sample, past) in channel[..block].iter().zip(channel[chunk * 4 * GROUP..].windows(4 * GROUP)) {
                    (0..4 * GROUP).for_each(|lag| sums[lag] += sample * past[lag]);
                }
            }
            products.copy_from_slice(&sums);
        }
        let [left, right] = &self.history;
        let power = |at: usize| f64::from(left[at] * left[at] + right[at] * right[at]);
        let mut sum: f64 = (0..block).map(power).sum();
        for (at, energy) in self.energies[..block].iter_mut().enumerate() {
            *energy = sum.max(0.0) as f32;
            sum += power(at + block) - power(at);
        }
    }

    #[inline(always)]
    fn weigh(&mut self) {
        for (group, (window, likeness)) in self.windows.iter().zip(self.likeness.chunks_exact_mut(GROUP)).enumerate() {
            let (mut product, mut past, mut present) = ([0.0; GROUP], [TINY; GROUP], TINY);
            for (age, weight) in (window.age..).zip(&window.weights) {
                let products = &self.products[age][group * GROUP..][..GROUP];
                let energies = &self.energies[age * self.block + group * GROUP..][..GROUP];
                present += weight * self.energies[age * self.block];
                for lag in 0..GROUP {
                    product[lag] += weight * products[lag];
                    past[lag] += weight * energies[lag];
                }
            }
            for lag in 0..GROUP {
                likeness[lag] = product[lag] / (present.sqrt() * past[lag].sqrt());
            }
        }
    }
}
