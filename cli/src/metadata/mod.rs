//! All that a file holds beside its sound, on its way from one format to another.
//!
//! - `tags`: its text and its pictures.
//! - `wav`, `aiff` and `comments`: markers, loops, the root note and the time stamp, as WAV, AIFF and FLAC keep them. `caf`
//!   is only read.
//! - `change`: what a change of the sound does to all that.

mod aiff;
mod caf;
mod change;
mod comments;
mod tags;
mod wav;

use std::collections::BTreeSet;
use std::ops::Range;

use crate::audio::chunks::{Chunk, Form, Layout};
use crate::audio::source::Source;
use crate::audio::speakers::Speakers;
pub use change::Change;
use tags::Tags;

/// What has not been kept, in a user's words.
pub type Losses = BTreeSet<String>;

/// Padding, and what other programs have worked out from the samples: peaks, overviews and checksums.
const STALE: [&[u8; 4]; 18] = [
    b"JUNK", b"junk", b"FLLR", b"PAD ", b"filr", b"fact", b"FVER", b"PEAK", b"levl", b"MD5 ", b"hash", b"ovwf",
    b"DGDA", b"elm1", b"minf", b"pakt", b"peak", b"ovvw",
];
/// Windows-1252 from 0x80 to 0x9f. Elsewhere it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

#[derive(Clone, Default)]
pub struct Metadata {
    tags: Tags,
    markers: Vec<Marker>,
    loops: Vec<Loop>,
    /// The key that plays the sound in tune, with its fraction.
    root_key: Option<f64>,
    zone: Option<Zone>,
    /// Where the file begins in its session, in samples since midnight.
    time_stamp: Option<u64>,
    pub speakers: Speakers,
    /// Chunks that only a file of their own form can hold.
    chunks: Vec<Chunk>,
    form: Option<Form>,
    pub losses: Losses,
}

/// Positions are in samples.
#[derive(Clone, Debug, Default, PartialEq)]
struct Marker {
    id: u32,
    position: u64,
    /// A region has one.
    length: u64,
    name: Vec<u8>,
    note: Vec<u8>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Loop {
    span: Range<u64>,
    /// WAV's fields: the marker that names it, 0 for forwards, 1 to and fro or 2 backwards, and how often; 0 is for ever.
    marker_id: u32,
    direction: u32,
    count: u32,
}

/// Where on a keyboard a sampler plays the sound.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Zone {
    /// The lowest and highest key, and the lowest and highest velocity.
    ranges: [u8; 4],
    gain_db: i8,
}

impl Metadata {
    /// Of a WAV, AIFF or CAF file.
    pub fn of_chunks(layout: &Layout) -> Self {
        let mut metadata = Self { form: Some(layout.form), ..Self::default() };
        if layout.has_dropped_chunks {
            metadata.losses.insert("chunks beyond the first 64 MiB".into());
        }
        let (id3, others): (Vec<&Chunk>, Vec<&Chunk>) =
            layout.others.iter().partition(|chunk| chunk.id.eq_ignore_ascii_case(b"id3 "));
        id3.iter().for_each(|chunk| metadata.tags.take_id3_bytes(&chunk.body, &mut metadata.losses));
        metadata.chunks = others.into_iter().filter(|chunk| !STALE.contains(&&chunk.id)).cloned().collect();
        match layout.form {
            Form::Aiff | Form::Aifc => metadata.read_aiff(),
            Form::Wav | Form::BigEndianWav => metadata.read_wav(layout.form),
            Form::Caf => metadata.read_caf(),
        }
        metadata.read_comments();
        metadata
    }

    /// Of any other file.
    pub fn of_tagged(source: &mut Source) -> Self {
        let mut metadata = Self::default();
        metadata.tags.take_file(source, &mut metadata.losses);
        metadata.read_comments();
        metadata
    }

    /// Takes a movie's chapters, in seconds; none if it has some that cannot be read.
    pub fn take_chapters(&mut self, chapters: Option<Vec<(f64, String)>>) {
        self.losses.extend(chapters.is_none().then(|| "the chapters".into()));
        self.tags.chapters.extend(chapters.into_iter().flatten());
    }

    /// The first loop that plays forwards. A file that ACID's chunk calls a loop is one as a whole.
    pub fn first_loop(&self, frames: u64) -> Option<Range<u64>> {
        let is_one_shot = |chunk: &Chunk| chunk.body.first().is_none_or(|flags| flags & 1 != 0);
        let is_acid_loop = self.chunks.iter().any(|chunk| &chunk.id == b"acid" && !is_one_shot(chunk));
        let marked = self.loops.iter().find(|each| each.direction == 0).map(|each| each.span.clone());
        // Some programs give the sample after the last as a loop's end.
        let span = marked.or(is_acid_loop.then_some(0..frames))?;
        Some(span.start..span.end.min(frames)).filter(|span| !span.is_empty())
    }

    /// Turns the chapters, which are timed in seconds, into markers.
    pub fn place_chapters(&mut self, rate_hz: u32) {
        for (time_s, name) in std::mem::take(&mut self.tags.chapters) {
            let (id, position) = (self.markers.len() as u32 + 1, (time_s * f64::from(rate_hz)).round() as u64);
            self.markers.push(Marker { id, position, name: name.into_bytes(), ..Marker::default() });
        }
    }

    /// The chunks that a file of this form can hold, as they stand in it. The others are lost, but for those in `read`,
    /// whose contents are kept another way.
    fn own_chunks(&self, form: Option<Form>, read: &[&[u8; 4]], losses: &mut Losses) -> Vec<u8> {
        let is_own = |own: Form| form == Some(if own.is_aiff() { Form::Aiff } else { own });
        match form.filter(|_| self.form.is_some_and(is_own)) {
            Some(form) => self.chunks.iter().flat_map(|chunk| form.chunk(&chunk.id, &chunk.body)).collect(),
            None => {
                let is_read = |chunk: &&Chunk| read.contains(&&chunk.id) || chunk.body.starts_with(b"INFO");
                losses.extend(self.chunks.iter().filter(|chunk| !is_read(chunk)).map(name_of));
                Vec::new()
            }
        }
    }

    fn take_chunk(&mut self, is_wanted: impl Fn(&Chunk) -> bool) -> Option<Vec<u8>> {
        self.chunks.iter().position(is_wanted).map(|index| self.chunks.remove(index).body)
    }
}

fn name_of(chunk: &Chunk) -> String {
    match &chunk.id {
        b"bext" => "the BWF details other than the time stamp".into(),
        b"chan" | b"CHAN" => "the speakers, which WAV has no mask for in their order".into(),
        b"axml" => "the ADM description".into(),
        id => format!("the {} chunk", id.trim_ascii().escape_ascii()),
    }
}

/// Up to the first zero.
fn until_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|byte| *byte == 0).next().unwrap_or_default()
}

/// UTF-8, or else Windows-1252.
fn text_of(bytes: &[u8]) -> String {
    let bytes = until_zero(bytes);
    let letter = |byte: &u8| {
        byte.checked_sub(0x80).and_then(|at| WINDOWS_1252.chars().nth(at.into())).unwrap_or(char::from(*byte))
    };
    String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| bytes.iter().map(letter).collect())
}

/// A position as WAV and AIFF count it.
fn short(position: u64, losses: &mut Losses) -> Option<u32> {
    u32::try_from(position).inspect_err(|_| _ = losses.insert("markers and loops beyond 2³² samples".into())).ok()
}
