//! The packets of a compressed file, through each of its parts where several files are joined.

use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::errors::{READABLE, damaged};
use super::framing::{WithoutId3, is_caf_or_matroska, is_open_ended, length_without_tags};
use super::source::{Source, Stream};

pub enum Next {
    Packet(Packet),
    /// Another part begins, which needs a decoder of its own.
    Part,
    End,
}

pub struct Container {
    /// None at the end.
    demuxer: Option<Box<dyn FormatReader>>,
    pub track_id: u32,
    pub parameters: AudioCodecParameters,
    /// The length that this part states, and how much of it has come.
    pub frames: Option<u64>,
    read_frames: u64,
    /// What is left of that in an MP3 file, with the encoder's delay and padding.
    mpeg_frames_left: Option<u64>,
    /// Whether it ends wherever the file does.
    is_open_ended: bool,
}

impl Container {
    pub fn open(mut source: Source) -> Result<Self> {
        let is_open_ended = is_open_ended(&mut source)?;
        Ok(Self { is_open_ended, ..Self::of_source(source)? })
    }

    fn of_source(mut source: Source) -> Result<Self> {
        let start = source.read_at(0, 8)?;
        // Only these keep an index that may come after the sound. The others are read from start to end, so that no
        // length is guessed.
        let is_indexed = is_caf_or_matroska(&start) || start.ends_with(b"ftyp");
        if let Some(mut file) = source.file().filter(|_| is_indexed) {
            std::io::Seek::rewind(&mut file)?;
            return Self::probe(Box::new(file));
        }
        let length = length_without_tags(&mut source)?;
        let stream = source.into_stream(0, length)?;
        let is_container = is_indexed || start.starts_with(b"OggS");
        Self::of_stream(if is_container { stream } else { Box::new(WithoutId3::new(stream)) })
    }

    pub fn of_stream(stream: Stream) -> Result<Self> {
        Self::probe(Box::new(ReadOnlySource::new(stream)))
    }

    fn probe(source: Box<dyn MediaSource>) -> Result<Self> {
        let demuxer = demuxer_of(MediaSourceStream::new(source, Default::default()));
        Self::of_part(demuxer.map_err(|error| anyhow!("its format is unknown or damaged ({error}); {READABLE}"))?)
    }

    fn of_part(demuxer: Box<dyn FormatReader>) -> Result<Self> {
        let track = demuxer.default_track(TrackType::Audio);
        let parameters = track.and_then(|track| track.codec_params.as_ref()?.audio());
        let (track, parameters) = track.zip(parameters).with_context(|| format!("it holds no sound; {READABLE}"))?;
        let (track_id, frames, parameters) = (track.id, track.num_frames, parameters.clone());
        let is_mpeg = demuxer.format_info().short_name == "mp3";
        let unplayed = u64::from(track.delay.unwrap_or(0)) + u64::from(track.padding.unwrap_or(0));
        let mpeg_frames_left = frames.filter(|_| is_mpeg).map(|frames| frames + unplayed);
        Ok(Self {
            demuxer: Some(demuxer),
            track_id,
            parameters,
            frames,
            mpeg_frames_left,
            read_frames: 0,
            is_open_ended: false,
        })
    }

    /// Whether it is a FLAC file that does not state its length.
    pub fn is_unfinished(&self) -> bool {
        self.frames.is_none() && self.demuxer.as_ref().is_some_and(|demuxer| demuxer.format_info().short_name == "flac")
    }

    pub fn next(&mut self) -> Result<Next> {
        // The demuxer would take all that follows an MP3's stated length for padding, so the rest is probed afresh.
        if self.mpeg_frames_left == Some(0) {
            let rest = self.demuxer.take().and_then(|demuxer| demuxer_of(demuxer.into_inner()).ok());
            return rest.map_or(Ok(Next::End), |demuxer| self.begin(demuxer));
        }
        let (may_end, mpeg_frame) = (
            self.is_unfinished() || self.is_open_ended,
            if self.parameters.sample_rate < Some(32_000) { 576 } else { 1152 },
        );
        while let Some(demuxer) = &mut self.demuxer {
            match demuxer.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track_id => {}
                Ok(Some(packet)) => {
                    self.read_frames += packet.dur.get();
                    self.mpeg_frames_left = self.mpeg_frames_left.map(|left| left.saturating_sub(mpeg_frame));
                    return Ok(Next::Packet(packet));
                }
                Ok(None) => break,
                Err(Error::ResetRequired) => {
                    return self.demuxer.take().map_or(Ok(Next::End), |demuxer| self.begin(demuxer));
                }
                Err(Error::IoError(error)) if may_end && error.kind() == ErrorKind::UnexpectedEof => break,
                Err(Error::IoError(error)) if error.kind() == ErrorKind::Other => return Err(error.into()),
                Err(error) => return Err(damaged(error)),
            }
        }
        let is_cut =
            self.parameters.codec == CODEC_ID_FLAC && self.frames.is_some_and(|frames| self.read_frames < frames);
        ensure!(!is_cut, "it is damaged or cut short; save or copy it again");
        Ok(Next::End)
    }

    fn begin(&mut self, demuxer: Box<dyn FormatReader>) -> Result<Next> {
        *self = Self::of_part(demuxer)?;
        Ok(Next::Part)
    }
}

fn demuxer_of(stream: MediaSourceStream<'static>) -> Result<Box<dyn FormatReader>, Error> {
    symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default())
}
