//! The melody of a pitch that is known some hops beyond the frame.

use super::MelodyReader;
use crate::dsp::Clock;
use crate::model::{Melody, key_of_hz};

/// The melody has a point every so many hops.
const STEP_HOPS: i64 = 2;

pub(crate) struct DelayedMelody {
    reader: MelodyReader,
    hop_s: f32,
    delay_hops: i64,
}

impl DelayedMelody {
    pub fn new(clock: Clock, delay_hops: usize) -> Self {
        Self {
            reader: MelodyReader::new(STEP_HOPS as f32 * clock.hop_s()),
            hop_s: clock.hop_s(),
            delay_hops: delay_hops as i64,
        }
    }

    pub fn reset(&mut self) {
        self.reader.reset();
    }

    /// Takes the newest pitch, and gives the melody at the frame of this `hop`, which has a pitch of its own.
    pub fn advance(&mut self, hop: i64, newest_hz: Option<f32>, own_hz: Option<f32>) -> Option<Melody> {
        let waited = hop.rem_euclid(STEP_HOPS);
        if waited == 0 {
            self.reader.hear(newest_hz.map(key_of_hz));
        }
        self.reader.read(own_hz.map(key_of_hz), (self.delay_hops - waited) as f32 * self.hop_s, self.hop_s)
    }
}
