//! Encodes WAV, which becomes RF64 if it grows past 4 GB.
//!
//! The header is written here because `hound` has neither RF64 nor 64-bit floats.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use super::{Encoding, Format};

/// RIFF counts bytes in 32 bits; this leaves room for the header.
const MOST_RIFF_BYTES: u64 = u32::MAX as u64 - 128;

pub struct Wav {
    file: BufWriter<File>,
    format: Format,
    data_bytes: u64,
    most_riff_bytes: u64,
}

impl Wav {
    pub fn begin(file: File, format: Format) -> io::Result<Self> {
        let mut wav = Self { file: BufWriter::new(file), format, data_bytes: 0, most_riff_bytes: MOST_RIFF_BYTES };
        wav.file.write_all(&wav.header())?;
        Ok(wav)
    }

    pub fn write(&mut self, interleaved: &[f32]) -> io::Result<()> {
        let encoding = self.format.encoding;
        self.data_bytes += (interleaved.len() * encoding.bytes()) as u64;
        interleaved.iter().try_for_each(|&sample| self.file.write_all(&encode(sample, encoding)[..encoding.bytes()]))
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.data_bytes % 2 == 1 {
            self.file.write_all(&[0])?;
        }
        self.file.rewind()?;
        self.file.write_all(&self.header())?;
        self.file.flush()
    }

    /// All that comes before the samples. A `JUNK` chunk keeps the place of RF64's sizes. Floats need an extension
    /// size and a `fact` chunk too.
    fn header(&self) -> Vec<u8> {
        let Self { format, data_bytes, .. } = *self;
        let (is_rf64, is_float) = (data_bytes > self.most_riff_bytes, format.encoding.is_float());
        let short = |size: u64| if is_rf64 { u32::MAX } else { size as u32 };
        let chunk = |id: &[u8; 4], size: u32, body: &[u8]| [id, &size.to_le_bytes(), body].concat();
        let frame_bytes = (format.channels * format.encoding.bytes()) as u32;
        let frames = data_bytes / u64::from(frame_bytes);
        let description = [
            &(if is_float { 3_u16 } else { 1 }).to_le_bytes()[..],
            &(format.channels as u16).to_le_bytes(),
            &format.sample_rate_hz.to_le_bytes(),
            &(format.sample_rate_hz * frame_bytes).to_le_bytes(),
            &(frame_bytes as u16).to_le_bytes(),
            &(8 * format.encoding.bytes() as u16).to_le_bytes(),
            if is_float { &[0, 0] } else { &[] },
        ]
        .concat();
        let rest = [
            chunk(b"fmt ", description.len() as u32, &description),
            if is_float { chunk(b"fact", 4, &short(frames).to_le_bytes()) } else { Vec::new() },
            chunk(b"data", short(data_bytes), &[]),
        ]
        .concat();
        let total = 40 + rest.len() as u64 + data_bytes.next_multiple_of(2);
        let sizes = [&total.to_le_bytes()[..], &data_bytes.to_le_bytes(), &frames.to_le_bytes(), &[0; 4]].concat();
        let sizes = if is_rf64 { chunk(b"ds64", 28, &sizes) } else { chunk(b"JUNK", 28, &[0; 28]) };
        chunk(if is_rf64 { b"RF64" } else { b"RIFF" }, short(total), &[&b"WAVE"[..], &sizes, &rest].concat())
    }
}

/// A sample in little-endian order, of which the encoding's width counts.
fn encode(sample: f32, encoding: Encoding) -> [u8; 8] {
    match encoding {
        Encoding::Int8 => (encoding.quantize(sample) + 128).to_le_bytes(),
        Encoding::Int16 | Encoding::Int24 | Encoding::Int32 => encoding.quantize(sample).to_le_bytes(),
        Encoding::Float32 => u64::from(sample.to_bits()).to_le_bytes(),
        Encoding::Float64 => f64::from(sample).to_le_bytes(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::Reader;

    #[test]
    fn a_file_past_the_threshold_is_rf64_and_reads_back() {
        let samples: Vec<_> = (0..3001).map(|index| (index % 128) as f32 / 128.0).collect();
        for encoding in [Encoding::Int24, Encoding::Float32] {
            let data_bytes = (samples.len() * encoding.bytes()) as u64;
            for (threshold, id) in [(data_bytes, b"RIFF"), (data_bytes - 1, b"RF64")] {
                let file = tempfile::NamedTempFile::new().unwrap();
                let format = Format { sample_rate_hz: 48_000, channels: 1, encoding };
                let mut wav = Wav::begin(file.reopen().unwrap(), format).unwrap();
                wav.most_riff_bytes = threshold;
                wav.write(&samples).unwrap();
                wav.finish().unwrap();
                let bytes = std::fs::read(&file).unwrap();
                assert_eq!(&bytes[..4], id);
                if id == b"RF64" {
                    assert_eq!(
                        bytes[20..44],
                        [bytes.len() as u64 - 8, data_bytes, 3001].map(u64::to_le_bytes).concat()
                    );
                }
                let reader = Reader::open(file.path()).unwrap();
                assert_eq!((reader.format(), reader.warning()), (format, None));
                assert_eq!(reader.read_to_end().unwrap()[0], samples);
            }
        }
    }
}
