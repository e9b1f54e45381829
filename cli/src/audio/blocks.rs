//! The samples of a WAV, AIFF or CAF file, cut into packets.

use std::io::{self, Cursor, Read};

use anyhow::Result;
use symphonia::core::packet::Packet;

use super::chunks::{Form, Layout, is_chunk_or_tag};
use super::coding::Coding;
use super::source::{MOST_HEADER_BYTES, Source, Stream};

/// Of a packet of plain samples. A compressed block is a packet by itself.
const PACKET_FRAMES: u64 = 2048;

pub struct Blocks {
    stream: Stream,
    form: Form,
    pub coding: Coding,
    /// What is left of the length that a pipe has stated, and whether padding follows it.
    stated: Option<(u64, bool)>,
    /// Whether a pipe went on with chunks, which came too late to be kept.
    pub has_late_chunks: bool,
}

impl Blocks {
    pub fn new(source: Source, layout: &Layout, coding: Coding) -> Result<Self> {
        let (exact, stated) = if source.length().is_some() { (layout.bytes, None) } else { (None, layout.bytes) };
        let stream = source.into_stream(layout.start, exact.unwrap_or(u64::MAX))?;
        let stated = stated.map(|bytes| (bytes, bytes % 2 == 1));
        Ok(Self { stream, form: layout.form, coding, stated, has_late_chunks: false })
    }

    /// A last block that is not whole is left out.
    pub fn next(&mut self) -> io::Result<Option<Packet>> {
        let Coding { block_bytes, block_frames, .. } = self.coding;
        if let Some((left, is_padded)) = self.stated.take_if(|(left, _)| *left < block_bytes) {
            self.look_past(left + u64::from(is_padded))?;
        }
        let most = block_bytes * if block_frames == 1 { PACKET_FRAMES } else { 1 };
        let (mut bytes, wanted) =
            (Vec::new(), self.stated.map_or(most, |(left, _)| most.min(left - left % block_bytes)));
        self.stream.by_ref().take(wanted).read_to_end(&mut bytes)?;
        self.stated.iter_mut().for_each(|(left, _)| *left -= bytes.len() as u64);
        let frames = bytes.len() as u64 / block_bytes * block_frames;
        Ok((frames > 0).then(|| Packet::new(0, 0.into(), frames.into(), bytes)))
    }

    /// A pipe's stated length may be a guess, except in CAF, so only a chunk after it ends the sound.
    fn look_past(&mut self, skipped: u64) -> io::Result<()> {
        let (mut rest, mut next) = (std::mem::replace(&mut self.stream, Box::new(io::empty())), Vec::new());
        rest.by_ref().take(skipped + 8).read_to_end(&mut next)?;
        let Some(head) = next.get(skipped as usize..).filter(|head| !head.is_empty()) else { return Ok(()) };
        self.has_late_chunks = self.form == Form::Caf || is_chunk_or_tag(self.form, head, MOST_HEADER_BYTES);
        if self.has_late_chunks {
            io::copy(&mut rest, &mut io::sink())?;
        } else {
            self.stream = Box::new(Cursor::new(next).chain(rest));
        }
        Ok(())
    }
}
