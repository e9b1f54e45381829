//! Takes a DC offset out of a sound, and keeps it to be put back.

use crate::dsp::{Biquad, Block, Tape, silent_block};

/// Below this is drift. A fourth-order filter leaves 80 dB less of the lowest note in it.
const CORNER_HZ: f32 = 3.0;

#[deprecated(note = "`Engine` and `FrameReader` take the offset out themselves")]
pub struct Drift {
    filters: [Biquad; 2],
    hop: Block,
    tape: Tape,
    /// With which the last hop was restored.
    gain: Option<f32>,
}

impl Drift {
    /// The drift is kept for `memory_samples`.
    pub fn new(rate_hz: f32, hop_samples: usize, memory_samples: usize) -> Self {
        let filters = [0.6, 0.6].map(|quality| Biquad::lowpass(CORNER_HZ / rate_hz, quality));
        Self { filters, hop: silent_block(hop_samples), tape: Tape::new(2, memory_samples), gain: None }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Biquad::reset);
        self.tape.restart(0);
        self.gain = None;
    }

    pub fn remove(&mut self, [left, right]: &mut Block) {
        let [mut first, mut second] = self.filters;
        for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let drift = second.next(first.next([f64::from(*left), f64::from(*right)])).map(|value| value as f32);
            (*left, *right) = (*left - drift[0], *right - drift[1]);
            (self.hop[0][index], self.hop[1][index]) = (drift[0], drift[1]);
        }
        self.filters = [first, second];
        self.filters.iter_mut().for_each(Biquad::flush);
        self.tape.record(&self.hop);
    }

    /// Adds the hop of drift that starts at `position`.
    pub fn restore(&mut self, position: i64, gain: f32, out: &mut Block) {
        let before = self.gain.replace(gain).unwrap_or(gain);
        let step = (gain - before) / out[0].len() as f32;
        for (channel, (drift, out)) in self.hop.iter_mut().zip(out).enumerate() {
            self.tape.read(channel, position, drift);
            out.iter_mut()
                .zip(drift)
                .zip(0_i32..)
                .for_each(|((out, drift), at)| *out += (before + step * at as f32) * *drift);
        }
    }
}
