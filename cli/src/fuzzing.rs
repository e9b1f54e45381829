//! The ways in for `fuzz/`, which reach the readers that are written here and leave out the decoders of other crates.

use std::io::Cursor;

use crate::audio::source::Source;
use crate::audio::{Encoding, Format, caf, chunks, coding, framing, mp4};
use crate::metadata::{Change, Losses, Metadata};

/// A WAV, AIFF or CAF file's chunks, into every format; and what lies around a compressed file's sound.
pub fn chunks(bytes: &[u8], file: &std::path::Path) {
    std::fs::write(file, bytes).unwrap();
    let pipe = Source::Pipe { pipe: Box::new(Cursor::new(bytes.to_vec())), start: Vec::new() };
    for mut source in [Source::open(file).unwrap(), pipe] {
        let Ok(Some(layout)) = chunks::survey(&mut source).and_then(|layout| Ok(layout.or(caf::survey(&mut source)?)))
        else {
            _ = (framing::length_without_tags(&mut source), framing::is_open_ended(&mut source));
            if let Some(movie) = mp4::Movie::read(&mut source) {
                movie.chapters(&mut source);
                movie.trim(1).into_iter().flatten().for_each(|mut trim| trim.apply(&mut [vec![0.0; 4096]], 48_000));
            }
            continue;
        };
        let (mut metadata, losses) = (Metadata::of_chunks(&layout), &mut Losses::new());
        metadata.place_chapters(48_000);
        let (moved, format) = (
            metadata.after(Change { factor: 1.5, semitones: 7.0, is_replayed: false, is_neutral: false }),
            Format { sample_rate_hz: 48_000, channels: 2, encoding: Encoding::Int16 },
        );
        _ = (moved.to_wav(format, losses), moved.to_aiff(format, losses), moved.to_flac(format, losses));
        if coding::read(layout.form, &layout.description).is_ok_and(|coding| coding.is_some())
            && source.length().is_some()
        {
            _ = crate::audio::Reader::open(file).and_then(crate::audio::Reader::read_to_end);
        }
    }
    _ = std::io::copy(&mut framing::WithoutId3::new(Box::new(Cursor::new(bytes.to_vec()))), &mut std::io::sink());
}

pub fn midi(bytes: &[u8]) {
    _ = crate::midi::parse(bytes);
}
