//! Synthetic sounds, and ways to play them through the engine.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Setting, Settings, Stretcher};

pub const RATE: f64 = 48_000.0;
pub const MODES: [f32; 2] = [0.0, 1.0];

pub fn at(seconds: f64) -> usize {
    (seconds * RATE) as usize
}

pub fn set(values: &[(Setting, f32)]) -> Settings {
    values.iter().fold(Settings::default(), |settings, &(control, value)| settings.with(control, value))
}

/// Transposes as a tape would, color and all.
pub fn tape(semitones: f32) -> Settings {
    set(&[(Setting::Pitch, semitones), (Setting::FormantFollow, 100.0)])
}

pub fn ratio(semitones: f32) -> f64 {
    (f64::from(semitones) / 12.0).exp2()
}

pub fn sound(seconds: f64, mut sample: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..at(seconds)).map(|index| sample(index as f64 / RATE) as f32).collect()
}

/// Steady partials, each a frequency and an amplitude.
pub fn partials(seconds: f64, partials: &[(f64, f64)]) -> Vec<f32> {
    sound(seconds, |time| partials.iter().map(|(hz, amplitude)| amplitude * (TAU * hz * time).cos()).sum())
}

/// Twelve harmonics of a string with this stiffness.
pub fn string(hz: f64, stiffness: f64) -> Vec<(f64, f64)> {
    let stretch = |rank: f64| ((1.0 + stiffness * rank * rank) / (1.0 + stiffness)).sqrt();
    (1..=12).map(f64::from).map(|rank| (rank * hz * stretch(rank), 0.1 / rank)).collect()
}

pub fn chord(seconds: f64) -> Vec<f32> {
    partials(seconds, &[196.0, 246.94, 293.66].map(|hz| string(hz, 0.0)).concat())
}

/// A harmonic note whose pitch in cents and level are functions of time.
pub fn sung(seconds: f64, hz: f64, cents: impl Fn(f64) -> f64, level: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut phase = 0.0;
    sound(seconds, |time| {
        phase += TAU * hz * (cents(time) / 1200.0).exp2() / RATE;
        level(time) * (1..=8).map(f64::from).map(|rank| 0.1 / rank * (rank * phase).cos()).sum::<f64>()
    })
}

/// The pitch at a time of notes of one length, each joined to the next by a move about its start.
pub fn legato(notes: &[f64], note_s: f64, move_s: f64, time: f64) -> f64 {
    let next = ((time / note_s).round() as usize).clamp(1, notes.len() - 1);
    let share = ((time - next as f64 * note_s) / move_s + 0.5).clamp(0.0, 1.0);
    notes[next - 1] + (notes[next] - notes[next - 1]) * share * share * (3.0 - 2.0 * share)
}

pub fn noise(seconds: f64, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    sound(seconds, |_| 0.1 * (random.f64() + random.f64() + random.f64() - 1.5))
}

/// Bursts of noise that die within a few milliseconds.
pub fn hits(seconds: f64, times: &[f64]) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(3);
    sound(seconds, |time| {
        let age = times.iter().map(|start| time - start).rfind(|age| *age >= 0.0);
        age.map_or(0.0, |age| (random.f64() - 0.5) * (-age / 0.004).exp())
    })
}

pub fn add(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

pub fn scaled(sound: &[f32], gain: f32) -> Vec<f32> {
    sound.iter().map(|sample| sample * gain).collect()
}

/// Plays channels in blocks of 64 under settings that depend on the time, and removes the latency.
pub fn play_on(engine: &mut Engine, channels: &[&[f32]], settings: impl Fn(f64) -> Settings) -> Vec<Vec<f32>> {
    let latency = engine.latency_with(&settings(0.0));
    let mut channels: Vec<Vec<f32>> =
        channels.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
    let length = channels[0].len();
    for start in (0..length).step_by(64) {
        let mut block: Vec<_> =
            channels.iter_mut().map(|channel| &mut channel[start..length.min(start + 64)]).collect();
        engine.process(&mut block, &settings(start as f64 / RATE));
    }
    channels.iter().map(|channel| channel[latency..].to_vec()).collect()
}

pub fn automate(input: &[f32], settings: impl Fn(f64) -> Settings) -> Vec<f32> {
    play_on(&mut Engine::new(RATE as f32, 1).unwrap(), &[input], settings).remove(0)
}

pub fn play(input: &[f32], settings: Settings) -> Vec<f32> {
    automate(input, |_| settings)
}

pub fn play_stereo(left: &[f32], right: &[f32], settings: Settings) -> [Vec<f32>; 2] {
    play_on(&mut Engine::new(RATE as f32, 2).unwrap(), &[left, right], |_| settings).try_into().unwrap()
}

pub fn stretch_at(rate: f32, input: &[f32], factor: f64, settings: Settings) -> Vec<f32> {
    let (mut stretcher, mut output) = (Stretcher::new(rate, 1, factor, &settings).unwrap(), Vec::new());
    let mut write = |block: &[&[f32]]| {
        output.extend_from_slice(block[0]);
        Ok::<(), ()>(())
    };
    input.chunks(1000).for_each(|block| stretcher.push(&[block], &mut write).unwrap());
    stretcher.finish(write).unwrap();
    output
}

pub fn stretch(input: &[f32], factor: f64, settings: Settings) -> Vec<f32> {
    stretch_at(RATE as f32, input, factor, settings)
}
