//! What `symphonia` overlooks in an MP4 or M4A file: which part of its sound is to be played, and its chapters.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::chunks::Form;
use super::source::{MOST_HEADER_BYTES, Source};
use super::trim::Trim;

/// No more boxes come before the index, and no more edits or chapters are read.
const MOST: usize = 4096;

/// The body of the `moov` box.
pub struct Movie(Vec<u8>);

fn number(bytes: &[u8], at: usize, width: usize) -> Option<u64> {
    Form::Aiff.field(bytes, at, width)
}

/// The length of a box's head, and of all of it. A length of 0 means all the `room` that is left.
fn measure(head: &[u8], room: u64) -> Option<(u64, u64)> {
    let (head_bytes, bytes) = match number(head, 0, 4)? {
        0 => (8, room),
        1 => (16, number(head, 8, 8)?),
        bytes => (8, bytes),
    };
    (head_bytes..=room).contains(&bytes).then_some((head_bytes, bytes))
}

/// The bodies of the boxes of some name within a body.
fn children<'a>(mut body: &'a [u8], name: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    let next = move || {
        let (head_bytes, bytes) = measure(body, body.len() as u64)?;
        let whole = body.split_off(..bytes as usize)?;
        Some((&whole[4..8], &whole[head_bytes as usize..]))
    };
    std::iter::from_fn(next).filter(move |(own, _)| *own == name).map(|(_, body)| body)
}

/// The first box along a path of names.
fn find<'a>(body: &'a [u8], path: &'a str) -> Option<&'a [u8]> {
    path.split('/').try_fold(body, |body, name| children(body, name.as_bytes()).next())
}

/// Times take 8 bytes in version 1 of a box, and otherwise 4.
fn time_bytes(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// The ticks in a second and the length, from `mvhd` or `mdhd`.
fn clock(header: &[u8]) -> Option<(u64, u64)> {
    let width = time_bytes(header);
    number(header, 4 + 2 * width, 4).filter(|ticks| *ticks > 0).zip(number(header, 8 + 2 * width, width))
}

/// The entries of a table, after the version, the flags and their count.
fn entries(table: &[u8], bytes: usize) -> impl Iterator<Item = &[u8]> {
    table.get(8..).unwrap_or_default().chunks_exact(bytes).take(MOST.min(number(table, 4, 4).unwrap_or(0) as usize))
}

impl Movie {
    /// None for a file of another kind.
    pub fn read(source: &mut Source) -> Option<Self> {
        let (mut position, length) = (0, source.length().unwrap_or(MOST_HEADER_BYTES));
        source.read_at(4, 4).ok().filter(|name| name == b"ftyp")?;
        for _ in 0..MOST {
            let head = source.read_at(position, 16).ok()?;
            let (head_bytes, bytes) = measure(&head, length - position)?;
            if head.get(4..8)? == b"moov" {
                return source
                    .read_at(position + head_bytes, (bytes - head_bytes).min(MOST_HEADER_BYTES))
                    .ok()
                    .map(Self);
            }
            position += bytes;
        }
        None
    }

    fn track(&self, id: u64) -> Option<&[u8]> {
        let id_of = |track: &[u8]| find(track, "tkhd").and_then(|header| number(header, 4 + 2 * time_bytes(header), 4));
        children(&self.0, b"trak").find(|track| id_of(track) == Some(id))
    }

    /// By the track's edit list, or by Apple's tag where that list leaves nothing out at the start.
    pub fn trim(&self, track_id: u32) -> Result<Option<Trim>> {
        let Some((track, (ticks_per_s, length))) =
            self.track(track_id.into()).and_then(|track| Some((track, clock(find(track, "mdia/mdhd")?)?)))
        else {
            return Ok(None);
        };
        let edits = self.edits(track, ticks_per_s, length).unwrap_or_default();
        ensure!(
            edits.windows(2).all(|pair| pair[0].end <= pair[1].start),
            "its edit list repeats or reorders the sound; export it as a new file first"
        );
        let gapless = self.gapless().filter(|_| edits.len() < 2 && edits.iter().all(|edit| edit.start == 0));
        Ok(Trim::new(gapless.map_or(edits, |part| vec![part]), ticks_per_s))
    }

    /// In the track's own ticks. An empty edit only places the sound beside a picture, and is left out.
    fn edits(&self, track: &[u8], ticks_per_s: u64, length: u64) -> Option<Vec<Range<u64>>> {
        let (list, (movie_ticks, _)) = (find(track, "edts/elst")?, clock(find(&self.0, "mvhd")?)?);
        let width = time_bytes(list);
        let edit = |entry: &[u8]| {
            let start = number(entry, width, width).filter(|_| entry[width] < 0x80)?;
            let end = match number(entry, 0, width)? {
                0 => u64::MAX,
                ticks => start.saturating_add(ticks.saturating_mul(ticks_per_s) / movie_ticks),
            };
            // The movie's ticks are coarse, and the track's own length is exact.
            Some(start..if end.abs_diff(length) <= ticks_per_s / movie_ticks { length } else { end })
        };
        Some(entries(list, 2 * width + 4).filter_map(edit).collect())
    }

    /// `iTunSMPB` has hexadecimal numbers: one that is unused, the delay, the padding and the length.
    fn gapless(&self) -> Option<Range<u64>> {
        let items = find(find(&self.0, "udta/meta")?.get(4..)?, "ilst")?;
        let item =
            children(items, b"----").find(|item| find(item, "name").is_some_and(|name| name.ends_with(b"iTunSMPB")))?;
        let text = String::from_utf8_lossy(find(item, "data")?.get(8..)?);
        let mut numbers = text.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
        let (delay, length) = (numbers.nth(1)??, numbers.nth(1)??);
        Some(delay..if length == 0 { u64::MAX } else { delay.saturating_add(length) })
    }

    /// In seconds, with their names: Apple's track of text, or else Nero's list. None if there are some that cannot be read.
    pub fn chapters(&self, source: &mut Source) -> Option<Vec<(f64, String)>> {
        let text_id = children(&self.0, b"trak").find_map(|track| number(find(track, "tref/chap")?, 0, 4));
        let listed = find(&self.0, "udta/chpl");
        if text_id.is_none() && listed.is_none() {
            return Some(Vec::new());
        }
        text_id.and_then(|id| text_chapters(self.track(id)?, source)).or_else(|| listed_chapters(listed?))
    }
}

fn listed_chapters(list: &[u8]) -> Option<Vec<(f64, String)>> {
    let (count, mut rest) = list.get(if *list.first()? == 0 { 4 } else { 8 }..)?.split_first()?;
    let chapter = |_| {
        let whole = rest.split_off(..9 + usize::from(*rest.get(8)?))?;
        Some((1e-7 * number(whole, 0, 8)? as f64, String::from_utf8_lossy(&whole[9..]).into_owned()))
    };
    (0..*count).map(chapter).collect()
}

/// Each sample of the track is a chapter's name, after its length.
fn text_chapters(track: &[u8], source: &mut Source) -> Option<Vec<(f64, String)>> {
    let ((ticks_per_s, _), tables) = (clock(find(track, "mdia/mdhd")?)?, find(track, "mdia/minf/stbl")?);
    let word = |entry: &[u8], at: usize| number(entry, at, 4).unwrap_or(0);
    let lengths = entries(find(tables, "stts")?, 8)
        .flat_map(|run| std::iter::repeat_n(word(run, 4), MOST.min(word(run, 0) as usize)));
    let (sizes, runs) = (find(tables, "stsz")?, find(tables, "stsc")?);
    let size_of = |index: usize| Some(word(sizes, 4)).filter(|size| *size > 0).or(number(sizes, 12 + 4 * index, 4));
    let (offsets, width) =
        find(tables, "stco").map(|table| (table, 4)).or(find(tables, "co64").map(|table| (table, 8)))?;

    let mut places = Vec::new();
    for (offset, chunk) in entries(offsets, width).zip(1..) {
        let mut place = number(offset, 0, width)?;
        let count = word(entries(runs, 12).take_while(|run| word(run, 0) <= chunk).last()?, 4);
        for _ in 0..(count as usize).min(MOST - places.len()) {
            let size = size_of(places.len())?;
            places.push((place, size));
            place = place.checked_add(size)?;
        }
    }
    let mut ticks = 0;
    let chapter = |((place, size), length): ((u64, u64), u64)| {
        let sample = source.read_at(place, size.min(1024)).ok()?;
        let name = match sample.get(2..sample.len().min(2 + number(&sample, 0, 2)? as usize))? {
            [0xfe, 0xff, text @ ..] => String::from_utf16_lossy(
                &text.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect::<Vec<_>>(),
            ),
            text => String::from_utf8_lossy(text).into_owned(),
        };
        ticks += length;
        Some(((ticks - length) as f64 / ticks_per_s as f64, name))
    };
    places.into_iter().zip(lengths).map(chapter).collect()
}
