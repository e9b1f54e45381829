//! Writes CSV. No cell needs quotes.

use sassafras_engine::{Fit, Note};

use super::{COLUMNS, FILE_COLUMNS};

/// A notes file, with a row for each note.
pub fn write_csv(notes: &[Note]) -> String {
    write_columns(notes, FILE_COLUMNS)
}

/// The first so many of the [`COLUMNS`].
pub(super) fn write_columns(notes: &[Note], count: usize) -> String {
    let rows = notes.iter().map(|note| (0..count).map(|column| cell(note, column)).collect::<Vec<_>>().join(","));
    [COLUMNS[..count].join(",")].into_iter().chain(rows).map(|row| row + "\n").collect()
}

fn cell(note: &Note, column: usize) -> String {
    let optional = |value: Option<f32>| value.map_or(String::new(), |value| value.to_string());
    match COLUMNS[column] {
        "start" => note.start_s.to_string(),
        "end" => note.end_s.to_string(),
        "key" => optional(note.key),
        "pitch" => note.pitch.to_string(),
        "formant" => note.formant.to_string(),
        "gain" => note.gain_db.to_string(),
        "vibrato" => note.vibrato.to_string(),
        "level" => optional(note.level_db.map(f32::round)),
        "shaped" => if note.is_shaped { "yes" } else { "" }.to_owned(),
        "fit" => match note.fit {
            Fit::Same => "",
            Fit::Silence => "silence",
            _ => "other",
        }
        .to_owned(),
        _ => curve(&note.curve),
    }
}

/// Each point as the cents from the last one that sounded, or from key 0; and `_` where none sounds.
fn curve(keys: &[Option<f32>]) -> String {
    let mut last = 0;
    let word = |key: &Option<f32>| match key.map(|key| (100.0 * key).round() as i32) {
        Some(cents) => (cents - std::mem::replace(&mut last, cents)).to_string(),
        None => "_".to_owned(),
    };
    keys.iter().map(word).collect::<Vec<_>>().join(" ")
}
