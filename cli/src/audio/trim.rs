//! The parts of a decoded stream that are the sound: not the encoder's delay and padding, nor what an editor has cut out.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Trim {
    /// In order, and in ticks.
    parts: Vec<Range<u64>>,
    ticks_per_s: u64,
    /// How many samples have been decoded.
    position: u64,
}

impl Trim {
    pub fn new(parts: Vec<Range<u64>>, ticks_per_s: u64) -> Option<Self> {
        (ticks_per_s > 0 && !parts.is_empty()).then_some(Self { parts, ticks_per_s, position: 0 })
    }

    fn samples(&self, ticks: u64, rate_hz: u32) -> u64 {
        (u128::from(ticks) * u128::from(rate_hz) / u128::from(self.ticks_per_s)).try_into().unwrap_or(u64::MAX)
    }

    /// Takes the stream's next block, and leaves what is kept of it.
    pub fn apply(&mut self, block: &mut [Vec<f32>], rate_hz: u32) {
        let (start, length) = (self.position, block.first().map_or(0, Vec::len) as u64);
        let within = |ticks: u64| self.samples(ticks, rate_hz).saturating_sub(start).min(length) as usize;
        let kept: Vec<Range<usize>> = self.parts.iter().map(|part| within(part.start)..within(part.end)).collect();
        for channel in block {
            *channel = kept.iter().flat_map(|part| channel.get(part.clone()).unwrap_or_default()).copied().collect();
        }
        self.position += length;
    }
}
