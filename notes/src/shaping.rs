//! Splits a note, and joins several.

use std::ops::Range;

use sassafras_engine::Note;

use crate::finder::to_cents;

/// A split leaves no part shorter than this.
const SHORTEST_S: f64 = 0.04;

/// The two halves of a note, each with its edit and a centre of its own; none if one would be too short.
pub fn split(note: &Note, time_s: f64) -> Option<[Note; 2]> {
    let steps = ((time_s - note.start_s) / Note::CURVE_STEP_S).round();
    let time_s = ((note.start_s + steps * Note::CURVE_STEP_S) * 1e3).round() / 1e3;
    (note.start_s + SHORTEST_S..=note.end_s - SHORTEST_S)
        .contains(&time_s)
        .then(|| [note.start_s..time_s, time_s..note.end_s].map(|span_s| centred(part(note, span_s))))
}

/// One note from the start of the first to the end of the last, with the edit of the longest; none of fewer than two.
pub fn join(notes: &[Note]) -> Option<Note> {
    let longest = notes
        .iter()
        .max_by(|a, b| (a.end_s - a.start_s).total_cmp(&(b.end_s - b.start_s)))
        .filter(|_| notes.len() > 1)?;
    let mut joined = longest.clone();
    joined.start_s = notes.iter().map(|note| note.start_s).fold(f64::MAX, f64::min);
    joined.end_s = notes.iter().map(|note| note.end_s).fold(f64::MIN, f64::max);
    let mut curve = vec![None; steps_in(joined.end_s - joined.start_s)];
    for note in notes {
        let places = curve.iter_mut().skip(steps_in(note.start_s - joined.start_s));
        places.zip(note.curve.iter()).for_each(|(place, key)| *place = *key);
    }
    (joined.curve, joined.is_shaped) = (curve.into(), true);
    Some(joined)
}

/// A note between other times, which lie within it.
pub(crate) fn part(note: &Note, span_s: Range<f64>) -> Note {
    let mut part = note.clone();
    if span_s != (note.start_s..note.end_s) {
        let curve =
            note.curve.iter().skip(steps_in(span_s.start - note.start_s)).take(steps_in(span_s.end - span_s.start));
        (part.start_s, part.end_s, part.curve) = (span_s.start, span_s.end, curve.copied().collect());
    }
    part
}

fn steps_in(seconds: f64) -> usize {
    (seconds / Note::CURVE_STEP_S).round() as usize
}

fn centred(mut note: Note) -> Note {
    let mut keys: Vec<f32> = note.curve.iter().flatten().copied().collect();
    keys.sort_by(f32::total_cmp);
    // The mean of the middle half is steady in a vibrato, and leaves a scoop out.
    let middle = &keys[keys.len() / 4..keys.len() - keys.len() / 4];
    let centre = (!middle.is_empty()).then(|| to_cents(middle.iter().sum::<f32>() / middle.len() as f32));
    (note.key, note.is_shaped) = (centre.or(note.key), true);
    note
}
