//! Decodes a sound file one packet at a time.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::{AudioCodecId, AudioDecoder, AudioDecoderOptions, well_known as codec};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::chunks::make_plain;
use super::{Encoding, Format};

const READABLE: &str = "use a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file";

/// An open sound file.
pub struct Reader {
    path: PathBuf,
    format: Format,
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    frames: Option<u64>,
    /// Where the length is exact, how much is still to come.
    frames_left: Option<u64>,
    is_unfinished: bool,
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
        let (source, blocks, is_unfinished): (Box<dyn MediaSource>, _, _) = match make_plain(&file)? {
            Some(plain) => (Box::new(ReadOnlySource::new(plain.stream)), plain.blocks, plain.is_unfinished),
            None => (Box::new(file), None, false),
        };
        let stream = MediaSourceStream::new(source, Default::default());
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
        let is_flac = stream.codec == codec::CODEC_ID_FLAC;
        let frames = blocks.map(|blocks| blocks * stream.frames_per_block.unwrap_or(1)).or(track.num_frames);
        let frames_left = frames.filter(|_| blocks.is_some() || is_flac);
        let is_unfinished = is_unfinished || is_flac && frames.is_none();
        let (path, track_id) = (path.to_owned(), track.id);
        Ok(Self { path, format, track_id, container, decoder, frames, frames_left, is_unfinished })
    }

    /// The file's length, if it is known before reading. For MP3 it may be an estimate.
    pub fn frames(&self) -> Option<u64> {
        self.frames
    }

    /// What a user should know about a file that is read in spite of its header.
    pub fn warning(&self) -> Option<String> {
        let path = &self.path;
        self.is_unfinished.then(|| format!("{path:?} has an unfinished header or is cut short; it is read to its end"))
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
        while self.frames_left != Some(0) {
            let packet = match self.container.next_packet() {
                Err(Error::IoError(error)) if self.is_unfinished && error.kind() == ErrorKind::UnexpectedEof => None,
                packet => packet.map_err(damaged)?,
            };
            let Some(packet) = packet else {
                ensure!(self.frames_left.is_none(), "it is damaged or cut short; save or copy it again");
                break;
            };
            if packet.track_id == self.track_id {
                let sound = self.decoder.decode(&packet).map_err(damaged)?;
                ensure!(
                    (sound.spec().rate(), sound.num_planes()) == (self.format.sample_rate_hz, self.format.channels),
                    "its sample rate or channels change on the way; convert it to one format"
                );
                sound.copy_to_vecs_planar(block);
                if let Some(left) = &mut self.frames_left {
                    let frames = (*left).min(block[0].len() as u64);
                    block.iter_mut().for_each(|channel| channel.truncate(frames as usize));
                    *left -= frames;
                }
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
