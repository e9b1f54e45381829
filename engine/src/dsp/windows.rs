//! The window that a transform reads with, and the one that it writes with. Their products, a step apart, add up to 1.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::Framing;
use super::math::hann;

pub(super) struct Windows {
    pub read_before: usize,
    pub write_before: usize,
    /// Scaled so that the bins of a sinusoid hold its squared amplitude between them.
    pub read: Vec<f32>,
    pub write: Vec<f32>,
}

impl Windows {
    /// All instances share them. This locks, so it is not for the audio thread.
    pub fn shared(framing: Framing, hop_samples: usize) -> Arc<Self> {
        static MADE: Mutex<BTreeMap<[usize; 7], Arc<Windows>>> = Mutex::new(BTreeMap::new());
        let Framing { size, read, write, step, .. } = framing;
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = made.entry([size, read.0, read.1, write.0, write.1, step, hop_samples]);
        entry.or_insert_with(|| Arc::new(Self::new(framing, hop_samples))).clone()
    }

    fn new(framing: Framing, hop_samples: usize) -> Self {
        let size = framing.size * hop_samples;
        let [read_before, read_after, write_before, write_after, step] =
            [framing.read.0, framing.read.1, framing.write.0, framing.write.1, framing.step].map(|n| n * hop_samples);

        // A window that ends where it is played falls as a cosine, not its square, to leave the other half to writing.
        let shares_its_end = read_after == write_after && read_before > write_before;
        let mut read_window: Vec<f32> = (0..read_before)
            .map(|index| hann(1.0 - index as f32 / read_before as f32))
            .chain((0..read_after).map(|index| {
                let value = hann(index as f32 / read_after as f32);
                if shares_its_end { value.sqrt() } else { value }
            }))
            .collect();
        let scale = 2.0 / (size as f32 * read_window.iter().map(|value| value * value).sum::<f32>()).sqrt();
        read_window.iter_mut().for_each(|value| *value *= scale);

        let span = write_before + write_after;
        let under = &read_window[read_before - write_before..];
        // A piece that reaches into the read window's thin ends must fall faster than they do.
        let power = if 4 * span > 3 * (read_before + read_after) && span > 2 * step { 2 } else { 1 };
        let wanted: Vec<f32> =
            (0..span).map(|index| hann(2.0 * index as f32 / span as f32 - 1.0).powi(power)).collect();
        let overlaps: Vec<f32> = (0..step.min(span)).map(|first| wanted[first..].iter().step_by(step).sum()).collect();
        let write_window = (0..span)
            .map(|index| {
                let overlap = overlaps[index % step];
                if under[index] > 0.0 { wanted[index] / (overlap * under[index] * size as f32) } else { 0.0 }
            })
            .collect();

        Self { read_before, write_before, read: read_window, write: write_window }
    }
}
