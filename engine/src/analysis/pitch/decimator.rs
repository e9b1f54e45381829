//! The band in which pitch is measured, at a low sample rate.

use crate::dsp::{Biquad, Block, Clock, silent_block};

/// The sound is decimated to no less than this rate, which leaves five samples in the shortest period.
const LEAST_RATE_HZ: f32 = 10_000.0;
/// Above this band is mostly noise, and below it rumble.
const BAND_HZ: (f32, f32) = (40.0, 2200.0);
/// Enough for two of the longest periods beyond the lookahead.
const MEMORY_S: f32 = 0.14;

pub struct Decimator {
    pub rate_hz: f32,
    /// How many of the input's samples make one of these, and how many of these a hop.
    pub factor: usize,
    pub hop_samples: usize,
    /// Newest sample first, so that lags run forwards in memory.
    pub history: Block,
    filters: [Biquad; 3],
}

impl Decimator {
    pub fn new(clock: Clock) -> Self {
        let most = (clock.rate_hz / LEAST_RATE_HZ) as usize;
        let factor = (1..=most).rev().find(|step| clock.hop_samples.is_multiple_of(*step)).unwrap_or(1);
        let rate_hz = clock.rate_hz / factor as f32;
        let (low, high) = (BAND_HZ.0 / rate_hz, BAND_HZ.1 / clock.rate_hz);
        Self {
            rate_hz,
            factor,
            hop_samples: clock.hop_samples / factor,
            history: silent_block((MEMORY_S * rate_hz) as usize),
            filters: [Biquad::lowpass(high, 0.54), Biquad::lowpass(high, 1.0), Biquad::highpass(low, 0.6)],
        }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Biquad::reset);
        self.history.iter_mut().for_each(|channel| channel.fill(0.0));
    }

    pub fn hear(&mut self, hop: &Block) {
        for channel in &mut self.history {
            let kept = channel.len() - self.hop_samples;
            channel.copy_within(..kept, self.hop_samples);
        }
        let [mut first, mut second, mut rumble] = self.filters;
        let parts = hop[0].chunks_exact(self.factor).zip(hop[1].chunks_exact(self.factor));
        for ((left, right), at) in parts.zip((0..self.hop_samples).rev()) {
            let smooth =
                |_, (left, right): (&f32, &f32)| second.next(first.next([f64::from(*left), f64::from(*right)]));
            let pair = rumble.next(left.iter().zip(right).fold([0.0; 2], smooth));
            (self.history[0][at], self.history[1][at]) = (pair[0] as f32, pair[1] as f32);
        }
        self.filters = [first, second, rumble];
        self.filters.iter_mut().for_each(Biquad::flush);
    }
}
