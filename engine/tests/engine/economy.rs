//! What saves time must not change the sound.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

#[test]
fn masked_and_unhearable_harmonics_leave_the_bank_unless_a_filter_would_bring_them_out() {
    // The eleventh lies 45 dB under its neighbour, and the 76th, at 15.2 kHz, under the threshold of hearing.
    let input =
        partials(1.0, &[(200.0, 0.1), (400.0, 0.1), (2000.0, 0.1), (2200.0, 5e-4), (4000.0, 5e-4), (15_200.0, 5e-4)]);
    let are_played = |settings: Settings| {
        let mut engine = Engine::new(RATE as f32, 1).unwrap();
        engine.process(&mut [&mut input.clone()], &settings);
        [1, 10, 11, 20, 76].map(|rank| engine.snapshot().live().lead_partials().nth(rank - 1).unwrap().amplitude > 0.0)
    };
    assert_eq!(are_played(Settings::default()), [true, true, false, true, false]);
    assert_eq!(are_played(set(&[(Setting::Tilt, 6.0)])), [true; 5]);
    assert!(error_db(&play(&input, Settings::default()), &input) < -100.0);
}

#[test]
fn high_rates_transpose_cleanly_and_in_time() {
    for rate in [88_200.0, 96_000.0, 192_000.0, 384_000.0] {
        let sample = |index: usize| index as f64 / rate;
        let input: Vec<f32> = (0..rate as usize)
            .map(sample)
            .map(|time| (0.3 * (TAU * 1000.0 * time).sin()) as f32 * f32::from(time > 0.2))
            .collect();
        let output = play_on(&mut Engine::new(rate as f32, 1).unwrap(), &[&input], |_| tape(7.0)).remove(0);
        let spectrum = Spectrum::at_rate(middle(&output), rate);
        let (hz, amplitude) = spectrum.peak(100.0, 20_000.0);
        assert_near(cents(hz, 1000.0 * ratio(7.0)), 0.0, 0.1, rate);
        assert_near(amplitude, 0.3, 0.003, rate);
        assert!(spectrum.near(1000.0).1.max(spectrum.peak(20_000.0, 0.5 * rate).1) < 1e-4, "{rate}");
        assert_near(sample(output.iter().position(|sample| sample.abs() > 0.15).unwrap()), 0.2, 0.002, rate);
    }
}
