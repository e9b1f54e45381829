//! Keeps a panic in the engine from reaching the host, and plays the dry sound in the engine's place.

use std::panic::{AssertUnwindSafe, catch_unwind};

use nice_plug::prelude::Buffer;

#[cfg(panic = "abort")]
compile_error!("the plugin must be built with panic = \"unwind\", or a panic ends the DAW");

/// As in the engine, a sample louder than +60 dBFS is a fault upstream, and is heard as silence.
const LOUDEST: f32 = 1e3;

pub struct Guard {
    /// A ring of the latest input for each channel. The engine works in place, so a panic spoils the host's copy.
    rings: [Vec<f32>; 2],
    /// Where the next block starts in the rings.
    position: usize,
    has_tripped: bool,
}

impl Guard {
    pub fn new(longest_latency_samples: usize, longest_block_samples: usize) -> Self {
        let rings = [(); 2].map(|()| vec![0.0; longest_latency_samples + longest_block_samples.max(1)]);
        Self { rings, position: 0, has_tripped: false }
    }

    /// Whether there has been a panic. The engine is then in no known state, and must not play again.
    pub fn has_tripped(&self) -> bool {
        self.has_tripped
    }

    /// Forgets the input so far.
    pub fn reset(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
    }

    /// Lets `work` process the block. From its first panic on, the block becomes the delayed input instead.
    pub fn play(&mut self, buffer: &mut Buffer, latency_samples: usize, work: impl FnOnce(&mut Buffer)) {
        let (start, length) = (self.position, self.rings[0].len());
        self.position = (start + buffer.samples()) % length;
        for (ring, channel) in self.rings.iter_mut().zip(buffer.as_slice_immutable()) {
            let (before, after) = ring.split_at_mut(start);
            let (head, rest) = channel.split_at(channel.len().min(after.len()));
            for (kept, samples) in [(after, head), (before, rest)] {
                for (kept, &sample) in kept.iter_mut().zip(samples) {
                    *kept = if sample.abs() < LOUDEST { sample } else { 0.0 };
                }
            }
        }
        self.has_tripped = self.has_tripped || catch_unwind(AssertUnwindSafe(|| work(buffer))).is_err();
        if self.has_tripped {
            let delayed = (start + length - latency_samples % length) % length;
            for (ring, channel) in self.rings.iter().zip(buffer.as_slice()) {
                let dry = ring[delayed..].iter().chain(ring.iter().cycle());
                channel.iter_mut().zip(dry).for_each(|(sample, dry)| *sample = *dry);
            }
        }
    }
}
