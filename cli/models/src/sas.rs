//! The `.sas` format: tracks and noise subsampled, quantized to what is heard, delta-coded and deflated.
//! `docs/models.md` has the layout.

use anyhow::{Context, Result, bail, ensure};

use crate::model::{BANDS, Model, Noise, Point, Track, band_of, point_at};

const MAGIC: &[u8; 4] = b"SASF";
const VERSION: u8 = 1;
/// The time from one point of a track to the next.
const STEP_S: f64 = 0.0125;
/// Level 0 is silence, and each further one a decibel more, from here.
const FLOOR_DB: f32 = -120.0;
const HIGHEST_LEVEL: i64 = 200;
/// Frequencies are in cents above 1 Hz.
const HIGHEST_CENTS: i64 = 21_600;
/// A value is left as predicted while it is within so much of the truth: a partial's frequency, its level when it is
/// among the loudest and for each further decibel under them, and the level of noise.
const TOLERATED_CENTS: f32 = 2.0;
const TOLERATED_DB: (f32, f32) = (0.6, 0.035);
const TOLERATED_NOISE_DB: f32 = 3.0;
/// A track of so few points, a tenth of a second, is as short as a chance peak of noise in the long window. If it also stays so
/// many decibels under the loudest, it is stored as noise.
const NOISELIKE: (usize, f32) = (8, 20.0);
/// The most that a body may unpack to. Deflate itself cannot grow by more than 1032 times.
const LARGEST_BODY: usize = 1 << 26;

pub fn write(model: &Model) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &[VERSION], &miniz_oxide::deflate::compress_to_vec(&write_body(model), 10)].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

pub fn read(bytes: &[u8]) -> Result<Model> {
    ensure!(bytes.starts_with(MAGIC), "it is not a .sas file");
    let (checked, checksum) =
        bytes.split_last_chunk().filter(|(checked, _)| checked.len() > MAGIC.len()).context("it is cut off")?;
    let version = checked[MAGIC.len()];
    ensure!(version == VERSION, "it is of version {version}, and this Sassafras reads version {VERSION}");
    ensure!(
        crc32fast::hash(checked) == u32::from_le_bytes(*checksum),
        "it is cut off or damaged: its checksum is wrong"
    );
    let body = miniz_oxide::inflate::decompress_to_vec_with_limit(&checked[MAGIC.len() + 1..], LARGEST_BODY);
    read_body(&body.ok().context("it is damaged: it does not unpack")?)
}

fn level_of(amplitude: f32) -> f32 {
    (20.0 * amplitude.abs().log10() - FLOOR_DB).clamp(0.0, HIGHEST_LEVEL as f32)
}

fn amplitude_of(level: i64) -> f32 {
    if level == 0 { 0.0 } else { 10_f32.powf((level as f32 + FLOOR_DB) / 20.0) }
}

/// The whole number to store for `value`, when `predicted` is not near enough.
fn quantize(value: f32, predicted: i64, tolerance: f32) -> i64 {
    if (value - predicted as f32).abs() <= tolerance {
        return predicted;
    }
    // Steps as coarse as the tolerance leave fewer different numbers to pack.
    let step = tolerance.round().max(1.0);
    predicted + (step * ((value - predicted as f32) / step).round()) as i64
}

/// A track's first step, and its frequency and level at each.
fn subsample(track: &Track) -> Option<(i64, Vec<(f32, f32)>)> {
    let (first, last) = (track.first()?, track.last()?);
    let steps = (first.time_s / STEP_S).round().max(0.0) as i64..=(last.time_s / STEP_S).round() as i64;
    let mean = |step: i64| {
        let points = [-0.375, -0.125, 0.125, 0.375].map(|offset| point_at(track, (step as f64 + offset) * STEP_S));
        let power = points.iter().flatten().map(|point| point.amplitude * point.amplitude).sum::<f32>() / 4.0;
        let near = point_at(track, (step as f64 * STEP_S).clamp(first.time_s, last.time_s)).unwrap_or(*last);
        let hz = points.iter().map(|point| point.unwrap_or(near).frequency_hz).sum::<f32>() / 4.0;
        ((1200.0 * hz.max(1.0).log2()).min(HIGHEST_CENTS as f32), level_of(power.sqrt()))
    };
    Some((*steps.start(), steps.map(mean).collect::<Vec<_>>())).filter(|(_, points)| !points.is_empty())
}

/// Moves the tracks that are like noise into the noise, as far as that reaches.
fn thin_out(tracks: &mut Vec<(i64, Vec<(f32, f32)>)>, loudest: &[f32], noise: &mut Noise) {
    let (step_s, frame_count) = (noise.step_s, noise.frames.len());
    let frame_of = |step: i64| (step as f64 * STEP_S / step_s).round() as usize;
    let is_noiselike = |(start, points): &mut (i64, Vec<(f32, f32)>)| {
        let is_weak =
            points.iter().zip(&loudest[*start as usize..]).all(|((_, level), loudest)| loudest - level > NOISELIKE.1);
        is_weak && points.len() <= NOISELIKE.0 && frame_of(*start + points.len() as i64 - 1) < frame_count
    };
    for (start, points) in tracks.extract_if(.., is_noiselike) {
        for (step, (cents, level)) in (start..).zip(points) {
            let power = 10_f32.powf((level + FLOOR_DB) / 10.0) * (STEP_S / step_s) as f32;
            band_of((cents / 1200.0).exp2()).into_iter().for_each(|band| noise.frames[frame_of(step)][band] += power);
        }
    }
}

fn write_body(model: &Model) -> Vec<u8> {
    let mut tracks: Vec<_> = model.tracks.iter().filter_map(subsample).collect();
    tracks.sort_by_key(|(start, _)| *start);
    let step_count = tracks.iter().map(|(start, points)| *start as usize + points.len()).max().unwrap_or(0);
    let mut loudest = vec![0.0_f32; step_count];
    for (start, points) in &tracks {
        loudest[*start as usize..]
            .iter_mut()
            .zip(points)
            .for_each(|(loudest, (_, level))| *loudest = loudest.max(*level));
    }

    let mut noise = model.noise.clone();
    thin_out(&mut tracks, &loudest, &mut noise);

    let noise_step_us = (1e6 * noise.step_s).round() as i64;
    let mut head = vec![
        model.rate_hz.into(),
        model.sample_count() as i64,
        tracks.len() as i64,
        noise.frames.len() as i64,
        noise_step_us,
    ];
    let (mut glides, mut last_start, mut pitches, mut levels) = (vec![0; step_count], 0, Vec::new(), Vec::new());
    for (start, points) in &tracks {
        head.extend([start - std::mem::replace(&mut last_start, *start), points.len() as i64]);
        let (mut cents, mut level) = (0, 0);
        for (step, (true_cents, true_level)) in (*start as usize..).zip(points) {
            // Harmonics glide together, so each is predicted to move as the last one stored did.
            let is_first = step == *start as usize;
            let predicted = if is_first { 0 } else { cents + glides[step] };
            let stored = quantize(*true_cents, predicted, TOLERATED_CENTS).clamp(0, HIGHEST_CENTS);
            pitches.push(stored - predicted);
            glides[step] = if is_first { glides[step] } else { stored - cents };
            let stored_level =
                quantize(*true_level, level, TOLERATED_DB.0 + TOLERATED_DB.1 * (loudest[step] - true_level))
                    .clamp(0, HIGHEST_LEVEL);
            levels.push(stored_level - level);
            (cents, level) = (stored, stored_level);
        }
    }
    for band in 0..BANDS {
        let mut level = 0;
        for frame in &noise.frames {
            let stored = quantize(level_of(frame[band].sqrt()), level, TOLERATED_NOISE_DB).clamp(0, HIGHEST_LEVEL);
            levels.push(stored - std::mem::replace(&mut level, stored));
        }
    }

    let mut body = Vec::new();
    for number in head.into_iter().chain(pitches).chain(levels) {
        let mut folded = ((number << 1) ^ (number >> 63)) as u64;
        while folded >= 0x80 {
            body.push(folded as u8 | 0x80);
            folded >>= 7;
        }
        body.push(folded as u8);
    }
    body
}

struct Numbers<'a>(&'a [u8]);

impl Numbers<'_> {
    fn next(&mut self) -> Result<i64> {
        let mut folded = 0;
        for shift in (0..35).step_by(7) {
            let byte = self.0.split_off_first().context("it is damaged: it ends early")?;
            folded |= i64::from(byte & 0x7f) << shift;
            if byte & 0x80 == 0 {
                return Ok((folded >> 1) ^ -(folded & 1));
            }
        }
        bail!("it is damaged: a number is too long")
    }

    /// `base` plus the next number, which must come to between zero and `most`.
    fn onto(&mut self, base: i64, most: i64) -> Result<i64> {
        Some(base + self.next()?)
            .filter(|value| (0..=most).contains(value))
            .context("it is damaged: a number is out of range")
    }
}

/// Reads what a file holds once it is unpacked. Public so that a fuzzer can get past the checksum.
#[doc(hidden)]
pub fn read_body(body: &[u8]) -> Result<Model> {
    // Every number takes a byte at least, so no count can be larger than the body allows.
    let (mut numbers, size) = (Numbers(body), body.len() as i64);
    let (rate_hz, sample_count) = (numbers.onto(0, 384_000)? as u32, numbers.onto(0, i64::MAX)?);
    let mut model = Model { rate_hz, duration_s: sample_count as f64 / f64::from(rate_hz), ..Model::default() };
    model.check()?;
    let (track_count, frame_count) = (numbers.onto(0, size / 4)?, numbers.onto(0, size / BANDS as i64)?);
    let step_s = 1e-6 * numbers.onto(0, 1_000_000)? as f64;
    ensure!(step_s > 0.0 || frame_count == 0, "it is damaged: its noise has no step");

    let step_count = (model.duration_s / STEP_S) as i64 + 16;
    let (mut starts, mut start, mut room) = (Vec::new(), 0, size / 2);
    for _ in 0..track_count {
        start = numbers.onto(start, step_count)?;
        let length = numbers.onto(0, room.min(step_count - start))?;
        room -= length;
        starts.push(start as usize);
        model.tracks.push(
            (start..start + length).map(|step| Point { time_s: step as f64 * STEP_S, ..Point::default() }).collect(),
        );
    }
    let mut glides = vec![0; step_count as usize];
    for (track, start) in model.tracks.iter_mut().zip(starts) {
        let mut last = None;
        for (point, glide) in track.iter_mut().zip(&mut glides[start..]) {
            let cents = numbers.onto(last.map_or(0, |last| last + *glide), HIGHEST_CENTS)?;
            *glide = last.replace(cents).map_or(*glide, |last| cents - last);
            point.frequency_hz = (cents as f32 / 1200.0).exp2();
        }
    }
    for (index, track) in model.tracks.iter_mut().enumerate() {
        let mut level = 0;
        for point in track.iter_mut() {
            level = numbers.onto(level, HIGHEST_LEVEL)?;
            point.amplitude = amplitude_of(level);
        }
        // Phases that are all alike would make every period a spike.
        let silent = |point: &Point, steps: f64| Point {
            time_s: point.time_s + steps * STEP_S,
            amplitude: 0.0,
            phase: (index * index % 97) as f32,
            ..*point
        };
        if let Some((first, last)) =
            track.first().map(|first| silent(first, -1.0)).zip(track.last().map(|last| silent(last, 1.0)))
        {
            track.insert(0, first);
            track.push(last);
        }
    }
    model.noise = Noise { step_s, frames: vec![[0.0; BANDS]; frame_count as usize] };
    for band in 0..BANDS {
        let mut level = 0;
        for frame in &mut model.noise.frames {
            level = numbers.onto(level, HIGHEST_LEVEL)?;
            frame[band] = amplitude_of(level).powi(2);
        }
    }
    ensure!(numbers.0.is_empty(), "it is damaged: it goes on past its end");
    Ok(model)
}
