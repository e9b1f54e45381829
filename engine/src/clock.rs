//! The engine's own time base: its hop, and how each mode spends its latency.

use crate::Mode;
use crate::dsp::Framing;

/// The longest hop. Live mode's eight hops of latency must fit in 24 ms.
const MAX_HOP_S: f32 = 0.003;

/// The sample rate, and the hop from one frame to the next. Every window is a number of hops, so all rates sound alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    pub rate_hz: f32,
    pub hop_samples: usize,
}

impl Clock {
    /// Picks the longest hop that fills SIMD vectors and gives fast Fourier transforms.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_room(rate_hz, 0)
    }

    /// The same, with a hop that is at least so many samples under the longest.
    pub fn with_room(rate_hz: f32, spare_samples: usize) -> Self {
        let longest = (rate_hz * MAX_HOP_S + 1e-3) as usize - spare_samples;
        let is_smooth = |count: usize| (4096 * 27 * 25 * 7_usize).is_multiple_of(count);
        let hop_samples = (8..=longest).rev().find(|&count| count % 8 == 0 && is_smooth(count)).unwrap_or(8);
        Self { rate_hz, hop_samples }
    }

    pub fn hop_s(self) -> f32 {
        self.hop_samples as f32 / self.rate_hz
    }

    /// A number of hops, in samples.
    pub fn samples(self, hops: usize) -> i64 {
        (hops * self.hop_samples) as i64
    }

    pub fn hops_in(self, seconds: f32) -> usize {
        (seconds / self.hop_s()).round() as usize
    }

    /// Nothing is played above this: it would alias, or no one would hear it.
    pub fn ceiling_hz(self) -> f32 {
        (0.49 * self.rate_hz).min(22_000.0)
    }
}

/// Where the windows lie around a frame's instant, in hops.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// How far the input is known beyond the frame.
    pub lookahead: usize,
    /// How far behind the frame the output is final.
    pub settling: usize,
    /// How far beyond the frame pitch is measured, so that a doubtful frame is judged by what follows it.
    pub pitch_foresight: usize,
    /// The long window, which resolves the partials of a chord.
    pub ensemble: Framing,
    /// The short window, for what the harmonics leave. It ends at the frame, as the residual does.
    pub residual: Framing,
}

impl Schedule {
    pub const fn of(mode: Mode) -> Self {
        match mode {
            Mode::Studio => Self {
                lookahead: 16,
                settling: 16,
                pitch_foresight: 7,
                ensemble: Framing { delay: 0, size: 32, read: (14, 14), write: (12, 12), step: 4 },
                residual: Framing { delay: 2, size: 4, read: (2, 2), write: (2, 2), step: 1 },
            },
            // Lopsided windows reach as far back as in Studio, but only the middle of each is played.
            Mode::Live => Self {
                lookahead: 6,
                settling: 2,
                pitch_foresight: 0,
                ensemble: Framing { delay: 0, size: 32, read: (24, 6), write: (2, 4), step: 3 },
                residual: Framing { delay: 1, size: 4, read: (3, 1), write: (1, 1), step: 1 },
            },
        }
    }

    /// Whether the long window is known two hops early and needed one hop late, so that its work can be spread over four.
    pub const fn is_spread(&self) -> bool {
        self.lookahead >= self.ensemble.read.1 + 2 && self.settling > self.ensemble.write.0 && self.ensemble.step >= 4
    }

    pub const fn latency(&self) -> usize {
        self.lookahead + self.settling
    }
}
