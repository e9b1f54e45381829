//! The header of a WAV file, which becomes RF64 past 4 GB.
//!
//! It is written here because `hound` has neither RF64 nor 64-bit floats.

use super::Format;
use super::chunks::Form;
use super::coding::{B_FORMAT_GUID_END, EXTENSIBLE, FLOATS, INTEGERS};
use super::speakers::Speakers;

/// What follows the codec in an extensible format's GUID.
const GUID_END: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

/// All that comes before the samples, `others` among it. A pipe has no `data_bytes`. In a file, a `JUNK` chunk keeps the
/// place of RF64's sizes.
pub fn header(format: Format, speakers: Speakers, others: &[u8], data_bytes: Option<u64>) -> Vec<u8> {
    let description = Form::Wav.chunk(b"fmt ", &describe(format, speakers));
    let Some(data_bytes) = data_bytes else {
        return [b"RIFF\xff\xff\xff\xffWAVE", &description[..], others, b"data\xff\xff\xff\xff"].concat();
    };
    let (frames, is_float) =
        (data_bytes / (format.channels * format.encoding.bytes()) as u64, format.encoding.is_float());
    let total =
        (48 + description.len() + others.len() + if is_float { 12 } else { 0 }) as u64 + data_bytes.next_multiple_of(2);
    let is_rf64 = total >= u64::from(u32::MAX);
    let short = |size: u64| if is_rf64 { u32::MAX } else { size as u32 }.to_le_bytes();
    let sizes = [&total.to_le_bytes()[..], &data_bytes.to_le_bytes(), &frames.to_le_bytes(), &[0; 4]].concat();
    let sizes = if is_rf64 { Form::Wav.chunk(b"ds64", &sizes) } else { Form::Wav.chunk(b"JUNK", &[0; 28]) };
    let count = if is_float { Form::Wav.chunk(b"fact", &short(frames)) } else { Vec::new() };
    let id = if is_rf64 { b"RF64" } else { b"RIFF" };
    [id, &short(total), b"WAVE", &sizes[..], &description, &count, others, b"data", &short(data_bytes)].concat()
}

fn describe(Format { sample_rate_hz, channels, encoding }: Format, speakers: Speakers) -> Vec<u8> {
    let (codec, bits) =
        (if encoding.is_float() { FLOATS } else { INTEGERS }, (8 * encoding.bytes() as u16).to_le_bytes());
    // Some programs take the extensible form only where it is needed.
    let mask = speakers
        .mask()
        .filter(|mask| ![(1, 4), (2, 3)].contains(&(channels, *mask)) && *mask != 0)
        .or((channels > 2 || speakers == Speakers::BFormat).then_some(0));
    let guid_end = if speakers == Speakers::BFormat { B_FORMAT_GUID_END } else { GUID_END };
    let extension = match mask {
        Some(mask) => [&[22, 0], &bits, &mask.to_le_bytes()[..], &codec.to_le_bytes(), &guid_end].concat(),
        None => vec![0; if encoding.is_float() { 2 } else { 0 }],
    };
    let frame_bytes = (channels * encoding.bytes()) as u32;
    [
        &mask.map_or(codec, |_| EXTENSIBLE).to_le_bytes()[..],
        &(channels as u16).to_le_bytes(),
        &sample_rate_hz.to_le_bytes(),
        &sample_rate_hz.wrapping_mul(frame_bytes).to_le_bytes(),
        &(frame_bytes as u16).to_le_bytes(),
        &bits,
        &extension,
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::{Encoding, Reader};

    #[test]
    fn a_file_past_4_gb_is_rf64_with_a_header_of_the_same_length_and_reads_back() {
        for encoding in [Encoding::Int24, Encoding::Float32] {
            let format = Format { sample_rate_hz: 48_000, channels: 1, encoding };
            let [small, large] =
                [4_200_000_000, 4_800_000_000].map(|bytes| header(format, Speakers::Unknown, &[], Some(bytes)));
            assert_eq!((&small[..4], &large[..4], small.len()), (&b"RIFF"[..], &b"RF64"[..], large.len()));
            let sizes =
                [large.len() as u64 - 8 + 4_800_000_000, 4_800_000_000, 4_800_000_000 / encoding.bytes() as u64];
            assert_eq!(large[20..44], sizes.map(u64::to_le_bytes).concat());

            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, [large, vec![0; 12]].concat()).unwrap();
            let reader = Reader::open(file.path()).unwrap();
            assert_eq!((reader.format(), reader.frames()), (format, Some(12 / encoding.bytes() as u64)));
        }
    }
}
