//! Sound files, read and written block by block. A block is one `Vec<f32>` for each channel, with full scale at 1.
//!
//! - `reader` takes a `source`'s packets to a `decoder`, or to that of `vorbis`, and leaves out what a `trim` says.
//!   `resampled` is a reader at another rate.
//! - WAV, AIFF and plain `caf` are read by their `chunks`, `coding` and `blocks`. Other files are a `container`, less its
//!   `framing`. `mp4` has the edit list and the chapters of an M4A file.
//! - `speakers` says what the channels are, and `errors` what is wrong with a file.
//! - `writer` makes a file under a temporary name until it is whole, with `dither`. Its encoders are `flac`, and `pcm` under
//!   the headers of `wav` and `aiff`.

mod aiff;
mod blocks;
pub(crate) mod caf;
pub(crate) mod chunks;
pub(crate) mod coding;
mod container;
mod decoder;
mod dither;
mod errors;
mod flac;
pub(crate) mod framing;
pub(crate) mod mp4;
mod pcm;
mod reader;
mod resampled;
pub(crate) mod source;
pub(crate) mod speakers;
pub(crate) mod trim;
mod vorbis;
mod wav;
mod writer;

pub use pcm::is_closed_pipe;
pub use reader::Reader;
pub use resampled::Resampled;
pub use source::is_standard;
pub use writer::Writer;

/// The shape of a file's sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub encoding: Encoding,
}

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Int8,
    Int16,
    Int24,
    Int32,
    Float32,
    Float64,
}

impl Encoding {
    pub fn bytes(self) -> usize {
        match self {
            Self::Int8 => 1,
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// The nearest signed integer of this width.
    fn quantize(self, sample: f32) -> i64 {
        let full_scale = (1_u64 << (8 * self.bytes() - 1)) as f64;
        (f64::from(sample) * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i64
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }
}
