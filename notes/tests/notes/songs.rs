//! Made-up singing whose notes are known.

use std::f64::consts::{PI, TAU};

use crate::{RATE, at};

/// How a note is begun.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Legato,
    /// After a pause, from below.
    Scoop,
    /// After an S, or after an M or L.
    Hiss,
    Hum,
}

#[derive(Clone, Copy)]
pub struct Sung {
    pub start_s: f64,
    pub end_s: f64,
    pub key: f64,
    pub start: Start,
    /// In semitones to each side.
    pub vibrato: f64,
}

/// Joined notes of 0.6 s without vibrato, after half a second.
pub fn legato(keys: &[f64]) -> Vec<Sung> {
    let note = |(index, key): (usize, &f64)| {
        let start_s = 0.5 + 0.6 * index as f64;
        Sung { start_s, end_s: start_s + 0.6, key: *key, start: Start::Legato, vibrato: 0.0 }
    };
    keys.iter().enumerate().map(note).collect()
}

/// Thirty notes of a major scale, out of tune. A third of them repeat the last.
pub fn song(seed: u64) -> Vec<Sung> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (tonic, depth) = (46.0 + 20.0 * random.f64(), 0.2 + 0.7 * random.f64());
    let (mut degree, mut time_s) = (4_i32, 0.3);
    let note = |index: usize| {
        let step = random.choice([-3, -2, -1, -1, 0, 0, 0, 1, 1, 2]).unwrap();
        let last = degree;
        degree = (degree + step).rem_euclid(10);
        let starts = [Start::Hiss, Start::Hum, Start::Hum, Start::Scoop, Start::Legato, Start::Legato];
        let start = if index == 0 { Start::Scoop } else { starts[random.usize(..if last == degree { 4 } else { 6 })] };
        let start_s = time_s + if start == Start::Scoop { 0.2 } else { 0.0 };
        time_s = start_s + random.choice([0.18, 0.22, 0.25, 0.3, 0.4, 0.5, 0.8, 1.2]).unwrap();
        let key = tonic
            + f64::from(12 * (degree / 7) + [0, 2, 4, 5, 7, 9, 11][degree as usize % 7])
            + 0.3 * (random.f64() - 0.5);
        Sung { start_s, end_s: time_s, key, start, vibrato: if time_s - start_s > 0.45 { depth } else { 0.0 } }
    };
    (0..30).map(note).collect()
}

fn rise(value: f64, from: f64, to: f64) -> f64 {
    0.5 - 0.5 * (PI * ((value - from) / (to - from)).clamp(0.0, 1.0)).cos()
}

pub fn sing(notes: &[Sung]) -> Vec<f32> {
    let (mut random, mut phase, mut noise) = (fastrand::Rng::with_seed(1), 0.0, 0.0);
    let sample = |index: usize| {
        let time_s = index as f64 / RATE;
        let (mut key, mut voice, mut hiss, mut hum) = (notes[0].key, 0.0, 0.0, 0.0);
        for note in notes.iter().take_while(|note| note.start_s < time_s + 0.2) {
            let age_s = time_s - note.start_s;
            if time_s > note.end_s + 0.2 {
                key = note.key;
                continue;
            }
            let consonant = rise(age_s, -0.085, -0.06) * rise(age_s, 0.012, -0.012);
            let (early_s, scoop) = match note.start {
                Start::Legato => (0.0, 0.0),
                Start::Scoop => (0.1, 1.5 * rise(age_s, 0.11, -0.02)),
                _ => (0.035, 0.0),
            };
            let swing = note.vibrato * rise(age_s, 0.1, 0.35) * (TAU * 5.6 * age_s).sin();
            key += (note.key + swing - scoop - key) * rise(age_s + early_s, -0.035, 0.035);
            voice += rise(age_s, -0.012, 0.012) - rise(time_s - note.end_s, -0.012, 0.012);
            hiss += consonant * f64::from(note.start == Start::Hiss);
            hum += consonant * f64::from(note.start == Start::Hum);
        }
        let hz = 440.0 * ((key - 69.0) / 12.0).exp2();
        phase = (phase + TAU * hz / RATE) % TAU;
        let harmonic = |rank: f64| {
            let formant = |centre: f64| 1.0 / (1.0 + ((rank * hz - centre) / 150.0).powi(2));
            let shut = if rank * hz > 500.0 { 0.85 } else { 0.4 };
            (0.5 + 2.0 * formant(700.0) + 2.0 * formant(1250.0)) / rank * (1.0 - shut * hum) * (rank * phase).sin()
        };
        let tone: f64 = (1..=12).map(f64::from).map(harmonic).sum();
        let white = random.f64() - 0.5;
        let bright = white - std::mem::replace(&mut noise, white);
        (0.15 * tone * voice * (1.0 - hiss) + (0.04 * hiss + 3e-4) * bright) as f32
    };
    (0..at(notes[notes.len() - 1].end_s + 0.4)).map(sample).collect()
}

/// The pitch over some time, in semitones from a key that it is near, by how far the fundamental turns.
pub fn off_by(sound: &[f32], from_s: f64, to_s: f64, key: f64) -> f64 {
    let hz = 440.0 * ((key - 69.0) / 12.0).exp2();
    let (length, step) = (at(0.05), at(0.002));
    let phase = |start: usize| {
        let term = |index: usize| {
            let (sine, cosine) = (TAU * hz * (start + index) as f64 / RATE).sin_cos();
            let weighted = f64::from(sound[start + index]) * (PI * index as f64 / length as f64).sin().powi(4);
            (weighted * cosine, -weighted * sine)
        };
        let (real, imaginary) = (0..length).map(term).fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        f64::atan2(imaginary, real) / TAU
    };
    let phases: Vec<f64> = (at(from_s)..at(to_s) - length).step_by(step).map(phase).collect();
    let turns: f64 = phases.windows(2).map(|pair| pair[1] - pair[0]).map(|turns| turns - turns.round()).sum();
    12.0 * (1.0 + turns / ((phases.len() - 1) as f64 * 0.002 * hz)).log2()
}
