//! A loop that is marked in the file stays seamless.

use std::f64::consts::TAU;

use super::Folder;
use super::metadata::{body_of, chunk, words};

const RATE: usize = 44_100;

/// A file of floats with a chord whose partials all fit the loop a whole number of times.
fn pad(frames: usize, first: usize, length: usize, seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let partials: Vec<(f64, f64, f64)> = [110.0, 164.8, 277.2]
        .into_iter()
        .flat_map(|hz| (1..5).map(move |rank| (hz * f64::from(rank), 0.08 / f64::from(rank))))
        .map(|(hz, level)| ((hz * length as f64 / RATE as f64).round() / length as f64, level, random.f64()))
        .collect();
    let sample = |at: usize| {
        partials.iter().map(|(step, level, phase)| level * (TAU * (step * at as f64 + phase)).sin()).sum::<f64>() as f32
    };
    let chunks = [
        chunk(b"fmt ", &words(&[0x1_0003, RATE as u32, 4 * RATE as u32, 0x20_0004])),
        chunk(
            b"smpl",
            &words(&[0, 0, 22_675, 45, 0, 0, 0, 1, 0, 0, 0, first as u32, (first + length - 1) as u32, 0, 0]),
        ),
        chunk(b"data", &(0..frames).flat_map(|at| sample(at).to_le_bytes()).collect::<Vec<_>>()),
    ];
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

/// The size of a step at the joint, against the sound's level. A sixth difference leaves nothing of the low partials, and
/// gives ten times a step.
fn click_db(sound: &[f32]) -> f32 {
    let mut joint = [&sound[sound.len() - 32..], &sound[..32]].concat();
    for _ in 0..6 {
        joint = joint.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    let level = (sound.iter().map(|sample| sample * sample).sum::<f32>() / sound.len() as f32).sqrt();
    20.0 * (joint.iter().fold(0.0, |most: f32, step| most.max(step.abs())) / 10.0 / level).log10()
}

#[test]
fn a_whole_bar_or_a_sustain_loop_has_no_click_after_a_stretch_or_a_transposition() {
    let folder = Folder::new();
    for (seed, (frames, first, length)) in [(2 * RATE, 0, 2 * RATE), (RATE, 9000, 21_001)].into_iter().enumerate() {
        folder.put("in.wav", pad(frames, first, length, seed as u64));
        for (option, factor) in [("--tempo=120:97", 120.0 / 97.0), ("--tempo=120:150", 0.8), ("--set=pitch=3", 1.0)] {
            assert_eq!(folder.warnings(&["render", "in.wav", "out.wav", option]), "");
            let (sampler, sound) = (body_of(&folder.bytes("out.wav"), b"smpl"), folder.read("out.wav").1);
            let [start, last] = [44, 48].map(|at| u32::from_le_bytes(sampler[at..at + 4].try_into().unwrap()) as usize);
            assert_eq!(sound.len(), (frames as f64 * factor).round() as usize);
            let pass = &sound[start..=last];
            assert!(click_db(pass) < -50.0, "{option} on {length} samples: {} dB", click_db(pass));
            // No fade hides the joint.
            let power = |part: &[f32]| part.iter().map(|sample| sample * sample).sum::<f32>() / part.len() as f32;
            let across = [&pass[pass.len() - 2205..], &pass[..2205]].concat();
            assert!((0.6..1.6).contains(&(power(&across) / power(pass))), "{option} on {length} samples");
        }
    }
}

#[test]
fn a_loop_that_cannot_be_played_twice_gets_a_warning() {
    let folder = Folder::new();
    folder.put("in.wav", pad(RATE / 2, 0, RATE / 2, 1));
    assert!(folder.warnings(&["render", "in.wav", "out.wav", "--set=speed=50"]).contains("may click"));
}
