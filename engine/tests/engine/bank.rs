//! The oscillator bank against its scalar oracle, and against mathematics.

use std::f64::consts::TAU;

use sassafras_engine::clock::Clock;
use sassafras_engine::dsp::{Complex32, Phasor};
use sassafras_engine::model::Partial;
use sassafras_engine::synthesis::OscillatorBank;

use crate::measure::error_db;

const HOPS: usize = 40;

/// Partial `index` of 256, each gliding at its own rate: its frequency, and its phase in turns.
fn glide(index: usize, time: f64) -> (f64, f64) {
    let (start_hz, slope) = (40.0 + 70.0 * index as f64, 900.0 * (index as f64).sin() + 100.0);
    (start_hz + slope * time, 0.37 * index as f64 + start_hz * time + 0.5 * slope * time * time)
}

fn play(mut bank: OscillatorBank, clock: Clock) -> Vec<f32> {
    let mut output = Vec::new();
    for hop in 0..=HOPS {
        let partials = (0..256).map(|index| {
            let (hz, turns) = glide(index, (hop * clock.hop_samples) as f64 / f64::from(clock.rate_hz));
            let phasor = Complex32::from_polar(0.01, (TAU * turns.fract()) as f32);
            Partial { frequency_hz: hz as f32, phasor: Phasor([phasor, -phasor]) }
        });
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; clock.hop_samples]);
        bank.play(partials, true, [&mut left, &mut right]);
        assert!(left.iter().zip(&right).all(|(left, right)| *left == -right));
        output.extend(left);
    }
    output.split_off(clock.hop_samples)
}

#[test]
fn simd_and_scalar_banks_both_play_gliding_partials_within_minus_90_db() {
    for rate in [44_100.0, 48_000.0, 384_000.0] {
        let clock = Clock::new(rate);
        let sum = |time: f64| (0..256).map(|index| 0.01 * (TAU * glide(index, time).1).cos()).sum::<f64>() as f32;
        let exact: Vec<f32> = (0..HOPS * clock.hop_samples).map(|index| sum(index as f64 / f64::from(rate))).collect();
        let (simd, scalar) = (play(OscillatorBank::new(clock), clock), play(OscillatorBank::scalar(clock), clock));
        for error in [error_db(&simd, &scalar), error_db(&simd, &exact), error_db(&scalar, &exact)] {
            assert!(error < -90.0, "{rate}: {error}");
        }
    }
}
