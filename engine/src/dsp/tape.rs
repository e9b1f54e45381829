//! A loop of recent sound, addressed by the number of samples since the start.

use super::Block;
use super::archive::{Archive, BLOCK};

/// The last few moments of a signal. What is not on the tape, too old or yet to come, reads as silence.
pub struct Tape {
    channels: Vec<Vec<f32>>,
    capacity: i64,
    /// Holds what is older than the capacity, up to this length in all.
    archive: Option<Archive>,
    length: i64,
    start: i64,
    end: i64,
}

impl Tape {
    pub fn new(channels: usize, capacity_samples: usize) -> Self {
        // Writing to every page now keeps the system from fetching them on the audio thread.
        let channels = vec![vec![std::hint::black_box(f32::MIN_POSITIVE); capacity_samples]; channels];
        Self {
            channels,
            capacity: capacity_samples as i64,
            archive: None,
            length: capacity_samples as i64,
            start: 0,
            end: 0,
        }
    }

    /// One that is exact for so many samples, and has 16 bits for the rest of its length.
    pub(crate) fn with_archive(channels: usize, exact_samples: usize, length_samples: usize) -> Self {
        let archive = Some(Archive::new(channels, length_samples - exact_samples));
        Self { archive, length: length_samples as i64, ..Self::new(channels, exact_samples) }
    }

    /// Forgets everything without touching the memory. The next sample recorded has this position.
    pub fn restart(&mut self, position: i64) {
        (self.start, self.end) = (position, position);
        self.archive.iter_mut().for_each(|archive| archive.end = position - position.rem_euclid(BLOCK as i64));
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// The position after the newest sample.
    pub fn end(&self) -> i64 {
        self.end
    }

    pub fn record(&mut self, block: &Block) {
        self.archive_before(self.end + block[0].len() as i64 - self.capacity);
        let at = self.end.rem_euclid(self.capacity) as usize;
        for (channel, samples) in self.channels.iter_mut().zip(block) {
            let (head, rest) = samples.split_at(samples.len().min(channel.len() - at));
            channel[at..at + head.len()].copy_from_slice(head);
            channel[..rest.len()].copy_from_slice(rest);
        }
        self.end += block[0].len() as i64;
        self.start = self.start.max(self.end - self.length);
    }

    /// Adds to a channel's recorded samples, from position `from` on. Before the tape's start there are none.
    pub(crate) fn add(&mut self, channel: usize, from: i64, samples: &[f32]) {
        if from < self.start {
            return;
        }
        let (before, after) = self.channels[channel].split_at_mut(from.rem_euclid(self.capacity) as usize);
        let (head, rest) = samples.split_at(samples.len().min(after.len()));
        for (recorded, added) in [(after, head), (before, rest)] {
            recorded.iter_mut().zip(added).for_each(|(sum, sample)| *sum += sample);
        }
    }

    /// As many samples as `buffer` holds, from position `from` on. They are copied there only if they do not lie side by side.
    pub(crate) fn view<'a>(&'a self, channel: usize, from: i64, buffer: &'a mut [f32]) -> &'a [f32] {
        let is_exact = from >= self.start.max(self.end - self.capacity) && from + buffer.len() as i64 <= self.end;
        let at = from.rem_euclid(self.capacity) as usize;
        self.channels[channel].get(at..at + buffer.len()).filter(|_| is_exact).unwrap_or_else(|| {
            self.read(channel, from, buffer);
            buffer
        })
    }

    /// Fills `out` with a channel's samples from position `from` on.
    pub fn read(&self, channel: usize, from: i64, out: &mut [f32]) {
        let count = out.len() as i64;
        let index_of = |position: i64| (position - from).clamp(0, count) as usize;
        let (first, last) = (index_of(self.start), index_of(self.end));
        out[..first].fill(0.0);
        out[last..].fill(0.0);
        let exact = index_of(self.end - self.capacity).clamp(first, last);
        if let Some(archive) = self.archive.as_ref().filter(|_| exact > first) {
            archive.read(channel, from + first as i64, &mut out[first..exact]);
        }
        self.read_exact(channel, from + exact as i64, &mut out[exact..last]);
    }

    fn archive_before(&mut self, position: i64) {
        while let Some(from) = self.archive.as_ref().map(|archive| archive.end).filter(|end| *end < position) {
            for channel in 0..self.channels() {
                // What lies before the start may be anything, and must not set the scale.
                let (mut samples, skipped) = ([0.0; BLOCK], (self.start - from).clamp(0, BLOCK as i64));
                self.read_exact(channel, from + skipped, &mut samples[skipped as usize..]);
                self.archive.iter_mut().for_each(|archive| archive.keep(channel, &samples));
            }
            self.archive.iter_mut().for_each(|archive| archive.end += BLOCK as i64);
        }
    }

    fn read_exact(&self, channel: usize, from: i64, out: &mut [f32]) {
        let (samples, at) = (&self.channels[channel], from.rem_euclid(self.capacity) as usize);
        let (head, rest) = out.split_at_mut(out.len().min(samples.len() - at));
        head.copy_from_slice(&samples[at..at + head.len()]);
        rest.copy_from_slice(&samples[..rest.len()]);
    }
}
