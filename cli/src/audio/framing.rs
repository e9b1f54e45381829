//! What lies around the sound of a compressed file, and would mislead its demuxer.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::Result;

use super::chunks::Form;
use super::source::{Source, Stream};

/// An ID3v2 tag's header, and the name of its first frame.
const TAG_HEAD: usize = 13;
const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";

pub fn is_caf_or_matroska(start: &[u8]) -> bool {
    start.starts_with(b"caff") || start.starts_with(MATROSKA)
}

/// The length of a file without the ID3v1 and APE tags at its end.
pub fn length_without_tags(source: &mut Source) -> Result<u64> {
    let Some(mut length) = source.length() else { return Ok(u64::MAX) };
    if length >= 128 && source.read_at(length - 128, 3)? == b"TAG" {
        length -= 128;
    }
    let footer = source.read_at(length.saturating_sub(32), 32)?;
    if footer.len() == 32 && footer.starts_with(b"APETAGEX") {
        let header = if footer[23] & 0x80 == 0 { 0 } else { 32 };
        length = length.saturating_sub(Form::Wav.number(&footer[12..16]) + header);
    }
    Ok(length)
}

/// Whether it is a Matroska or WebM file whose length was not known as it was written, as a browser records it.
pub fn is_open_ended(source: &mut Source) -> Result<bool> {
    let start = source.read_at(0, 256)?;
    let segment = start.windows(4).position(|id| id == b"\x18\x53\x80\x67").filter(|_| start.starts_with(MATROSKA));
    // A size says its own width by its leading zeros, and is unknown if all its other bits are set.
    let is_unknown = |size: &[u8]| {
        let more = size.first().map_or(8, |first| first.leading_zeros() as usize);
        more < 8
            && size[0] == 0xff >> more
            && size.get(1..=more).is_some_and(|rest| rest.iter().all(|byte| *byte == 0xff))
    };
    Ok(segment.is_some_and(|at| is_unknown(&start[at + 4..])))
}

/// A stream without its ID3v2 tags. Where MP3 files are joined there is one in the middle, and a picture in it would pass
/// for frames of sound. Joined FLAC files end it with an error, since the demuxer would skip frames of the second.
pub struct WithoutId3 {
    stream: BufReader<Stream>,
    /// What has been read, and may be the start of a tag.
    held: Vec<u8>,
    has_begun: bool,
}

impl WithoutId3 {
    pub fn new(stream: Stream) -> Self {
        Self { stream: BufReader::new(stream), held: Vec::new(), has_begun: false }
    }
}

impl Read for WithoutId3 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let wanted = (2 * TAG_HEAD + out.len()).saturating_sub(self.held.len());
            self.stream.by_ref().take(wanted as u64).read_to_end(&mut self.held)?;
            let tag = self.held.windows(TAG_HEAD).enumerate().find_map(|(at, head)| Some((at, tag_size(head)?)));
            if let Some((0, size)) = tag {
                let beyond = size.saturating_sub(self.held.len());
                self.held.drain(..size - beyond);
                io::copy(&mut self.stream.by_ref().take(beyond as u64), &mut io::sink())?;
                continue;
            }
            let unsure = if self.stream.fill_buf()?.is_empty() { 0 } else { TAG_HEAD };
            let count = tag.map_or(self.held.len() - unsure, |(at, _)| at).min(out.len());
            let is_flac = |head: &[u8]| matches!(head, [b'f', b'L', b'a', b'C', 0 | 0x80, 0, 0, 34]);
            if self.held.windows(8).take(count).skip(usize::from(!self.has_begun)).any(is_flac) {
                return Err(io::Error::other(
                    "it holds a second sound, as when two files are joined; render them one by one",
                ));
            }
            self.has_begun = true;
            out[..count].copy_from_slice(self.held.drain(..count).as_slice());
            return Ok(count);
        }
    }
}

/// Compressed sound looks like this by chance once in 10¹⁵ bytes.
fn tag_size(head: &[u8]) -> Option<usize> {
    let [b'I', b'D', b'3', 2..=4, 0, flags, rest @ ..] = head else { return None };
    let (size, name) = rest.split_at(4);
    let is_named = name.iter().all(|letter| letter.is_ascii_uppercase() || letter.is_ascii_digit() || *letter == 0);
    let is_tag = flags & 0x0f == 0 && size.iter().all(|byte| *byte < 0x80) && is_named;
    is_tag.then(|| {
        size.iter().fold(0, |size, byte| size << 7 | usize::from(*byte)) + if flags & 0x10 == 0 { 10 } else { 20 }
    })
}
