//! Decodes a sound file one packet at a time.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::{AudioCodecId, AudioDecoder, AudioDecoderOptions, well_known as codec};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::{Encoding, Format};

const READABLE: &str = "use a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file";

/// An open sound file.
pub struct Reader {
    path: PathBuf,
    format: Format,
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
}

impl Reader {
    /// Opens a file by its contents, whatever its extension.
    pub fn open(path: &Path) -> Result<Self> {
        Self::probe(path).with_context(|| format!("cannot read {path:?}"))
    }

    fn probe(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder; {READABLE}");
        let file = File::open(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("there is no such file; check the path"),
            _ => error.into(),
        })?;
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let container = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|error| anyhow!("its format is unknown or damaged ({error}); {READABLE}"))?;
        let no_sound = || anyhow!("it holds no sound; {READABLE}");
        let track = container.default_track(TrackType::Audio).ok_or_else(no_sound)?;
        let stream = track.codec_params.as_ref().and_then(|stream| stream.audio()).ok_or_else(no_sound)?;
        let format = Format {
            sample_rate_hz: stream.sample_rate.ok_or_else(no_sound)?,
            channels: stream.channels.as_ref().ok_or_else(no_sound)?.count(),
            encoding: encoding_of(stream.codec),
        };
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(stream, &AudioDecoderOptions::default())
            .map_err(|error| anyhow!("its codec cannot be decoded ({error}); {READABLE}"))?;
        Ok(Self { path: path.to_owned(), format, track_id: track.id, container, decoder })
    }

    /// The file's format. A compressed file counts as 24-bit.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Replaces `block` with the file's next samples, or returns `false` at its end.
    pub fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool> {
        self.decode(block).with_context(|| format!("cannot read {:?}", self.path))
    }

    /// All that is left of the file, as one block.
    pub fn read_to_end(mut self) -> Result<Vec<Vec<f32>>> {
        let (mut sound, mut block) = (vec![Vec::new(); self.format.channels], Vec::new());
        while self.read(&mut block)? {
            sound.iter_mut().zip(&block).for_each(|(whole, part)| whole.extend_from_slice(part));
        }
        Ok(sound)
    }

    fn decode(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool> {
        let damaged = |error: Error| anyhow!("it is damaged or cut short ({error}); save or copy it again");
        while let Some(packet) = self.container.next_packet().map_err(damaged)? {
            if packet.track_id == self.track_id {
                let sound = self.decoder.decode(&packet).map_err(damaged)?;
                ensure!(
                    (sound.spec().rate(), sound.num_planes()) == (self.format.sample_rate_hz, self.format.channels),
                    "its sample rate or channels change on the way; convert it to one format"
                );
                sound.copy_to_vecs_planar(block);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn encoding_of(codec: AudioCodecId) -> Encoding {
    match codec {
        codec::CODEC_ID_PCM_U8 | codec::CODEC_ID_PCM_S8 => Encoding::Int8,
        codec::CODEC_ID_PCM_S16LE | codec::CODEC_ID_PCM_S16BE => Encoding::Int16,
        codec::CODEC_ID_PCM_S32LE | codec::CODEC_ID_PCM_S32BE => Encoding::Int32,
        codec::CODEC_ID_PCM_F32LE | codec::CODEC_ID_PCM_F32BE => Encoding::Float32,
        codec::CODEC_ID_PCM_F64LE | codec::CODEC_ID_PCM_F64BE => Encoding::Float64,
        _ => Encoding::Int24,
    }
}
