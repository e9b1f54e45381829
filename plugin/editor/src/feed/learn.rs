//! Learn: the last seconds of the input come over from the audio thread a little at a time, and are fitted here.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sassafras_engine::Engine;
use sassafras_engine::body::{Modes, learn};

const LEARNT_S: f32 = 6.0;
/// The capture's rate is always below this.
const HIGHEST_RATE_HZ: f32 = 88_200.0;
const CHUNK: usize = 2048;
/// How long to wait for a host that may not be processing.
const PATIENCE_S: f64 = 4.0;

/// A transfer is NaN, which no captured sample is, then the sample rate, then the samples.
pub fn learn_channel() -> (LearnSender, LearnReceiver) {
    let (queue, received) = rtrb::RingBuffer::new((LEARNT_S * HIGHEST_RATE_HZ) as usize + 2);
    let is_asked = Arc::new(AtomicBool::new(false));
    (
        LearnSender { is_asked: is_asked.clone(), queue, left: 0..0 },
        LearnReceiver { is_asked, queue: received, heard: Vec::new(), asked_at: None },
    )
}

/// The audio thread's end.
pub struct LearnSender {
    is_asked: Arc<AtomicBool>,
    queue: rtrb::Producer<f32>,
    /// The positions that are yet to be sent.
    left: Range<i64>,
}

impl LearnSender {
    /// Sends eight times as much as the block held, if a transfer is under way.
    pub fn send(&mut self, engine: &Engine, block_samples: usize) {
        let (tape, rate_hz) = engine.captured();
        if self.is_asked.load(Ordering::Relaxed) && self.is_asked.swap(false, Ordering::Relaxed) {
            self.left = tape.end() - (LEARNT_S * rate_hz) as i64..tape.end();
            [f32::NAN, rate_hz].into_iter().for_each(|value| _ = self.queue.push(value));
        }
        let mut budget = (8 * block_samples).min((self.left.end - self.left.start) as usize);
        while budget > 0 {
            let (count, mut chunks) = (budget.min(CHUNK), [[0.0; CHUNK]; 2]);
            for (channel, chunk) in chunks.iter_mut().enumerate().take(tape.channels()) {
                tape.read(channel, self.left.start, &mut chunk[..count]);
            }
            (0..count).for_each(|at| _ = self.queue.push(chunks[0][at] + chunks[1][at]));
            (self.left.start, budget) = (self.left.start + count as i64, budget - count);
        }
    }
}

/// The editor's end.
pub struct LearnReceiver {
    is_asked: Arc<AtomicBool>,
    queue: rtrb::Consumer<f32>,
    heard: Vec<f32>,
    asked_at: Option<f64>,
}

impl LearnReceiver {
    pub fn ask(&mut self, now: f64) {
        self.heard.clear();
        self.asked_at = Some(now);
        self.is_asked.store(true, Ordering::Relaxed);
    }

    pub fn is_waiting(&self) -> bool {
        self.asked_at.is_some()
    }

    /// Once all of the sound has come: the resonator that fits it, or a sentence on why none does.
    pub fn receive(&mut self, now: f64) -> Option<Result<Modes, String>> {
        while let Ok(value) = self.queue.pop() {
            if value.is_nan() { self.heard.clear() } else { self.heard.push(value) }
        }
        let waited_s = now - self.asked_at?;
        let fitted = match self.heard.split_first() {
            Some((rate_hz, sound)) if *rate_hz > 1000.0 && sound.len() == (LEARNT_S * rate_hz) as usize => {
                learn(sound, *rate_hz).map_err(|error| format!("Learn heard the last {LEARNT_S} seconds, and {error}."))
            }
            _ if (0.0..PATIENCE_S).contains(&waited_s) => return None,
            _ => Err("Learn heard nothing: the host is not playing this track.".to_owned()),
        };
        (self.asked_at, self.heard) = (None, Vec::new());
        Some(fitted)
    }
}
