//! The output under construction, into which overlapping pieces are added.

use super::{Block, silent_block};

/// Sound from the oldest unfinished sample on.
pub struct Overlap {
    samples: Block,
    head: usize,
    span: usize,
}

impl Overlap {
    /// Pieces may reach `span_samples` beyond the oldest unfinished sample.
    pub fn new(span_samples: usize) -> Self {
        Self { samples: silent_block(2 * span_samples), head: 0, span: span_samples }
    }

    pub fn reset(&mut self) {
        self.samples.iter_mut().for_each(|channel| channel.fill(0.0));
        self.head = 0;
    }

    /// Both channels, from `offset` samples after the oldest unfinished one.
    pub fn from(&mut self, offset: usize) -> [&mut [f32]; 2] {
        let range = self.head + offset..self.head + self.span;
        self.samples.each_mut().map(|channel| &mut channel[range.clone()])
    }

    /// The same, with each channel later by its own delay.
    pub(crate) fn delayed(&mut self, offset: usize, delays: [usize; 2]) -> [&mut [f32]; 2] {
        let [left, right] = self.from(offset);
        [&mut left[delays[0]..], &mut right[delays[1]..]]
    }

    /// Drops samples that are finished.
    pub fn advance(&mut self, samples: usize) {
        self.head += samples;
        if self.head >= self.span {
            for channel in &mut self.samples {
                channel.copy_within(self.head.., 0);
                channel[2 * self.span - self.head..].fill(0.0);
            }
            self.head = 0;
        }
    }
}
