//! Order 2 for each note, and for each partial that beats.

use std::f64::consts::TAU;

use sassafras_engine::{Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

/// Each singer's pitch, and the rate of their vibrato and tremolo.
const SINGERS: [(f64, f64); 2] = [(220.0, 4.6), (370.0, 6.5)];

fn duet() -> Vec<f32> {
    let [low, high] = SINGERS.map(|(hz, rate_hz)| {
        let wave = |time: f64| (TAU * rate_hz * time).sin();
        sung(3.0, hz, |time| 40.0 * wave(time), |time| 10_f64.powf(0.1 * wave(time)))
    });
    add(&low, &high)
}

/// The rate and depth of each singer's vibrato, and of their tremolo.
fn swings(sound: &[f32]) -> [[(f64, f64); 2]; 2] {
    SINGERS.map(|(hz, _)| {
        let (pitch, level) = tracks_over(sound, hz, 0.03);
        [rate_and_depth(&pitch), rate_and_depth(&level)]
    })
}

#[test]
fn each_singer_keeps_their_rate_stretched_or_frozen() {
    let frozen =
        automate(&[duet(), vec![0.0; at(3.0)]].concat(), |time| set(&[(Setting::Freeze, f32::from(time > 1.5))]));
    for output in [stretch(&duet(), 0.7, Settings::default()), stretch(&duet(), 2.0, Settings::default()), frozen] {
        for ((_, rate_hz), [vibrato, tremolo]) in SINGERS.into_iter().zip(swings(middle(&output))) {
            assert_near(vibrato.0 / rate_hz, 1.0, 0.04, rate_hz);
            assert_near(tremolo.0 / rate_hz, 1.0, 0.04, rate_hz);
            assert_near(vibrato.1, 40.0, 5.0, rate_hz);
        }
    }
}

#[test]
fn vibrato_and_tremolo_act_on_each_singer() {
    for (control, amount, depth_cents, depth_db) in
        [(Setting::Vibrato, 0.0, 0.0, 2.0), (Setting::Vibrato, 200.0, 80.0, 2.0), (Setting::Tremolo, 0.0, 40.0, 0.0)]
    {
        for [vibrato, tremolo] in swings(middle(&play(&duet(), set(&[(control, amount)])))) {
            assert_near(vibrato.1, depth_cents, 8.0, (control, amount));
            assert_near(tremolo.1, depth_db, 0.6, (control, amount));
        }
    }
}

#[test]
fn each_partial_of_a_bell_keeps_the_rate_of_its_beats_as_it_dies() {
    let modes = [(262.0, 1.4), (611.0, 2.2), (1040.0, 3.4), (1500.0, 5.0), (2210.0, 7.5)];
    let pair =
        |time: f64, (hz, beat_hz): (f64, f64)| (TAU * hz * time).sin() + 0.5 * (TAU * (hz + beat_hz) * time).cos();
    let bell = sound(3.0, |time| 0.1 * (-time).exp() * modes.map(|mode| pair(time, mode)).iter().sum::<f64>());
    let output = stretch(&bell, 2.0, Settings::default());
    for (hz, beat_hz) in modes {
        let level = tracks_over(&output[at(1.0)..at(5.5)], hz, 0.03).1;
        let undamped: Vec<f64> =
            level.iter().zip(0..).map(|(db, point)| db + 4.343 * f64::from(point) / TRACK_RATE).collect();
        assert_near(rate_and_depth(&undamped).0 / beat_hz, 1.0, 0.04, hz);
        assert_near(rate_and_depth(&undamped).1, 4.5, 0.7, hz);
    }
}
