//! The older part of a tape, in half the memory: 16-bit samples, with a scale for each short block. Its noise lies over
//! 90 dB under the sound at any level.

use super::math::ROUNDER;

pub const BLOCK: usize = 64;
const STEPS: f32 = 32_767.0;

#[derive(Clone, Copy)]
struct Packed {
    step: f32,
    samples: [i16; BLOCK],
}

pub struct Archive {
    channels: Vec<Vec<Packed>>,
    /// The position after the newest block.
    pub end: i64,
}

impl Archive {
    pub fn new(channels: usize, capacity_samples: usize) -> Self {
        // Writing to every page now keeps the system from fetching them on the audio thread.
        let block = Packed { step: std::hint::black_box(f32::MIN_POSITIVE), samples: [0; BLOCK] };
        Self { channels: vec![vec![block; capacity_samples / BLOCK + 2]; channels], end: 0 }
    }

    /// Keeps a channel's block that begins at the end.
    pub fn keep(&mut self, channel: usize, samples: &[f32; BLOCK]) {
        let peak = f32::from_bits(samples.iter().fold(0, |top, sample| top.max(sample.abs().to_bits()))).max(1e-20);
        let (index, gain) = (self.index(self.end), STEPS / peak);
        // The lowest bits of a rounded sum are the integer. This vectorizes, and a cast does not.
        self.channels[channel][index] =
            Packed { step: peak / STEPS, samples: samples.map(|sample| (sample * gain + ROUNDER).to_bits() as i16) };
    }

    pub fn read(&self, channel: usize, from: i64, out: &mut [f32]) {
        let (blocks, skipped) = (&self.channels[channel], from.rem_euclid(BLOCK as i64) as usize);
        let (head, rest) = out.split_at_mut(out.len().min(BLOCK - skipped));
        let (before, after) = blocks.split_at(self.index(from));
        let parts = [(skipped, head)].into_iter().chain(rest.chunks_mut(BLOCK).map(|part| (0, part)));
        for ((skipped, part), block) in parts.zip(after.iter().chain(before)) {
            part.iter_mut()
                .zip(&block.samples[skipped..])
                .for_each(|(out, sample)| *out = f32::from(*sample) * block.step);
        }
    }

    fn index(&self, position: i64) -> usize {
        position.div_euclid(BLOCK as i64).rem_euclid(self.channels[0].len() as i64) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sound_at_any_level_reads_back_from_any_place_around_the_ring() {
        let mut random = fastrand::Rng::with_seed(1);
        for level in [1e-9, 1.0, 1e3] {
            let sound: Vec<f32> = (0..40 * BLOCK).map(|_| level * (2.0 * random.f32() - 1.0)).collect();
            let mut archive = Archive::new(1, 10 * BLOCK);
            for block in sound.as_chunks().0 {
                archive.keep(0, block);
                archive.end += BLOCK as i64;
            }
            for from in (30 * BLOCK..35 * BLOCK).step_by(7) {
                let mut read = [0.0; 300];
                archive.read(0, from as i64, &mut read);
                assert!(read.iter().zip(&sound[from..]).all(|(read, sample)| (read - sample).abs() < 2e-5 * level));
            }
        }
    }
}
