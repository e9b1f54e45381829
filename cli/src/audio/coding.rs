//! How the samples of a WAV, AIFF or CAF file are coded, from the chunk that describes them.

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

use super::caf;
use super::chunks::Form;
use super::errors::DAMAGED;
use super::speakers::Speakers;

/// WAV's codecs.
pub const INTEGERS: u16 = 1;
pub const FLOATS: u16 = 3;
pub const EXTENSIBLE: u16 = 0xfffe;
const MICROSOFT_ADPCM: u16 = 2;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MPEG: [u16; 2] = [0x50, 0x55];
/// What follows the codec in the GUID of Ambisonic B-format.
pub const B_FORMAT_GUID_END: [u8; 14] = [0, 0, 0x21, 0x07, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

/// Blocks of one size.
pub struct Coding {
    pub parameters: AudioCodecParameters,
    pub block_bytes: u64,
    pub block_frames: u64,
    pub speakers: Speakers,
}

/// None for packets that differ in size, as those of MPEG audio do.
pub fn read(form: Form, description: &[u8]) -> Result<Option<Coding>> {
    match form {
        Form::Aiff | Form::Aifc => of_aiff(form, description).map(Some),
        Form::Wav | Form::BigEndianWav => of_wav(form, description),
        Form::Caf => of_caf(description),
    }
}

fn of_caf(description: &[u8]) -> Result<Option<Coding>> {
    let field = |at: usize| Form::Caf.field(description, at, 4).context(DAMAGED);
    let (flags, block_bytes, channels) = (field(12)?, field(16)?, field(24)?);
    ensure!((1..=0xffff).contains(&channels), DAMAGED);
    let (codec, width, block_frames) = match &description[8..12] {
        b"lpcm" => (pcm(flags & 1 != 0, block_bytes / channels, flags & 2 == 0)?, block_bytes / channels, 1),
        b"alaw" => (CODEC_ID_PCM_ALAW, 1, 1),
        b"ulaw" => (CODEC_ID_PCM_MULAW, 1, 1),
        b"ima4" => (CODEC_ID_ADPCM_IMA_QT, 34, 64),
        _ => return Ok(None),
    };
    ensure!(block_bytes == channels * width, DAMAGED);
    coding(codec, caf::rate_of(description)?, channels, block_bytes, block_frames).map(Some)
}

fn of_wav(form: Form, description: &[u8]) -> Result<Option<Coding>> {
    let field = |at: usize, width: usize| form.field(description, at, width).context(DAMAGED);
    let (channels, rate_hz, block_bytes) = (field(2, 2)?, field(4, 4)?, field(12, 2)?);
    let is_extensible = field(0, 2)? as u16 == EXTENSIBLE;
    // The first field of the GUID is the codec. Some writers of RIFX swap it as two halves.
    let tag = if is_extensible { field(24, 2)? | field(26, 2)? } else { field(0, 2)? } as u16;
    if MPEG.contains(&tag) {
        return Ok(None);
    }
    ensure!(channels > 0 && block_bytes >= channels, DAMAGED);
    // Samples fill their container from the top, so its width is what counts.
    let (width, is_big_endian) = (block_bytes / channels, form == Form::BigEndianWav);
    let (codec, block_frames) = match tag {
        INTEGERS if width == 1 => (CODEC_ID_PCM_U8, 1),
        INTEGERS | FLOATS => (pcm(tag == FLOATS, width, is_big_endian)?, 1),
        A_LAW => (CODEC_ID_PCM_ALAW, 1),
        MU_LAW => (CODEC_ID_PCM_MULAW, 1),
        // A block begins with the decoder's state, and its first one or two samples.
        MICROSOFT_ADPCM => (CODEC_ID_ADPCM_MS, 2 * width.checked_sub(7).context(DAMAGED)? + 2),
        IMA_ADPCM if width % 4 == 0 => (CODEC_ID_ADPCM_IMA_WAV, 2 * (width - 4) + 1),
        _ => bail!("its codec, number {tag:#06x}, cannot be decoded; convert it to plain WAV"),
    };
    ensure!(block_bytes % channels == 0 && (width == 1 || ![A_LAW, MU_LAW].contains(&tag)), DAMAGED);
    let speakers = match is_extensible {
        true if description.get(26..40) == Some(&B_FORMAT_GUID_END) => Speakers::BFormat,
        true => Speakers::Mask(field(20, 4)? as u32),
        false => Speakers::Unknown,
    };
    Ok(Some(Coding { speakers, ..coding(codec, rate_hz as u32, channels, block_bytes, block_frames)? }))
}

fn of_aiff(form: Form, description: &[u8]) -> Result<Coding> {
    let field = |at: usize, width: usize| form.field(description, at, width).context(DAMAGED);
    let (channels, width) = (field(0, 2)?, field(6, 2)?.div_ceil(8));
    // The rate is a float of 80 bits.
    let rate_hz = (field(10, 8)? as f64 * (field(8, 2)? as f64 - 16_383.0 - 63.0).exp2()).round() as u32;
    let kind = if form == Form::Aifc {
        description.get(18..22).context(DAMAGED)?.to_ascii_lowercase()
    } else {
        b"none".into()
    };
    let (codec, width, block_frames) = match &kind[..] {
        b"none" | b"twos" | b"sowt" => (pcm(false, width, kind != b"sowt")?, width, 1),
        b"in24" | b"42ni" => (pcm(false, 3, kind == b"in24")?, 3, 1),
        b"in32" | b"23ni" => (pcm(false, 4, kind == b"in32")?, 4, 1),
        b"fl32" => (CODEC_ID_PCM_F32BE, 4, 1),
        b"fl64" => (CODEC_ID_PCM_F64BE, 8, 1),
        b"raw " => (CODEC_ID_PCM_U8, 1, 1),
        b"alaw" => (CODEC_ID_PCM_ALAW, 1, 1),
        b"ulaw" => (CODEC_ID_PCM_MULAW, 1, 1),
        b"ima4" => (CODEC_ID_ADPCM_IMA_QT, 34, 64),
        _ => bail!("its codec, \"{}\", cannot be decoded; convert it to plain AIFF", kind.escape_ascii()),
    };
    coding(codec, rate_hz, channels, channels * width, block_frames)
}

fn pcm(is_float: bool, width: u64, is_big_endian: bool) -> Result<AudioCodecId> {
    let orders = match (is_float, width) {
        (false, 1) => [CODEC_ID_PCM_S8; 2],
        (false, 2) => [CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE],
        (false, 3) => [CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE],
        (false, 4) => [CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE],
        (true, 4) => [CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE],
        (true, 8) => [CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE],
        _ => bail!("its samples of {width} bytes cannot be decoded; convert it to 16, 24 or 32 bits"),
    };
    Ok(orders[usize::from(is_big_endian)])
}

fn coding(codec: AudioCodecId, rate_hz: u32, channels: u64, block_bytes: u64, block_frames: u64) -> Result<Coding> {
    ensure!(rate_hz > 0 && channels > 0, DAMAGED);
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(codec).with_sample_rate(rate_hz).with_channels(Channels::Discrete(channels as u16));
    parameters.with_frames_per_block(block_frames).with_max_frames_per_packet(block_frames);
    Ok(Coding { parameters, block_bytes, block_frames, speakers: Speakers::Unknown })
}
