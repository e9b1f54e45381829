//! What a file's channels are. A mask has a bit for each of WAV's speakers, and the channels come in the order of those bits.

use super::chunks::Form;

/// Core Audio's layouts that are a list of speakers, and those that are given as WAV's mask.
const BY_LIST: u32 = 0;
pub const BY_MASK: u32 = 1 << 16;
const B_FORMAT: u32 = 107;
/// Those that say nothing of speakers.
const UNNAMED: [u32; 2] = [147, 0xffff];
/// Those with a name whose channels are in WAV's order: mono, stereo, quadraphonic, 3.0, 4.0, 5.0, 5.1, 6.1, 7.1 with five at the
/// front, and the ITU's and the DVD's smaller ones.
const NAMED: [(u32, u32); 17] = [
    (100, 0x4),
    (101, 0x3),
    (102, 0x3),
    (108, 0x33),
    (113, 0x7),
    (115, 0x107),
    (117, 0x37),
    (121, 0x3f),
    (125, 0x13f),
    (126, 0xff),
    (131, 0x103),
    (132, 0x33),
    (133, 0xb),
    (134, 0x10b),
    (135, 0x3b),
    (136, 0xf),
    (137, 0x10f),
];
/// For 3 to 8 channels of Vorbis or Opus: where each of WAV's lies in their order, and the mask.
const VORBIS: [(&[usize], u32); 6] = [
    (&[0, 2, 1], 0x7),
    (&[0, 1, 2, 3], 0x33),
    (&[0, 2, 1, 3, 4], 0x37),
    (&[0, 2, 1, 5, 3, 4], 0x3f),
    (&[0, 2, 1, 6, 5, 3, 4], 0x70f),
    (&[0, 2, 1, 7, 5, 6, 3, 4], 0x63f),
];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Speakers {
    #[default]
    Unknown,
    Mask(u32),
    /// Ambisonic W, X, Y, Z and so on.
    BFormat,
}

impl Speakers {
    /// From the `chan` chunk of CAF or AIFF; none for a layout that WAV has no words for.
    pub fn of_core_audio(body: &[u8]) -> Option<Self> {
        let word = |at: usize| Form::Aiff.field(body, at, 4).map(|word| word as u32);
        match word(0)? {
            BY_MASK => word(4).map(Self::Mask),
            BY_LIST => {
                let add = |mask: u32, index: usize| {
                    let label = word(12 + 20 * index).filter(|label| (1..=18).contains(label))?;
                    Some(mask | 1 << (label - 1)).filter(|_| mask < 1 << (label - 1))
                };
                (0..word(8)? as usize).try_fold(0, add).map(Self::Mask)
            }
            layout if layout >> 16 == B_FORMAT => Some(Self::BFormat),
            layout if UNNAMED.contains(&(layout >> 16)) => Some(Self::Unknown),
            layout => NAMED.iter().find(|(name, _)| *name == layout >> 16).map(|(_, mask)| Self::Mask(*mask)),
        }
    }

    /// With the order in which to take the channels.
    pub fn of_vorbis(channels: usize) -> (Self, Vec<usize>) {
        match VORBIS.iter().find(|(order, _)| order.len() == channels) {
            Some((order, mask)) => (Self::Mask(*mask), order.to_vec()),
            None => (Self::Unknown, (0..channels).collect()),
        }
    }

    pub fn or(self, other: Self) -> Self {
        if self == Self::Unknown { other } else { self }
    }

    pub fn mask(self) -> Option<u32> {
        if let Self::Mask(mask) = self { Some(mask) } else { None }
    }

    /// The body of AIFF's `CHAN` chunk, if there is anything to say.
    pub fn to_core_audio(self, channels: usize) -> Option<Vec<u8>> {
        let words = match self {
            Self::Mask(mask @ 1..) => [BY_MASK, mask, 0],
            Self::BFormat if channels == 4 => [B_FORMAT << 16 | 4, 0, 0],
            _ => return None,
        };
        Some(words.map(u32::to_be_bytes).concat())
    }
}
