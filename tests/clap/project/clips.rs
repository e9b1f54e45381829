//! Clips of every kind, cut and faded as in a project.

use std::f64::consts::TAU;

use fastrand::Rng;
use sassafras_tools::Sound;

/// A number between two others, with equal ratios equally likely.
pub fn between(random: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}

pub fn silence(samples: usize, channels: usize) -> Sound {
    vec![vec![0.0; samples]; channels]
}

pub fn join(sounds: &[&Sound]) -> Sound {
    (0..sounds[0].len()).map(|channel| sounds.iter().flat_map(|sound| &sound[channel]).copied().collect()).collect()
}

pub fn peak(sound: &Sound) -> f32 {
    sound.iter().flatten().fold(0.0, |top, sample| sample.abs().max(top))
}

pub fn energy(sound: &Sound) -> f64 {
    sound.iter().flatten().map(|sample| f64::from(*sample).powi(2)).sum()
}

/// The first `count` harmonics at one level each, in closed form. `turns` is the phase of the first.
fn buzz(turns: f64, count: f64) -> f64 {
    let half = 0.5 * TAU * turns;
    if half.sin().abs() < 1e-6 { 1.0 } else { (((2.0 * count + 1.0) * half).sin() / half.sin() - 1.0) / (2.0 * count) }
}

/// A voice, a pure tone, a plucked chord, drums, noise, a click, an offset, a square wave or a sweep.
fn source(random: &mut Rng, rate_hz: f64, length: usize) -> Vec<f64> {
    let (kind, hz, mut turns, mut dull) = (random.u8(..9), between(random, 45.0, 900.0), 0.0, 0.0);
    let count = |hz: f64| (0.4 * rate_hz / hz).floor().clamp(1.0, 30.0);
    let sample = |index: usize| {
        let (time, noise) = (index as f64 / rate_hz, random.f64() - 0.5);
        let sung_hz = hz * (1.0 + 0.03 * (35.0 * time).sin()) * if time % 0.9 < 0.5 { 1.0 } else { 1.19 };
        turns += sung_hz / rate_hz;
        match kind {
            0 => {
                dull += (TAU * hz / rate_hz).min(1.0) * (buzz(turns, count(1.3 * hz)) + 0.01 * noise - dull);
                dull
            }
            1 => (TAU * hz * time).sin(),
            2 => [1.0, 1.26, 1.5].map(|step| buzz(step * hz * time, 3.0)).iter().sum::<f64>() * (-6.0 * time).exp(),
            3 => (noise + (TAU * 60.0 * (time % 0.23)).sin()) * (-40.0 * (time % 0.23)).exp(),
            4 => noise,
            5 => f64::from(index == length / 2),
            6 => 1.0,
            7 => (TAU * hz * time).sin().signum(),
            _ => (TAU * hz * (3.0 * time).exp() / 3.0).sin(),
        }
    };
    (0..length).map(sample).collect()
}

/// One with a peak of 0 to -140 dBFS. Each end is cut or faded, and the second channel is the first again, or is
/// inverted, silent, late or another sound.
pub fn clip(random: &mut Rng, rate_hz: u32, channels: usize) -> Sound {
    let rate_hz = f64::from(rate_hz);
    let length = (between(random, 0.05, 2.0) * rate_hz) as usize;
    let first = source(random, rate_hz, length);
    let second = match random.u8(..5) {
        0 => first.clone(),
        1 => first.iter().map(|sample| -sample).collect(),
        2 => vec![0.0; length],
        3 => [&vec![0.0; length.min((0.008 * rate_hz) as usize)], &first[..]].concat()[..length].to_vec(),
        _ => source(random, rate_hz, length),
    };
    let fades = [(); 2].map(|()| if random.bool() { 1.0 } else { between(random, 0.002, 0.5) * length as f64 });
    let (shape, db) = (random.i32(1..8), if random.bool() { 24.0 } else { 140.0 } * -random.f64());
    let fade = |index: usize| ((index + 1) as f64 / fades[0]).min((length - index) as f64 / fades[1]).min(1.0);
    let faded: Sound = [first, second][..channels]
        .iter()
        .map(|channel| (0..).zip(channel).map(|(index, sample)| (sample * fade(index).powi(shape)) as f32).collect())
        .collect();
    let gain = 10_f32.powf(db as f32 / 20.0) / peak(&faded);
    faded.iter().map(|channel| channel.iter().map(|sample| gain * sample).collect()).collect()
}
