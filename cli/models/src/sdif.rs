//! SDIF: `1TRC` is written, and `1TRC` and Loris's `RBEP` are read. All numbers are big-endian.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use anyhow::{Context, Result, bail, ensure};

use crate::model::{Model, Point, Track};

const TEXT: u32 = 0x301;
/// The stream that IRCAM's library keeps for name-value tables.
const TABLE_STREAM: u32 = 0xffff_fffd;
/// For a file that does not say.
const USUAL_RATE_HZ: u32 = 44_100;

pub fn write(model: &Model) -> Vec<u8> {
    let mut bytes = [*b"SDIF", 8_u32.to_be_bytes(), 3_u32.to_be_bytes(), 1_u32.to_be_bytes()].concat();
    let (rate_hz, samples, points) = (model.rate_hz, model.sample_count(), model.tracks.iter().flatten().count());
    let text = format!("Creator\tSassafras\nSampleRate\t{rate_hz}\nSampleCount\t{samples}\nPointCount\t{points}\n\0");
    write_frame(&mut bytes, b"1NVT", (TABLE_STREAM, f64::MIN), [TEXT, text.len() as u32, 1], text.as_bytes());

    let indexed =
        model.tracks.iter().enumerate().flat_map(|(index, track)| track.iter().map(move |point| (index, point)));
    let mut points: Vec<(usize, &Point)> = indexed.collect();
    points.sort_by(|a, b| a.1.time_s.total_cmp(&b.1.time_s));
    for frame in points.chunk_by(|a, b| a.1.time_s == b.1.time_s) {
        let rows =
            frame.iter().flat_map(|(index, point)| [*index as f32, point.frequency_hz, point.amplitude, point.phase]);
        let data: Vec<u8> = rows.flat_map(f32::to_be_bytes).collect();
        write_frame(&mut bytes, b"1TRC", (0, frame[0].1.time_s), [4, frame.len() as u32, 4], &data);
    }
    bytes
}

/// A frame of one matrix, whose `shape` is its element type, rows and columns.
fn write_frame(bytes: &mut Vec<u8>, kind: &[u8; 4], (stream, time_s): (u32, f64), shape: [u32; 3], data: &[u8]) {
    let padded = data.len().next_multiple_of(8);
    bytes.extend(kind.iter().chain(&(32 + padded as u32).to_be_bytes()).chain(&time_s.to_be_bytes()));
    bytes.extend(
        [stream, 1]
            .map(u32::to_be_bytes)
            .as_flattened()
            .iter()
            .chain(kind)
            .chain(shape.map(u32::to_be_bytes).as_flattened()),
    );
    bytes.extend(data.iter().chain(&[0; 8][..padded - data.len()]));
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        self.0
            .split_off(..usize::try_from(count).unwrap_or(usize::MAX))
            .context("it is cut off, or a size in it is wrong")
    }

    fn word(&mut self) -> Result<u32> {
        Ok(u32::from_be_bytes(self.take(4)?.try_into()?))
    }
}

pub fn read(bytes: &[u8]) -> Result<Model> {
    let mut cursor = Cursor(bytes.strip_prefix(b"SDIF").context("it is not an SDIF file")?);
    let header_size = cursor.word()?;
    cursor.take(header_size.into())?;
    let (mut reader, mut text) = (TrackReader::default(), String::new());
    while !cursor.0.is_empty() {
        let (kind, size) = (cursor.take(4)?, cursor.word()?);
        if ![&b"1TRC"[..], b"RBEP", b"1NVT"].contains(&kind) {
            cursor.take(size.into())?;
            continue;
        }
        // Loris writes wrong sizes, so a known frame is walked by its matrices.
        let (time_s, stream) = (f64::from_be_bytes(cursor.take(8)?.try_into()?), cursor.word()?);
        for _ in 0..cursor.word()? {
            let (kind, element, rows, columns) = (cursor.take(4)?, cursor.word()?, cursor.word()?, cursor.word()?);
            let size = (u64::from(rows) * u64::from(columns)).saturating_mul(u64::from(element & 0xff));
            let data = cursor.take(size)?;
            cursor.take(size.next_multiple_of(8) - size)?;
            match kind {
                b"1NVT" => text += &String::from_utf8_lossy(data),
                b"1TRC" | b"RBEP" => {
                    reader.read_matrix(kind == b"RBEP", (stream, time_s), element, columns as usize, data)?
                }
                _ => {}
            }
        }
    }

    let value = |name: &str| text.lines().find_map(|line| line.strip_prefix(name)?.trim().parse::<f64>().ok());
    let (is_ours, rate_hz) =
        (text.contains("Creator\tSassafras"), value("SampleRate").map_or(USUAL_RATE_HZ, |hz| hz as u32));
    ensure!(is_ours || !reader.tracks.is_empty(), "it holds no partials in 1TRC or RBEP frames");
    let mut tracks = reader.tracks;
    tracks.iter_mut().for_each(|track| track.sort_by(|a, b| a.time_s.total_cmp(&b.time_s)));
    let end_s = tracks.iter().flatten().fold(0.0, |end, point| point.time_s.max(end));
    let duration_s = value("SampleCount").filter(|_| is_ours).map_or(end_s, |count| count / f64::from(rate_hz));
    // A file that is cut off between two frames looks whole, but for this.
    let points = tracks.iter().flatten().count() as f64;
    ensure!(!is_ours || value("PointCount").is_none_or(|stated| stated <= points), "it is cut off");
    let model = Model {
        rate_hz,
        duration_s,
        has_phases: !reader.is_loris && are_phases_true(&tracks),
        tracks,
        ..Model::default()
    };
    model.check()?;
    Ok(model)
}

#[derive(Default)]
struct TrackReader {
    tracks: Vec<Track>,
    /// By stream and index: the track, and the number of the stream's frame that last had it.
    open: BTreeMap<(u32, i64), (usize, u64)>,
    frame_counts: BTreeMap<u32, u64>,
    is_loris: bool,
}

impl TrackReader {
    fn read_matrix(
        &mut self,
        is_loris: bool,
        (stream, time_s): (u32, f64),
        element: u32,
        columns: usize,
        data: &[u8],
    ) -> Result<()> {
        let count = self.frame_counts.entry(stream).or_default();
        *count += 1;
        if data.is_empty() {
            return Ok(());
        }
        ensure!(columns >= 3, "a matrix of partials has {columns} columns, and needs at least 3");
        let values: Vec<f64> = match element {
            4 => data.as_chunks().0.iter().map(|bytes| f32::from_be_bytes(*bytes).into()).collect(),
            8 => data.as_chunks().0.iter().map(|bytes| f64::from_be_bytes(*bytes)).collect(),
            _ => bail!("a matrix of partials has elements of type {element:#x}, which are no floats"),
        };
        self.is_loris |= is_loris;
        for row in values.chunks_exact(columns) {
            let extra = |column: usize| row.get(column).copied().filter(|_| is_loris || column == 3).unwrap_or(0.0);
            let (frequency_hz, amplitude) = (row[1] as f32, row[2] as f32);
            let point = Point {
                time_s: time_s + extra(5),
                frequency_hz,
                amplitude,
                phase: extra(3) as f32,
                bandwidth: extra(4) as f32,
            };
            // In 1TRC, an index that comes back after a gap is a new partial, unless its writer marks the ends with silence.
            let goes_on = |(track, seen): &(usize, u64)| {
                is_loris
                    || seen + 1 >= *count
                    || self.tracks[*track].first().is_some_and(|first| first.amplitude == 0.0)
            };
            let track = self
                .open
                .get(&(stream, row[0] as i64))
                .copied()
                .filter(goes_on)
                .map_or(self.tracks.len(), |open| open.0);
            self.tracks.resize_with(self.tracks.len().max(track + 1), Vec::new);
            self.tracks[track].push(point);
            self.open.insert((stream, row[0] as i64), (track, *count));
        }
        Ok(())
    }
}

/// Many files hold zeros or leftovers for phases. True ones agree with the frequencies.
fn are_phases_true(tracks: &[Track]) -> bool {
    let (mut agreement, mut total) = (0.0, 0.0);
    for pair in tracks.iter().flat_map(|track| track.windows(2)) {
        let turned =
            0.5 * TAU * f64::from(pair[0].frequency_hz + pair[1].frequency_hz) * (pair[1].time_s - pair[0].time_s);
        let weight = f64::from(pair[0].amplitude * pair[1].amplitude).abs();
        (agreement, total) =
            (agreement + weight * (f64::from(pair[1].phase - pair[0].phase) - turned).cos(), total + weight);
    }
    agreement > 0.5 * total && tracks.iter().flatten().any(|point| point.phase != 0.0)
}
