//! A copy of the frozen sound that the audio thread writes and any other reads, with no one waiting for the reader.
//!
//! It is a sequence lock. Samples are only ever appended, and a reader starts again if another freeze began meanwhile.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU32, AtomicUsize, fence};

use super::sound::{FrozenSound, MOST_SAMPLES};
use crate::Engine;
use crate::time::KEPT_S;

/// The samples that pass through the stack at a time.
const CHUNK: usize = 1024;

/// What an engine holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Mirrored {
    Nothing,
    /// The sound that it was last given by [`Engine::restore_frozen`].
    Restored,
    Sound(FrozenSound),
}

pub struct FrozenMirror {
    /// Grows whenever what follows is to be of another freeze.
    sequence: AtomicU32,
    /// The engine's count of that freeze, and its first position.
    count: AtomicU32,
    start: AtomicI64,
    /// Zero for nothing, and one more than any length for a restored sound.
    length: AtomicUsize,
    place: AtomicUsize,
    rate_hz: AtomicU32,
    channels: AtomicUsize,
    samples: [Vec<AtomicU32>; 2],
}

const RESTORED: usize = MOST_SAMPLES + 1;

impl Default for FrozenMirror {
    fn default() -> Self {
        let (sequence, count, start, length, place, rate_hz, channels) = Default::default();
        // Writing to every page now keeps the system from fetching them on the audio thread.
        let samples = [(); 2].map(|()| (0..MOST_SAMPLES).map(|_| AtomicU32::new(1)).collect());
        Self { sequence, count, start, length, place, rate_hz, channels, samples }
    }
}

impl FrozenMirror {
    /// Copies what is new of the engine's freeze. It is for the thread that processes, after each block.
    pub fn follow(&self, engine: &Engine) {
        let (hold, tape, rate_hz) = engine.hold();
        let Some(held) = hold.held.filter(|held| !held.is_restored) else {
            return self.begin(if hold.held.is_some() { RESTORED } else { 0 });
        };
        let reach = ((0.5 * KEPT_S * rate_hz) as usize).min(MOST_SAMPLES / 2);
        let start = held.pressed - reach as i64;
        if (self.count.swap(hold.count, Relaxed), self.start.swap(start, Relaxed)) != (hold.count, start)
            || self.length.load(Relaxed) == RESTORED
        {
            self.begin(0);
        }
        let (known, length) = (self.length.load(Relaxed), (tape.end() - start).clamp(0, 2 * reach as i64) as usize);
        for from in (known..length).step_by(CHUNK) {
            let chunk = &mut [0.0; CHUNK][..CHUNK.min(length - from)];
            for (channel, samples) in self.samples.iter().enumerate().take(tape.channels()) {
                tape.read(channel, start + from as i64, chunk);
                samples[from..].iter().zip(&*chunk).for_each(|(to, sample)| to.store(sample.to_bits(), Relaxed));
            }
        }
        self.rate_hz.store(rate_hz.to_bits(), Relaxed);
        self.channels.store(tape.channels(), Relaxed);
        self.place.store((held.place - start).max(0) as usize, Relaxed);
        self.length.store(length.max(known), Release);
    }

    /// A number that differs from one freeze of the engine's own to the next; none for no sound, or a restored one.
    /// It does not allocate.
    pub fn freeze_number(&self) -> Option<u32> {
        (1..RESTORED).contains(&self.length.load(Acquire)).then(|| self.sequence.load(Acquire))
    }

    /// What the engine held when it was last followed.
    pub fn read(&self) -> Mirrored {
        loop {
            let sequence = self.sequence.load(Acquire);
            let mirrored = match self.length.load(Acquire) {
                0 => Mirrored::Nothing,
                RESTORED => Mirrored::Restored,
                length => {
                    let read = |samples: &Vec<AtomicU32>| {
                        samples[..length].iter().map(|bits| f32::from_bits(bits.load(Relaxed))).collect()
                    };
                    Mirrored::Sound(FrozenSound {
                        rate_hz: f32::from_bits(self.rate_hz.load(Relaxed)),
                        channels: self.samples.iter().take(self.channels.load(Relaxed)).map(read).collect(),
                        place: self.place.load(Relaxed).min(length - 1),
                    })
                }
            };
            fence(Acquire);
            if self.sequence.load(Relaxed) == sequence {
                return mirrored;
            }
        }
    }

    fn begin(&self, length: usize) {
        if self.length.swap(length, Relaxed) != length {
            self.sequence.fetch_add(1, Release);
            fence(Release);
        }
    }
}
