//! Band-limited interpolation between samples.

use std::f32::consts::PI;
use std::sync::OnceLock;

/// Enough for an error of -70 dB up to 0.36 of the sample rate, and a whole number of SIMD vectors.
pub const SINC_TAPS: usize = 16;

/// Places between two samples. Rounding to the nearest costs -67 dB at 5 kHz.
const PHASES: usize = 512;

/// A windowed sinc, tabulated at many fractions of a sample.
pub struct Sinc(&'static [Taps; PHASES]);

/// One cache line.
#[repr(align(64))]
struct Taps([f32; SINC_TAPS]);

impl Default for Sinc {
    fn default() -> Self {
        static TABLE: OnceLock<[Taps; PHASES]> = OnceLock::new();
        let row = |phase: usize| {
            let taps: [f32; SINC_TAPS] = std::array::from_fn(|tap| {
                let offset = tap as f32 - Self::BEFORE as f32 - phase as f32 / PHASES as f32;
                let place = 2.0 * offset / SINC_TAPS as f32;
                let window = libm::expf(7.0 * ((1.0 - place * place).max(0.0).sqrt() - 1.0));
                if offset == 0.0 { 1.0 } else { window * libm::sinf(PI * offset) / (PI * offset) }
            });
            let sum: f32 = taps.iter().sum();
            Taps(taps.map(|tap| tap / sum))
        };
        Self(TABLE.get_or_init(|| std::array::from_fn(row)))
    }
}

impl Sinc {
    /// How many of the taps lie before the sample at or under the place.
    pub const BEFORE: usize = SINC_TAPS / 2 - 1;

    /// A place in samples, in the table's own steps.
    #[inline(always)]
    pub fn steps(place: f32) -> u32 {
        // From 2²³ on, a float holds a whole number in its lowest bits. This vectorizes, and a cast does not.
        (place * PHASES as f32 + 8_388_608.0).to_bits() & 0x7f_ffff
    }

    /// The whole sample at or under a place, and the taps around it.
    #[inline(always)]
    pub fn taps(&self, steps: u32) -> (usize, &[f32; SINC_TAPS]) {
        (steps as usize / PHASES, &self.0[steps as usize % PHASES].0)
    }
}
