//! Finds the samples of a WAV, RF64 or AIFF file, and puts a plain header before them.
//!
//! `symphonia` decodes them, but knows no RF64, refuses some valid headers, and trusts sizes that a crashed recorder
//! never filled in.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

const DAMAGED: &str = "its header is damaged or cut short; save or copy it again";
const UNKNOWN_SIZE: [u8; 4] = [0xff; 4];
/// More than any description of a format needs.
const MOST_DESCRIPTION_BYTES: u64 = 4096;

/// A file as `symphonia` can read it.
pub struct Plain {
    pub stream: Box<dyn Read + Send + Sync>,
    /// For WAV, whose stream has no end, the number of blocks that hold sound.
    pub blocks: Option<u64>,
    /// Whether the header's length is not the sound's.
    pub is_unfinished: bool,
}

/// None for a file of another kind.
pub fn make_plain(file: &File) -> Result<Option<Plain>> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(None);
    }
    let start = read_at(file, 0, 12)?;
    (&mut &*file).rewind()?;
    let Some(form) = start.get(8..12) else { return Ok(None) };
    let is_aiff = match (&start[..4], form) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => false,
        (b"FORM", b"AIFF" | b"AIFC") => true,
        (b"RIFX", _) => bail!("it is a big-endian WAV file (RIFX); convert it to plain WAV"),
        _ => return Ok(None),
    };
    let chunks = Chunks { file, length: metadata.len(), is_aiff };
    let (description, mut position, declared) = chunks.find_sound()?;
    let is_unfinished = chunks.is_unfinished(position, declared, 8 + chunks.size(&start[4..8]))?;
    let mut bytes = if is_unfinished { chunks.length - position } else { declared };

    let (header, blocks) = if is_aiff {
        let offset = 8 + chunks.size(read_at(file, position, 4)?.get(..4).context(DAMAGED)?);
        (position, bytes) = (position + offset, bytes.checked_sub(offset).context(DAMAGED)?);
        (aiff_header(form, &description, bytes)?, None)
    } else {
        let (header, block_bytes) = wav_header(description)?;
        (header, Some(bytes / block_bytes))
    };
    let mut file = file.try_clone()?;
    file.seek(SeekFrom::Start(position))?;
    // Zeros fill the last packet, which a stream of unknown length would lose.
    let filling = io::repeat(0).take(if is_aiff { 0 } else { 1 << 20 });
    let stream = Box::new(Cursor::new(header).chain(file.take(bytes)).chain(filling));
    Ok(Some(Plain { stream, blocks, is_unfinished }))
}

struct Chunks<'a> {
    file: &'a File,
    length: u64,
    is_aiff: bool,
}

impl Chunks<'_> {
    fn size(&self, bytes: &[u8]) -> u64 {
        let push = |size: u64, byte: &u8| (size << 8) | u64::from(*byte);
        if self.is_aiff { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    /// The format's description, where the sound's chunk has its body, and the size that the header gives it.
    fn find_sound(&self) -> Result<(Vec<u8>, u64, u64)> {
        let (mut description, mut sound, mut long_size) = (None, None, None);
        let mut position = 12;
        while description.is_none() || sound.is_none() {
            let head = read_at(self.file, position.min(self.length), 8)?;
            ensure!(head.len() == 8 && head != [0; 8], DAMAGED);
            let (body, mut size) = (position + 8, self.size(&head[4..]));
            match &head[..4] {
                b"ds64" => long_size = Some(self.size(&read_at(self.file, body + 8, 8)?)),
                b"fmt " | b"COMM" => description = Some(read_at(self.file, body, size.min(MOST_DESCRIPTION_BYTES))?),
                b"data" | b"SSND" => {
                    size = long_size.filter(|_| head[4..] == UNKNOWN_SIZE).unwrap_or(size);
                    sound = Some((body, size));
                }
                _ => {}
            }
            position = body.saturating_add(size).saturating_add(size % 2);
        }
        description.zip(sound).map(|(description, (body, size))| (description, body, size)).context(DAMAGED)
    }

    /// Whether the sound stops before its declared end, or goes on after it.
    fn is_unfinished(&self, body: u64, size: u64, declared_length: u64) -> Result<bool> {
        let end = body.saturating_add(size);
        if end > self.length {
            return Ok(true);
        }
        let padded = end + size % 2;
        let header_counts_the_rest = size > 8 && declared_length > padded && declared_length <= self.length;
        if padded >= self.length || header_counts_the_rest {
            return Ok(false);
        }
        // Some writers leave out the padding.
        Ok(!self.has_chunk_or_tag_at(padded)? && !self.has_chunk_or_tag_at(end)?)
    }

    fn has_chunk_or_tag_at(&self, position: u64) -> Result<bool> {
        let head = read_at(self.file, position, 8)?;
        let is_tag = [&b"ID3"[..], b"TAG", b"APETAGEX"].iter().any(|tag| head.starts_with(tag));
        let has_name = head.len() == 8 && head[..4].iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(is_tag || has_name && position + 8 + self.size(&head[4..]) <= self.length)
    }
}

/// Up to `count` bytes.
fn read_at(mut file: &File, position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(position))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A header of unknown length, and the size of a block.
fn wav_header(mut description: Vec<u8>) -> Result<(Vec<u8>, u64)> {
    const EXTENSIBLE: u16 = 0xfffe;
    ensure!(description.len() >= 16, DAMAGED);
    let field = |at: usize| u16::from_le_bytes([description[at], description[at + 1]]);
    let codec = if field(0) == EXTENSIBLE && description.len() >= 26 { field(24) } else { field(0) };
    let (channels, block_bytes) = (field(2), field(12));
    ensure!(channels > 0 && block_bytes >= channels && description[4..8] != [0; 4], DAMAGED);
    // Integers, floats, A-law and µ-law need no extension. Samples fill their container from the top.
    if matches!(codec, 1 | 3 | 6 | 7) {
        ensure!(block_bytes % channels == 0 && block_bytes / channels <= 8, DAMAGED);
        description.truncate(14);
        description[..2].copy_from_slice(&codec.to_le_bytes());
        description.extend((block_bytes / channels * 8).to_le_bytes());
        description.extend([0, 0]);
    }
    description.resize(description.len().next_multiple_of(2), 0);
    let size = (description.len() as u32).to_le_bytes();
    let header = [&b"RIFF"[..], &UNKNOWN_SIZE, b"WAVEfmt ", &size, &description, b"data", &UNKNOWN_SIZE].concat();
    Ok((header, block_bytes.into()))
}

fn aiff_header(form: &[u8], description: &[u8], sound_bytes: u64) -> Result<Vec<u8>> {
    let padded = description.len().next_multiple_of(2);
    let total = u32::try_from(28 + padded as u64 + sound_bytes.next_multiple_of(2));
    let total = total.ok().context("an AIFF file holds at most 4 GB; convert it to RF64")?;
    let mut header =
        [b"FORM", &total.to_be_bytes(), form, b"COMM", &(description.len() as u32).to_be_bytes(), description].concat();
    header.resize(20 + padded, 0);
    header.extend([&b"SSND"[..], &(sound_bytes as u32 + 8).to_be_bytes(), &[0; 8]].concat());
    Ok(header)
}
