//! Decodes a sound file one packet at a time.

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sassafras_engine::MOST_CHANNELS;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known as codec};

use super::blocks::Blocks;
use super::chunks::{Form, Layout};
use super::container::{Container, Next};
use super::decoder::Decoder;
use super::errors::READABLE;
use super::mp4::Movie;
use super::source::Source;
use super::trim::Trim;
use super::{Encoding, Format, caf, chunks, coding};
use crate::metadata::Metadata;

enum Packets {
    Blocks(Blocks),
    Container(Container),
}

impl Packets {
    fn open(source: Source, layout: Option<&Layout>) -> Result<Self> {
        let Some(layout) = layout else { return Container::open(source).map(Self::Container) };
        match coding::read(layout.form, &layout.description)? {
            Some(coding) => Blocks::new(source, layout, coding).map(Self::Blocks),
            None if layout.form == Form::Caf => Container::open(source).map(Self::Container),
            None => Container::of_stream(source.into_stream(layout.start, layout.bytes.unwrap_or(u64::MAX))?)
                .map(Self::Container),
        }
    }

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
    trim: Option<Trim>,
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
        let (file, movie) = (source.file().zip(source.length()), Movie::read(&mut source));
        let layout = chunks::survey(&mut source)?.or(caf::survey(&mut source)?);
        let mut metadata = layout.as_ref().map_or_else(|| Metadata::of_tagged(&mut source), Metadata::of_chunks);
        movie.iter().for_each(|movie| metadata.take_chapters(movie.chapters(&mut source)));
        let packets = Packets::open(source, layout.as_ref())?;
        let (frames, is_unfinished, trim) = match &packets {
            Packets::Container(container) => {
                let trim = movie.map(|movie| movie.trim(container.track_id)).transpose()?.flatten();
                (container.frames, container.is_unfinished(), trim)
            }
            Packets::Blocks(Blocks { coding, .. }) => {
                metadata.speakers = metadata.speakers.or(coding.speakers);
                let frames =
                    layout.as_ref().and_then(|layout| Some(layout.bytes? / coding.block_bytes * coding.block_frames));
                (frames, layout.as_ref().is_some_and(|layout| layout.is_unfinished), None)
            }
        };
        let parameters = packets.parameters();
        let (sample_rate_hz, channels) =
            (parameters.sample_rate.unwrap_or(0), parameters.channels.as_ref().map_or(0, Channels::count));
        ensure!(
            channels <= MOST_CHANNELS,
            "it has {channels} channels, and the limit is {MOST_CHANNELS}; split it first"
        );
        let (format, mut decoder) =
            (Format { sample_rate_hz, channels, encoding: encoding_of(parameters.codec) }, Decoder::new(parameters)?);
        trim.iter().for_each(|_| decoder.keep_delay());
        let mut reader = Self {
            path: path.to_owned(),
            format,
            packets,
            decoder,
            first: None,
            frames,
            trim: trim.or(layout.as_ref().and_then(caf::trim)),
            is_unfinished,
            metadata,
            file,
        };

        let mut first = Vec::new();
        if let Some(sample_rate_hz) = reader.decode(&mut first)? {
            (reader.format, reader.first) = (Format { sample_rate_hz, channels: first.len(), ..format }, Some(first));
        }
        ensure!(reader.format.sample_rate_hz > 0 && reader.format.channels > 0, "it holds no sound; {READABLE}");
        // A codec that names its speakers has put the channels in their order, unless a tag names others.
        let (named, decoded) = (reader.metadata.speakers, reader.decoder.speakers());
        reader.metadata.speakers = if layout.is_some() { decoded.or(named) } else { named.or(decoded) };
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
        self.read_rest()
    }

    pub(crate) fn read_rest(&mut self) -> Result<Vec<Vec<f32>>> {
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
                    self.trim.iter_mut().for_each(|trim| trim.apply(block, rate_hz));
                    return Ok(Some(rate_hz));
                }
            }
        }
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
