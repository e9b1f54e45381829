//! Decodes a sound file one packet at a time.

use std::fmt::Display;
use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use sassafras_engine::MOST_CHANNELS;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known as codec};

use super::blocks::Blocks;
use super::container::{Container, Next};
use super::decoder::Decoder;
use super::source::Source;
use super::{Encoding, Format, chunks, coding};
use crate::metadata::Metadata;

pub(super) const READABLE: &str = "use a WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg Vorbis or Opus file";

pub(super) fn damaged(error: impl Display) -> anyhow::Error {
    anyhow!("it is damaged or cut short ({error}); save or copy it again")
}

enum Packets {
    Blocks(Blocks),
    Container(Container),
}

impl Packets {
    fn parameters(&self) -> &AudioCodecParameters {
        match self {
            Self::Blocks(blocks) => &blocks.coding.parameters,
            Self::Container(container) => &container.parameters,
        }
    }

    fn next(&mut self) -> Result<Next> {
        match self {
            Self::Blocks(blocks) => Ok(blocks.next()?.map_or(Next::End, Next::Packet)),
            Self::Container(container) => container.next(),
        }
    }
}

/// An open sound file.
pub struct Reader {
    path: PathBuf,
    format: Format,
    packets: Packets,
    decoder: Decoder,
    /// The first block, which tells the format where a header does not.
    first: Option<Vec<Vec<f32>>>,
    frames: Option<u64>,
    delay: u64,
    is_unfinished: bool,
    metadata: Metadata,
    /// For the position in it, and its length.
    file: Option<(File, u64)>,
}

impl Reader {
    /// Opens a file by its contents, whatever its extension. `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        Self::probe(path).with_context(|| format!("cannot read {path:?}"))
    }

    fn probe(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder; {READABLE}");
        let mut source = Source::open(path)?;
        let (file, layout) = (source.file().zip(source.length()), chunks::survey(&mut source)?);
        let mut metadata = layout.as_ref().map_or_else(|| Metadata::of_tagged(&mut source), Metadata::of_chunks);
        let packets = match &layout {
            None => Packets::Container(Container::open(source)?),
            Some(layout) => match coding::read(layout.form, &layout.description)? {
                Some(coding) => Packets::Blocks(Blocks::new(source, layout, coding)?),
                None => Packets::Container(Container::of_stream(
                    source.into_stream(layout.start, layout.bytes.unwrap_or(u64::MAX))?,
                )?),
            },
        };
        let (frames, delay, is_unfinished, mask) = match (&packets, &layout) {
            (Packets::Container(container), _) => {
                (container.frames, container.delay, container.is_unfinished(), mask_of(&container.parameters))
            }
            (Packets::Blocks(Blocks { coding, .. }), layout) => {
                let frames =
                    layout.as_ref().and_then(|layout| Some(layout.bytes? / coding.block_bytes * coding.block_frames));
                (frames, 0, layout.as_ref().is_some_and(|layout| layout.is_unfinished), coding.channel_mask)
            }
        };
        metadata.channel_mask = metadata.channel_mask.or(mask);
        let parameters = packets.parameters();
        let (sample_rate_hz, channels) =
            (parameters.sample_rate.unwrap_or(0), parameters.channels.as_ref().map_or(0, Channels::count));
        ensure!(
            channels <= MOST_CHANNELS,
            "it has {channels} channels, and the limit is {MOST_CHANNELS}; split it first"
        );
        let (format, decoder) =
            (Format { sample_rate_hz, channels, encoding: encoding_of(parameters.codec) }, Decoder::new(parameters)?);
        let mut reader = Self {
            path: path.to_owned(),
            format,
            packets,
            decoder,
            first: None,
            frames,
            delay,
            is_unfinished,
            metadata,
            file,
        };

        let mut first = Vec::new();
        if let Some(sample_rate_hz) = reader.decode(&mut first)? {
            (reader.format, reader.first) = (Format { sample_rate_hz, channels: first.len(), ..format }, Some(first));
        }
        ensure!(reader.format.sample_rate_hz > 0 && reader.format.channels > 0, "it holds no sound; {READABLE}");
        reader.metadata.place_chapters(reader.format.sample_rate_hz);
        Ok(reader)
    }

    /// The length that the file states. A compressed one may turn out longer or shorter.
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

    pub(crate) fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// Whether a pipe's sound has been followed by tags or other chunks.
    pub(crate) fn has_late_chunks(&self) -> bool {
        matches!(self.packets, Packets::Blocks(Blocks { has_late_chunks: true, .. }))
    }

    /// The share of the file that has been read. A pipe's is 0.
    pub(crate) fn progress(&self) -> f64 {
        let share = |(file, length): &(File, u64)| Some((&mut &*file).stream_position().ok()? as f64 / *length as f64);
        self.file.as_ref().and_then(share).unwrap_or(0.0)
    }

    /// Replaces `block` with the file's next samples, or returns `false` at its end.
    pub fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool> {
        if let Some(first) = self.first.take() {
            *block = first;
            return Ok(true);
        }
        let (rate_hz, path) = (self.decode(block), &self.path);
        let Some(rate_hz) = rate_hz.with_context(|| format!("cannot read {path:?}"))? else { return Ok(false) };
        let (Format { sample_rate_hz, channels, .. }, now) = (self.format, block.len());
        ensure!(
            (rate_hz, now) == (sample_rate_hz, channels),
            "cannot read {path:?}: its sample rate or channels change on the way, from {channels} at {sample_rate_hz} Hz to \
             {now} at {rate_hz} Hz; render its parts one by one"
        );
        Ok(true)
    }

    /// All that is left of the file, as one block.
    pub fn read_to_end(mut self) -> Result<Vec<Vec<f32>>> {
        let (mut sound, mut block) = (vec![Vec::new(); self.format.channels], Vec::new());
        while self.read(&mut block)? {
            sound.iter_mut().zip(&block).for_each(|(whole, part)| whole.extend_from_slice(part));
        }
        Ok(sound)
    }

    /// Gives the block's sample rate; none at the end.
    fn decode(&mut self, block: &mut Vec<Vec<f32>>) -> Result<Option<u32>> {
        loop {
            match self.packets.next()? {
                Next::End => return Ok(None),
                Next::Part => self.decoder = Decoder::new(self.packets.parameters())?,
                Next::Packet(packet) => {
                    let rate_hz = self.decoder.decode(&packet, block)?;
                    let skipped = self.delay.min(block.first().map_or(0, Vec::len) as u64);
                    block.iter_mut().for_each(|channel| drop(channel.drain(..skipped as usize)));
                    self.delay -= skipped;
                    return Ok(Some(rate_hz));
                }
            }
        }
    }
}

/// `symphonia` numbers the first 18 speakers as WAV does. Mono and stereo need no mask.
fn mask_of(parameters: &AudioCodecParameters) -> Option<u32> {
    let Some(Channels::Positioned(speakers)) = parameters.channels else { return None };
    Some(speakers.bits()).filter(|mask| mask.count_ones() > 2 && *mask < 1 << 18).map(|mask| mask as u32)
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
