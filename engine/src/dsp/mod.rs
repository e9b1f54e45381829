//! Plain tools that the stages share. Nothing here knows the SAS model.

mod biquad;
mod cycle;
mod drift;
mod fourier;
pub mod math;
mod overlap;
mod phasor;
mod scatter;
mod simd;
mod sinc;
mod tape;

pub use biquad::Biquad;
pub use cycle::{Cycle, CycleFinder, TrackPoint};
pub use drift::Drift;
pub use fourier::{Fourier, Framing};
pub use overlap::Overlap;
pub use phasor::Phasor;
pub use rustfft::num_complex::Complex32;
pub use scatter::Scatter;
pub use simd::vectorized;
pub use sinc::{SINC_TAPS, Sinc};
pub use tape::Tape;

/// A stretch of sound, one vector for each of two channels. A mono engine leaves the second silent.
pub type Block = [Vec<f32>; 2];

pub fn silent_block(samples: usize) -> Block {
    [vec![0.0; samples], vec![0.0; samples]]
}
