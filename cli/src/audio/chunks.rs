//! The chunks of a WAV or AIFF file: where its sound lies, and what else it holds.
//!
//! `symphonia` decodes the samples, but knows no RF64 or RIFX, refuses some valid headers, and trusts sizes that a pipe or
//! a crashed recorder never filled in.

use anyhow::{Context, Result, ensure};

use super::errors::DAMAGED;
use super::source::{MOST_HEADER_BYTES, Source};

/// Writers to a pipe state a size of zero, or one of about 2 or 4 GB.
const LEAST_PLACEHOLDER: u64 = 0x7f00_0000;
/// More than any description of a format needs.
const MOST_DESCRIPTION_BYTES: u64 = 4096;
const MOST_CHUNKS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Wav,
    /// RIFX.
    BigEndianWav,
    Aiff,
    Aifc,
    Caf,
}

impl Form {
    pub fn is_aiff(self) -> bool {
        matches!(self, Self::Aiff | Self::Aifc)
    }

    /// An unsigned field of any width.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let push = |size: u64, byte: &u8| (size << 8) | u64::from(*byte);
        if self == Self::Wav { bytes.iter().rev().fold(0, push) } else { bytes.iter().fold(0, push) }
    }

    /// The same at an offset, where there are that many bytes.
    pub fn field(self, bytes: &[u8], at: usize, width: usize) -> Option<u64> {
        bytes.get(at..at + width).map(|bytes| self.number(bytes))
    }

    /// A chunk as it stands in a file.
    pub fn chunk(self, id: &[u8; 4], body: &[u8]) -> Vec<u8> {
        let size =
            if self == Self::Wav { (body.len() as u32).to_le_bytes() } else { (body.len() as u32).to_be_bytes() };
        [id, &size, body, &[0][..body.len() % 2]].concat()
    }

    /// The chunks within a list's body, as far as they are whole.
    pub fn list(self, mut body: &[u8]) -> impl Iterator<Item = Chunk> {
        std::iter::from_fn(move || {
            let size = self.field(body, 4, 4)? as usize;
            let chunk = Chunk { id: *body.first_chunk()?, body: body[8..].get(..size)?.to_vec() };
            // Some writers leave out the padding.
            body = &body[8 + size..];
            body = if size % 2 == 1 { body.strip_prefix(&[0]).unwrap_or(body) } else { body };
            Some(chunk)
        })
    }
}

#[derive(Clone, Debug)]
pub struct Chunk {
    pub id: [u8; 4],
    pub body: Vec<u8>,
}

pub struct Layout {
    pub form: Form,
    /// The body of `fmt `, `COMM` or `desc`.
    pub description: Vec<u8>,
    /// Where the samples begin, and how many bytes they take if that is known.
    pub start: u64,
    pub bytes: Option<u64>,
    /// Whether a file's header gives a length that is not its sound's.
    pub is_unfinished: bool,
    pub others: Vec<Chunk>,
    /// Whether some were too large to hold.
    pub has_dropped_chunks: bool,
}

impl Layout {
    pub fn empty(form: Form) -> Self {
        let (description, others) = Default::default();
        Self { form, description, start: 0, bytes: None, is_unfinished: false, others, has_dropped_chunks: false }
    }
}

/// None for a file of another kind.
pub fn survey(source: &mut Source) -> Result<Option<Layout>> {
    let start = source.read_at(0, 12)?;
    let form = match start.get(..4).zip(start.get(8..12)) {
        Some((b"RIFF" | b"RF64" | b"BW64", b"WAVE")) => Form::Wav,
        Some((b"RIFX", b"WAVE")) => Form::BigEndianWav,
        Some((b"FORM", b"AIFF")) => Form::Aiff,
        Some((b"FORM", b"AIFC")) => Form::Aifc,
        _ => return Ok(None),
    };
    let mut walk = Walk {
        source,
        layout: Layout::empty(form),
        declared_length: 8 + form.number(&start[4..8]),
        long_size: None,
        room: MOST_HEADER_BYTES,
    };
    let mut position = Some(12);
    for _ in 0..MOST_CHUNKS {
        position = position.map(|position| walk.step(position)).transpose()?.flatten();
    }
    let layout = Layout { has_dropped_chunks: walk.layout.has_dropped_chunks || position.is_some(), ..walk.layout };
    ensure!(layout.start > 0 && !layout.description.is_empty(), DAMAGED);
    Ok(Some(layout))
}

/// Whether eight bytes begin a tag, or a chunk that fits in `room`.
pub fn is_chunk_or_tag(form: Form, head: &[u8], room: u64) -> bool {
    let is_tag = [&b"ID3"[..], b"TAG", b"APETAGEX"].iter().any(|tag| head.starts_with(tag));
    is_tag || (has_name(head) && 8 + form.number(&head[4..]) <= room)
}

fn has_name(head: &[u8]) -> bool {
    head.len() == 8 && head[..4].iter().all(|byte| (b' '..=b'~').contains(byte))
}

struct Walk<'a> {
    source: &'a mut Source,
    layout: Layout,
    declared_length: u64,
    /// RF64's size of the sound.
    long_size: Option<u64>,
    /// How many more bytes of other chunks may be held.
    room: u64,
}

impl Walk<'_> {
    /// Takes the chunk at a position, and gives that of the next.
    fn step(&mut self, position: u64) -> Result<Option<u64>> {
        let (form, head) = (self.layout.form, self.source.read_at(position, 8)?);
        let Some(id) = head.first_chunk::<4>().copied().filter(|_| head.len() == 8 && head != [0; 8]) else {
            return Ok(None);
        };
        let (body, mut size) = (position + 8, form.number(&head[4..]));
        let is_whole = self.source.length().is_none_or(|length| body + size <= length);
        match &id {
            b"ds64" => self.long_size = form.field(&self.source.read_at(body, 16)?, 8, 8),
            b"fmt " | b"COMM" if self.layout.description.is_empty() => {
                self.layout.description = self.source.read_at(body, size.min(MOST_DESCRIPTION_BYTES))?;
            }
            b"data" | b"SSND" if self.layout.start == 0 => {
                size = self.long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                if !self.take_sound(body, size)? {
                    return Ok(None);
                }
            }
            b"RIFF" | b"RIFX" | b"RF64" | b"FORM" | b"data" | b"SSND" => {
                anyhow::bail!("it holds a second sound, as when two files are joined; render them one by one")
            }
            _ if !has_name(&head) || !is_whole => {}
            _ if size > self.room => self.layout.has_dropped_chunks = true,
            _ => {
                self.room -= size;
                self.layout.others.push(Chunk { id, body: self.source.read_at(body, size)? });
            }
        }
        // Some writers leave out the padding.
        let end = body + size;
        let is_padded = size % 2 == 1 && !has_name(&self.source.read_at(end, 8)?);
        Ok(Some(end + u64::from(is_padded)))
    }

    /// Says whether the chunks after it can be reached.
    fn take_sound(&mut self, body: u64, size: u64) -> Result<bool> {
        let form = self.layout.form;
        let offset =
            if form.is_aiff() { 8 + form.field(&self.source.read_at(body, 8)?, 0, 4).context(DAMAGED)? } else { 0 };
        self.layout.start = body + offset;
        let Some(length) = self.source.length() else {
            self.source.read_at(self.layout.start, 0)?;
            self.layout.bytes = size.checked_sub(offset).filter(|bytes| (1..LEAST_PLACEHOLDER).contains(bytes));
            return Ok(false);
        };
        self.layout.is_unfinished = self.is_unfinished(body, size, length)?;
        let size = if self.layout.is_unfinished { length - body } else { size };
        self.layout.bytes = Some(size.checked_sub(offset).context(DAMAGED)?);
        Ok(!self.layout.is_unfinished)
    }

    /// Whether the sound stops before its declared end, or goes on after it.
    fn is_unfinished(&mut self, body: u64, size: u64, length: u64) -> Result<bool> {
        let end = body.saturating_add(size);
        if end > length {
            return Ok(true);
        }
        let padded = end + size % 2;
        let header_counts_the_rest = size > 8 && self.declared_length > padded && self.declared_length <= length;
        if padded >= length || header_counts_the_rest {
            return Ok(false);
        }
        let mut goes_on =
            |at: u64| anyhow::Ok(is_chunk_or_tag(self.layout.form, &self.source.read_at(at, 8)?, length - at));
        Ok(!goes_on(padded)? && !goes_on(end)?)
    }
}
