//! Packets to samples: Opus by `opus-rs`, and all else by `symphonia`.

use anyhow::{Context, Result, anyhow};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};
use symphonia::core::codecs::audio::well_known::CODEC_ID_OPUS;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::chunks::Form;
use super::reader::{READABLE, damaged};

const OPUS_RATE_HZ: u32 = 48_000;
/// 120 ms.
const LONGEST_OPUS_PACKET: usize = 5760;
/// For 3 to 8 channels, where each of WAV's lies in Vorbis's order, which Opus has too.
const VORBIS_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
}

pub struct Opus {
    decoder: MultistreamDecoder,
    order: Vec<usize>,
    gain: f32,
    /// What is left of the encoder's delay.
    delay: usize,
}

impl Decoder {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        if parameters.codec == CODEC_ID_OPUS {
            let opus = parameters.extra_data.as_deref().and_then(Opus::new);
            return opus.map(Self::Opus).context("its Opus header is damaged, or of a kind that cannot be decoded");
        }
        let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default());
        decoder.map(Self::Symphonia).map_err(|error| anyhow!("its codec cannot be decoded ({error}); {READABLE}"))
    }

    /// Replaces `block` with a packet's samples, and gives their rate.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> Result<u32> {
        match self {
            Self::Symphonia(decoder) => {
                let sound = decoder.decode(packet).map_err(|error| match error {
                    Error::DecodeError(cause) if cause.contains("signal spec") => {
                        anyhow!("its sample rate or channels change on the way; render its parts one by one")
                    }
                    error => damaged(error),
                })?;
                sound.copy_to_vecs_planar(block);
                Ok(sound.spec().rate())
            }
            Self::Opus(opus) => opus.decode(packet, block).map(|()| OPUS_RATE_HZ),
        }
    }
}

impl Opus {
    /// From the identification header of RFC 7845. MP4 has the same fields big-endian, under version 0.
    fn new(header: &[u8]) -> Option<Self> {
        let (form, channels) =
            (if *header.get(8)? == 0 { Form::Aiff } else { Form::Wav }, usize::from(*header.get(9)?));
        let (delay, gain_db, family) =
            (form.field(header, 10, 2)?, f32::from(form.field(header, 16, 2)? as i16) / 256.0, *header.get(18)?);
        let (stream_count, coupled_count, mapping) = match family {
            0 => (1, header[9].checked_sub(1)?, [0, 1].get(..channels)?),
            3 => return None,
            _ => (*header.get(19)?, *header.get(20)?, header.get(21..21 + channels)?),
        };
        let table = ChannelMappingTable { channels: header[9], stream_count, coupled_count, mapping: mapping.to_vec() };
        let decoder = MultistreamDecoder::new(OPUS_RATE_HZ as i32, table).ok()?;
        let order = VORBIS_ORDERS.iter().find(|order| family == 1 && order.len() == channels);
        let order = order.map_or_else(|| (0..channels).collect(), |order| order.to_vec());
        Some(Self { decoder, order, gain: 10_f32.powf(gain_db / 20.0), delay: delay as usize })
    }

    fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> Result<()> {
        let (channels, mut samples) = (self.order.len(), vec![0.0; self.order.len() * LONGEST_OPUS_PACKET]);
        let frames = self.decoder.decode(&packet.data, LONGEST_OPUS_PACKET, &mut samples).map_err(damaged)?;
        let kept = self.delay.min(frames)..frames.saturating_sub(packet.trim_end.get() as usize);
        self.delay -= kept.start;
        let channel =
            |source: &usize| kept.clone().map(|frame| self.gain * samples[frame * channels + source]).collect();
        *block = self.order.iter().map(channel).collect();
        Ok(())
    }
}
