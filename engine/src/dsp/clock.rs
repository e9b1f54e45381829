//! The engine's own time base.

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
