//! Packets to samples: Opus by `opus-rs`, Vorbis by `vorbis`, IMA4 by `audio-codec-algorithms`, and all else by `symphonia`.

use anyhow::{Context, Result, anyhow};
use audio_codec_algorithms::{AdpcmImaState, decode_adpcm_ima_ima4};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ADPCM_IMA_QT, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::chunks::Form;
use super::errors::{DAMAGED, READABLE, damaged};
use super::speakers::Speakers;
use super::vorbis::Vorbis;

const OPUS_RATE_HZ: u32 = 48_000;
/// 120 ms.
const LONGEST_OPUS_PACKET: usize = 5760;
/// ALAC's channels from seven on. `symphonia` orders their surround pair as side speakers, but names it as back speakers.
const ALAC_MASKS: [u32; 2] = [0x70f, 0x6cf];

pub enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
    Vorbis(Box<Vorbis>),
    /// With its rate. A block's head has only nine bits of the last sample, and `symphonia` forgets the others, which buzzes.
    Ima4(Vec<AdpcmImaState>, u32),
}

pub struct Opus {
    decoder: MultistreamDecoder,
    speakers: Speakers,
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
        if parameters.codec == CODEC_ID_VORBIS {
            let vorbis = parameters.extra_data.as_deref().and_then(Vorbis::new);
            return vorbis.map(Box::new).map(Self::Vorbis).context("its Vorbis header is damaged");
        }
        if parameters.codec == CODEC_ID_ADPCM_IMA_QT {
            let (channels, rate_hz) = parameters.channels.as_ref().zip(parameters.sample_rate).context(DAMAGED)?;
            return Ok(Self::Ima4(vec![AdpcmImaState::new(); channels.count()], rate_hz));
        }
        let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default());
        decoder.map(Self::Symphonia).map_err(|error| anyhow!("its codec cannot be decoded ({error}); {READABLE}"))
    }

    /// Leaves the encoder's delay in, for a container that counts it into its own trim.
    pub fn keep_delay(&mut self) {
        if let Self::Opus(opus) = self {
            opus.delay = 0;
        }
    }

    /// The speakers that the codec itself gives its channels. For any other, `symphonia` guesses them from their count.
    pub fn speakers(&self) -> Speakers {
        match self {
            Self::Opus(Opus { speakers, .. }) => *speakers,
            Self::Vorbis(vorbis) => vorbis.speakers,
            Self::Ima4(..) => Speakers::Unknown,
            Self::Symphonia(decoder) => {
                match (decoder.codec_params().codec, decoder.last_decoded().spec().channels()) {
                    (CODEC_ID_ALAC, all) if matches!(all.count(), 7 | 8) => Speakers::Mask(ALAC_MASKS[all.count() - 7]),
                    // It numbers the first 18 speakers as WAV does. Mono and stereo need no mask.
                    (CODEC_ID_FLAC | CODEC_ID_ALAC, Channels::Positioned(all))
                        if all.bits().count_ones() > 2 && all.bits() < 1 << 18 =>
                    {
                        Speakers::Mask(all.bits() as u32)
                    }
                    _ => Speakers::Unknown,
                }
            }
        }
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
            Self::Vorbis(vorbis) => vorbis.decode(packet, block),
            Self::Ima4(states, rate_hz) => {
                let channel = |(bytes, state)| {
                    let mut samples = [0; 64];
                    decode_adpcm_ima_ima4(bytes, state, &mut samples);
                    samples.map(|sample| f32::from(sample) / 32_768.0).to_vec()
                };
                *block = packet.data.as_chunks().0.iter().zip(states).map(channel).collect();
                Ok(*rate_hz)
            }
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
        let (speakers, order) =
            if family == 1 { Speakers::of_vorbis(channels) } else { (Speakers::Unknown, (0..channels).collect()) };
        Some(Self { decoder, speakers, order, gain: 10_f32.powf(gain_db / 20.0), delay: delay as usize })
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
