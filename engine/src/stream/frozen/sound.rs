//! A frozen sound as a project keeps it: the input around the playhead, and its bytes.

use std::fmt;

/// The format, version 1. All numbers are little-endian.
///
/// | Bytes | Meaning |
/// | --- | --- |
/// | 5 | `SASZ`, and the version |
/// | 1, 4, 4, 4 | The count of channels, the sample rate as a float, the length, and the playhead's place |
/// | 4 + 2 for each sample | Channel by channel and block by block: a float, and the samples as shares of it in 16 bits |
/// | 4 | The CRC-32 of all that |
const MAGIC: &[u8] = b"SASZ";
const VERSION: u8 = 1;
/// Each block has a scale of its own, so a quiet note keeps its detail beside a loud one.
const BLOCK_SAMPLES: usize = 512;
/// Three seconds at 48 kHz. In stereo, and as text, that is under 0.8 MB.
pub const MOST_SAMPLES: usize = 144_000;

/// The input around a freeze, from which any engine can hold the same sound.
#[derive(Clone, Debug, PartialEq)]
pub struct FrozenSound {
    pub(super) rate_hz: f32,
    pub(super) channels: Vec<Vec<f32>>,
    pub(super) place: usize,
}

/// Why bytes are no frozen sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrozenSoundError {
    Damaged,
    Newer,
}

impl fmt::Display for FrozenSoundError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Damaged => "the frozen sound is damaged or cut short",
            Self::Newer => "the frozen sound was saved by a newer Sassafras",
        })
    }
}

impl std::error::Error for FrozenSoundError {}

impl FrozenSound {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &[VERSION, self.channels.len() as u8], &self.rate_hz.to_le_bytes()].concat();
        bytes.extend([self.channels[0].len(), self.place].into_iter().flat_map(|count| (count as u32).to_le_bytes()));
        for block in self.channels.iter().flat_map(|channel| channel.chunks(BLOCK_SAMPLES)) {
            let peak = block.iter().fold(0.0, |top, sample| sample.abs().max(top));
            bytes.extend(peak.to_le_bytes());
            bytes.extend(
                block.iter().flat_map(|sample| ((sample / peak * f32::from(i16::MAX)).round() as i16).to_le_bytes()),
            );
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FrozenSoundError> {
        let (body, checksum) = bytes.split_last_chunk().ok_or(FrozenSoundError::Damaged)?;
        match body.strip_prefix(MAGIC).filter(|_| crc32fast::hash(body) == u32::from_le_bytes(*checksum)) {
            Some([VERSION, body @ ..]) => Self::read(body).ok_or(FrozenSoundError::Damaged),
            Some([version, ..]) if *version > VERSION => Err(FrozenSoundError::Newer),
            _ => Err(FrozenSoundError::Damaged),
        }
    }

    fn read(mut body: &[u8]) -> Option<Self> {
        let [channel_count] = take(&mut body)?;
        let rate_hz = f32::from_le_bytes(take(&mut body)?);
        let (length, place) =
            (u32::from_le_bytes(take(&mut body)?) as usize, u32::from_le_bytes(take(&mut body)?) as usize);
        crate::SetupError::check(rate_hz, channel_count.into()).ok()?;
        if length > MOST_SAMPLES || place >= length {
            return None;
        }
        let mut channels = vec![vec![0.0; length]; channel_count.into()];
        for block in channels.iter_mut().flat_map(|channel| channel.chunks_mut(BLOCK_SAMPLES)) {
            let peak = Some(f32::from_le_bytes(take(&mut body)?)).filter(|peak| (0.0..1e4).contains(peak))?;
            for sample in block {
                *sample = f32::from(i16::from_le_bytes(take(&mut body)?)) / f32::from(i16::MAX) * peak;
            }
        }
        body.is_empty().then_some(Self { rate_hz, channels, place })
    }
}

fn take<const COUNT: usize>(bytes: &mut &[u8]) -> Option<[u8; COUNT]> {
    let (taken, left) = bytes.split_first_chunk()?;
    *bytes = left;
    Some(*taken)
}
