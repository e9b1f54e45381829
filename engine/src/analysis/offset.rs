//! Takes the DC offset out of the input, so that it passes around the stages.

use crate::dsp::math::lerp;
use crate::dsp::{Biquad, Block, Clock};

/// Below this is offset. A fourth-order filter leaves 80 dB less of the lowest note in it.
const CORNER_HZ: f32 = 3.0;
/// It runs on the means of so many samples. All that would alias onto the offset cancels in such a mean.
const RUN: usize = 4;

pub struct OffsetFilter {
    filters: [Biquad; 2],
    /// At the end of each of the last hops, newest first. Within a hop it is a straight line.
    offsets: Vec<[f32; 2]>,
}

impl OffsetFilter {
    pub fn new(clock: Clock, lookahead: usize) -> Self {
        let filters = [0.6, 0.6].map(|quality| Biquad::lowpass(RUN as f32 * CORNER_HZ / clock.rate_hz, quality));
        Self { filters, offsets: vec![[0.0; 2]; lookahead + 2] }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Biquad::reset);
        self.offsets.fill([0.0; 2]);
    }

    /// Takes the offset out of the newest hop, and gives the one at the frame.
    pub fn remove(&mut self, hop: &mut Block) -> [f32; 2] {
        let [mut first, mut second] = self.filters;
        let mean = |run: &[f32; RUN]| f64::from(run.iter().sum::<f32>() / RUN as f32);
        let pairs =
            hop[0].as_chunks().0.iter().zip(hop[1].as_chunks().0).map(|(left, right)| [mean(left), mean(right)]);
        let offset = pairs.fold([0.0; 2], |_, pair| second.next(first.next(pair)));
        self.filters = [first, second];
        self.filters.iter_mut().for_each(Biquad::flush);
        self.offsets.rotate_right(1);
        self.offsets[0] = offset.map(|value| value as f32);
        for (channel, samples) in hop.iter_mut().enumerate() {
            let (from, to, step) = (self.offsets[1][channel], self.offsets[0][channel], 1.0 / samples.len() as f32);
            samples.iter_mut().zip(1_i32..).for_each(|(sample, at)| *sample -= lerp(from, to, at as f32 * step));
        }
        self.offsets[self.offsets.len() - 2]
    }
}
