//! Finding the key of made-up tunes.

use std::f64::consts::TAU;

use sassafras_engine::{FrameReader, KeyFinder, KeyGuess};

use crate::measure::*;
use crate::sounds::*;

const SCALES: [[i32; 7]; 2] = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10]];
/// The sounds are thinned to a quarter of their rate, which keeps the tests quick.
const THINNING: usize = 4;

fn guess(sound: &[f32]) -> Option<KeyGuess> {
    let mut frames = FrameReader::new(RATE as f32 / THINNING as f32, sound.iter().copied().step_by(THINNING)).unwrap();
    let (mut finder, step_s) = (KeyFinder::default(), frames.step_s() as f32);
    while let Some(frame) = frames.next_frame() {
        finder.hear(frame, step_s);
    }
    finder.guess()
}

/// Four phrases that wander by steps and small leaps. Each ends on a long note of the triad, and the last on the key.
fn tune(scale: [i32; 7], random: &mut fastrand::Rng) -> Vec<f64> {
    let (mut degree, mut degrees) = (2 * random.i32(0..3), Vec::new());
    for ending in [4, 2 * random.i32(0..3), 2 * random.i32(1..3), 0] {
        for _ in 0..7 {
            degrees.push(degree);
            degree = (degree + random.choice([-2, -1, -1, -1, 1, 1, 1, 2]).unwrap()).clamp(-3, 8);
        }
        degree = ending;
        degrees.extend([ending; 2]);
    }
    degrees
        .iter()
        .map(|degree| 100.0 * f64::from(12 * degree.div_euclid(7) + scale[degree.rem_euclid(7) as usize]))
        .collect()
}

#[test]
fn it_finds_nine_keys_in_ten_and_the_tuning_and_is_never_sure_of_a_wrong_one() {
    let (mut random, mut right, mut sure) = (fastrand::Rng::with_seed(1), 0, 0);
    for index in 0..48_u8 {
        let (key, scale) = (index % 12, index / 12 % 2);
        let (off_cents, depth_cents) = (80.0 * random.f64() - 40.0, 20.0 + 40.0 * random.f64());
        let notes: Vec<f64> = tune(SCALES[usize::from(scale)], &mut random)
            .iter()
            .map(|note| note + 24.0 * random.f64() - 12.0)
            .collect();
        let line = |time: f64| legato(&notes, 0.3, 0.05, time) + off_cents + depth_cents * (TAU * 5.7 * time).sin();
        let guess =
            guess(&sung(0.3 * notes.len() as f64, 440.0 * ratio(f32::from(key) - 21.0), line, |_| 1.0)).unwrap();
        let is_right = guess.key_and_scale == (f32::from(key), f32::from(scale + 1));
        assert!(is_right || !guess.is_sure, "{index}: {guess}");
        assert_near(cents(guess.reference_hz.into(), 440.0), off_cents, 8.0, index);
        (right, sure) = (right + u32::from(is_right), sure + u32::from(guess.is_sure));
    }
    println!("{right} of 48 are right, and it is sure of {sure}");
    assert!(right >= 44 && sure >= 24, "{right} right, {sure} sure");
}

#[test]
fn it_says_so_when_there_is_too_little_to_go_by() {
    assert_eq!(guess(&sound(2.0, |_| 0.0)), None);
    let every_note: Vec<f64> = (0..24).map(|step| 100.0 * f64::from(step * 5 % 12)).collect();
    let chromatic = sung(7.2, 220.0, |time| legato(&every_note, 0.3, 0.05, time), |_| 1.0);
    for unclear in [sung(6.0, 220.0, |_| 0.0, |_| 1.0), chromatic, noise(6.0, 1)] {
        assert!(guess(&unclear).is_none_or(|guess| guess.to_string().contains("unsure")));
    }
}
