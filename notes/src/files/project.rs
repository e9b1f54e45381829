//! The text that a project holds: a line with the version and a checksum, a line of the tempo's marks, and the table as CSV.

use super::COLUMNS;
use super::reading::read_columns;
use super::writing::write_columns;
use crate::tempo::Mark;
use crate::{Table, TempoMap};

const VERSION: &str = "notes 1";

pub fn write(table: &Table, tempo: &TempoMap) -> String {
    let mark = |Mark { time_s, beats, tempo_bpm, bar_start, beats_per_bar }: &Mark| {
        format!("{time_s} {beats} {tempo_bpm} {bar_start} {beats_per_bar}")
    };
    let marks = tempo.marks.iter().map(mark).collect::<Vec<_>>().join(";");
    let body = format!("{marks}\n{}", write_columns(table.notes(), COLUMNS.len()));
    format!("{VERSION} {:08x}\n{body}", checksum(&body))
}

/// The error goes on from "the notes".
pub fn read(text: &str) -> Result<(Table, TempoMap), &'static str> {
    const DAMAGED: &str = "are damaged";
    let (title, body) = text.split_once('\n').ok_or(DAMAGED)?;
    let (version, sum) = title.rsplit_once(' ').ok_or(DAMAGED)?;
    if u32::from_str_radix(sum, 16) != Ok(checksum(body)) {
        return Err(DAMAGED);
    }
    if version != VERSION {
        return Err("are from a newer Sassafras");
    }
    let (marks, rows) = body.split_once('\n').ok_or(DAMAGED)?;
    let mut tempo = TempoMap::default();
    for mark in marks.split_terminator(';') {
        let values: Vec<f64> = mark.split(' ').filter_map(|value| value.parse().ok()).collect();
        let [time_s, beats, tempo_bpm, bar_start, beats_per_bar] = values.try_into().map_err(|_| DAMAGED)?;
        tempo.take(Mark { time_s, beats, tempo_bpm, bar_start, beats_per_bar }.checked().ok_or(DAMAGED)?);
    }
    Ok((Table::new(read_columns(rows, COLUMNS.len()).map_err(|_| DAMAGED)?.notes), tempo))
}

/// FNV-1a.
fn checksum(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |sum, byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
