//! The header of an AIFF file, which is AIFF-C for floats.

use anyhow::{Context, Result};

use super::chunks::Form;
use super::{Encoding, Format};

/// The only version that AIFF-C has had.
const VERSION: u32 = 0xa280_5140;

/// All that comes before the samples, `others` among it.
pub fn header(
    Format { sample_rate_hz, channels, encoding }: Format,
    others: &[u8],
    data_bytes: u64,
) -> Result<Vec<u8>> {
    let (form, codec): (_, &[u8]) = match encoding {
        Encoding::Float32 => (b"AIFC", b"fl32\0\0"),
        Encoding::Float64 => (b"AIFC", b"fl64\0\0"),
        _ => (b"AIFF", b""),
    };
    // The rate is a float of 80 bits.
    let shift = u64::from(sample_rate_hz).leading_zeros().min(63);
    let description = [
        &(channels as u16).to_be_bytes()[..],
        &((data_bytes / (channels * encoding.bytes()) as u64) as u32).to_be_bytes(),
        &(8 * encoding.bytes() as u16).to_be_bytes(),
        &(16_383 + 63 - shift as u16).to_be_bytes(),
        &(u64::from(sample_rate_hz) << shift).to_be_bytes(),
        codec,
    ];
    let version = if codec.is_empty() { Vec::new() } else { Form::Aiff.chunk(b"FVER", &VERSION.to_be_bytes()) };
    let start = [form, &version[..], &Form::Aiff.chunk(b"COMM", &description.concat()), others, b"SSND"].concat();
    let total = u32::try_from(start.len() as u64 + 12 + data_bytes.next_multiple_of(2));
    let total = total.ok().context("an AIFF file holds at most 4 GB; write a .wav or .flac file")?;
    Ok([b"FORM", &total.to_be_bytes(), &start[..], &(data_bytes as u32 + 8).to_be_bytes(), &[0; 8]].concat())
}
