//! Reads CSV as a spreadsheet saves it, or as a person types it.

use std::ops::RangeInclusive;

use csv::{ReaderBuilder, StringRecord, Trim};
use sassafras_engine::{Fit, Note};

use super::{COLUMNS, FILE_COLUMNS, NotesError, NotesFile};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// For each column of a file: its unit, its range, and that in words.
const NUMBERS: [(&str, RangeInclusive<f64>, &str); FILE_COLUMNS] = [
    ("s", -1e6..=1e6, "seconds, as in 12.5"),
    ("s", -1e6..=1e6, "seconds, as in 12.5"),
    ("", 0.0..=128.0, "a MIDI key from 0 to 128, as in 69.25"),
    ("st", -48.0..=48.0, "-48 to 48 semitones"),
    ("st", -24.0..=24.0, "-24 to 24 semitones"),
    ("db", f64::NEG_INFINITY..=24.0, "up to 24 dB, or -inf or mute"),
    ("%", 0.0..=300.0, "0 to 300 %"),
];

/// Reads a notes file in UTF-8, UTF-16 or a code page, with commas, semicolons or tabs, and with either decimal mark. What
/// stands above the header is left out, and so are empty rows.
pub fn read_csv(bytes: &[u8]) -> Result<NotesFile, NotesError> {
    read_columns(&decode(bytes).replace("\r\n", "\n").replace('\r', "\n"), FILE_COLUMNS)
}

/// Reads the first so many of the [`COLUMNS`].
pub(super) fn read_columns(text: &str, known: usize) -> Result<NotesFile, NotesError> {
    let (header_at, delimiter) = find_header(text)
        .ok_or_else(|| NotesError("it has no header with start and end, such as start,end,pitch".to_owned()))?;
    let body = &text[header_at..];
    let line_of = |row: &StringRecord| {
        let at = header_at + row.position().map_or(0, |position| position.byte() as usize);
        let blank = text.as_bytes()[at..].iter().take_while(|byte| **byte == b'\n').count();
        text.as_bytes()[..at].iter().filter(|byte| **byte == b'\n').count() + blank + 1
    };
    let mut rows = rows_of(body, delimiter);
    let header = rows.next().unwrap_or_default();
    let columns: Vec<Option<usize>> =
        header.iter().map(|cell| column_of(cell).filter(|column| *column < known)).collect();
    if let Some(twice) = (0..known).find(|column| columns.iter().filter(|other| **other == Some(*column)).count() > 1) {
        return Err(NotesError(format!(
            "line {}: there are two columns {}; keep one",
            line_of(&header),
            COLUMNS[twice]
        )));
    }

    let is_note = |row: &StringRecord| {
        let first = row.iter().find(|cell| !cell.is_empty());
        first.is_some_and(|cell| !cell.starts_with("# ")) && row.iter().ne(header.iter())
    };
    let rows: Vec<StringRecord> = rows.filter(is_note).collect();
    let numbers = rows.iter().flat_map(|row| row.iter().zip(&columns).filter(|(_, column)| column.is_some()));
    let has_points = numbers.into_iter().any(|(cell, _)| cell.rfind('.') > cell.rfind(','));
    let read = |row: &StringRecord| {
        read_note(row, &columns, has_points).map_err(|(index, fault)| {
            let name =
                columns.get(index).copied().flatten().map_or(String::new(), |column| format!(" ({})", COLUMNS[column]));
            NotesError(format!("line {}, column {}{name}: {fault}", line_of(row), index + 1))
        })
    };
    let unknown = header.iter().zip(&columns).filter(|(name, column)| column.is_none() && !name.is_empty());
    Ok(NotesFile {
        notes: rows.iter().map(read).collect::<Result<_, _>>()?,
        unknown_columns: unknown.map(|(name, _)| name.to_owned()).collect(),
    })
}

/// Only ASCII carries meaning, so any code page will do as UTF-8.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.replace(['\u{feff}', '\u{1a}'], "")
}

fn rows_of(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    // Text in memory, in rows of any length, cannot fail to be read.
    builder.from_reader(text.as_bytes()).into_records().flatten()
}

/// Where the first line starts that names both times, and its delimiter.
fn find_header(text: &str) -> Option<(usize, u8)> {
    let mut at = 0;
    text.split_inclusive('\n').find_map(|line| {
        at += line.len();
        let names_both = |delimiter: &u8| {
            rows_of(line, *delimiter)
                .any(|row| [0, 1].iter().all(|time| row.iter().any(|cell| column_of(cell) == Some(*time))))
        };
        let delimiter = line.to_lowercase().contains(COLUMNS[0]).then(|| DELIMITERS.into_iter().find(names_both))??;
        Some((at - line.len(), delimiter))
    })
}

/// A heading may have its unit after it, in brackets.
fn column_of(heading: &str) -> Option<usize> {
    let name = heading.split(['(', '[']).next()?.trim().trim_matches('"');
    COLUMNS.iter().position(|column| column.eq_ignore_ascii_case(name))
}

/// An error has the index of its cell.
fn read_note(row: &StringRecord, columns: &[Option<usize>], has_points: bool) -> Result<Note, (usize, String)> {
    let mut note = Note::new(f64::NAN, f64::NAN);
    for (index, cell) in row.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        let too_many =
            || (index, "the header has no such column; with decimal commas, part the cells by semicolons".to_owned());
        let Some(column) = *columns.get(index).ok_or_else(too_many)? else { continue };
        let Some((unit, range, words)) = NUMBERS.get(column) else {
            read_kept(&mut note, column, cell).ok_or_else(|| (index, "it is damaged".to_owned()))?;
            continue;
        };
        let value = number(cell, unit, has_points).filter(|value| range.contains(value));
        let value = value.ok_or_else(|| (index, format!("it cannot be {cell:?}; it takes {words}")))?;
        match column {
            0 => note.start_s = value,
            1 => note.end_s = value,
            2 => note.key = Some(value as f32),
            3 => note.pitch = value as f32,
            4 => note.formant = value as f32,
            5 => note.gain_db = value as f32,
            _ => note.vibrato = value as f32,
        }
    }
    let index_of = |column: usize| columns.iter().position(|other| *other == Some(column)).unwrap_or(0);
    match [note.start_s, note.end_s].iter().position(|time_s| time_s.is_nan()) {
        Some(column) => Err((index_of(column), "it is empty, and every note needs its start and end".to_owned())),
        None if note.end_s <= note.start_s => {
            Err((index_of(1), format!("it has to be later than the start, {}", note.start_s)))
        }
        None => Ok(note),
    }
}

/// Where the file has decimal points, a comma can only part thousands. A time may be in minutes and seconds.
fn number(cell: &str, unit: &str, has_points: bool) -> Option<f64> {
    let text = cell.to_lowercase().replace(['−', '–'], "-").replace('∞', "inf").replace(char::is_whitespace, "");
    let text = text.trim_start_matches(['\'', '=']);
    let text = text.strip_suffix(unit).unwrap_or(text);
    if text == "mute" {
        return Some(f64::NEG_INFINITY);
    }
    let plain = match (text.rfind('.'), text.rfind(',')) {
        (Some(point), Some(comma)) if point < comma => text.replace('.', "").replace(',', "."),
        (Some(_), Some(_)) => text.replace(',', ""),
        (None, Some(comma)) if has_points && text.len() - comma == 4 && !text.starts_with("0,") => return None,
        _ => text.replace(',', "."),
    };
    if unit == "s" && !plain.starts_with('-') {
        return plain.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?));
    }
    plain.parse().ok()
}

/// A cell that only a project has.
fn read_kept(note: &mut Note, column: usize, cell: &str) -> Option<()> {
    match COLUMNS[column] {
        "level" => note.level_db = Some(cell.parse::<i16>().ok()?.into()),
        "shaped" => note.is_shaped = true,
        "fit" => note.fit = if cell == "silence" { Fit::Silence } else { Fit::Other },
        _ => {
            let mut cents = 0_i32;
            let point = |word: &str| match word {
                "_" => Some(None),
                step => {
                    cents = cents.checked_add(step.parse().ok()?)?;
                    Some(Some(cents as f32 / 100.0))
                }
            };
            note.curve = cell.split(' ').map(point).collect::<Option<_>>()?;
        }
    }
    Some(())
}
