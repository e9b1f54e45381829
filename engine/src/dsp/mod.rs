//! Plain tools that the stages share. Nothing here knows the SAS model.

mod aligned;
mod archive;
pub(crate) mod bank;
mod biquad;
pub(crate) mod clock;
mod cycle;
mod float_mode;
mod fourier;
mod low_band;
pub mod math;
mod overlap;
pub(crate) mod period;
pub(crate) mod phasor;
mod scatter;
mod simd;
mod sinc;
mod stiff_string;
pub(crate) mod stopwatch;
mod tape;
mod windows;

pub use crate::deprecated::dsp::*;
pub(crate) use aligned::Aligned;
pub use biquad::Biquad;
pub(crate) use clock::Clock;
pub use cycle::{Cycle, CycleFinder, TrackPoint};
pub(crate) use cycle::{REGULARITY, VibratoDetector};
pub(crate) use float_mode::FloatMode;
pub use fourier::{Fourier, Framing};
pub(crate) use fourier::{LongWindows, WindowShape, plan};
pub(crate) use low_band::LowBand;
pub use overlap::Overlap;
pub use phasor::Phasor;
pub use rustfft::num_complex::Complex32;
pub use scatter::Scatter;
pub use simd::vectorized;
pub(crate) use simd::{LANES, add_products, dot, first_lanes, lanes_from, least_lane, short_sum, sum, total};
pub use sinc::{SINC_TAPS, Sinc};
pub(crate) use stiff_string::StiffString;
pub use tape::Tape;

/// A stretch of sound, one vector for each of two channels. A mono engine leaves the second silent.
pub type Block = [Vec<f32>; 2];

pub fn silent_block(samples: usize) -> Block {
    [vec![0.0; samples], vec![0.0; samples]]
}
