//! A small move of any control makes a small change, and a sound is the same by every route.

use std::f64::consts::TAU;

use sassafras_engine::parameters::Kind;
use sassafras_engine::{DECLARATIONS, Engine, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

/// Vowels that glide, with hisses between them.
fn speech() -> Vec<f32> {
    let hiss: Vec<f32> = noise(0.1, 1).windows(2).map(|pair| 0.4 * (pair[1] - pair[0])).collect();
    let ends = |time: f64| (time.min(0.2 - time) / 0.02).min(1.0);
    [110.0, 150.0, 125.0, 170.0].map(|hz| [sung(0.2, hz, |time| -900.0 * time, ends), hiss.clone()].concat()).concat()
}

fn band_powers(sound: &[f32]) -> Vec<f64> {
    let spectrum = Spectrum::of(sound);
    (0..7).map(|octave| 125.0 * f64::from(1 << octave)).map(|hz| spectrum.power(hz, 2.0 * hz)).collect()
}

#[test]
fn a_small_move_of_any_control_makes_a_small_change() {
    let (input, tone) = (speech(), partials(1.5, &[(330.0, 0.1)]));
    let levels = |settings: Settings| {
        let mut sound = input.clone();
        Engine::new(RATE as f32, 1).unwrap().process_with_sidechain(&mut [&mut sound], &[&tone], &settings);
        sound.chunks_exact(at(0.03)).skip(4).map(|frame| db(power(frame) + 1e-5)).collect::<Vec<_>>()
    };
    let plain = levels(Settings::default());
    for parameter in DECLARATIONS.iter().filter(|parameter| matches!(parameter.kind, Kind::Number { .. })) {
        // Speed's change adds up over time, and Pitch has 72 semitones.
        let step = if [Setting::Speed, Setting::Pitch].contains(&parameter.setting) { 1e-4 } else { 0.01 };
        for travel in [-step, step].map(|step| parameter.normalize(parameter.default) + step) {
            let moved = levels(Settings::default().with(parameter.setting, parameter.denormalize(travel)));
            let worst = moved.iter().zip(&plain).map(|(moved, plain)| (moved - plain).abs()).fold(0.0, f64::max);
            assert!(worst < 3.0, "{}: {worst}", parameter.id);
        }
    }
}

#[test]
fn a_low_voice_is_the_same_from_the_capture_as_live() {
    let mut phase = 0.0;
    let voice = sound(2.0, |time| {
        phase += TAU * 85.0 * (1.0 + 0.02 * (TAU * 5.0 * time).sin()) / RATE;
        let color = |hz: f64| (0.02 + (-((hz - 600.0) / 200.0).powi(2)).exp()) / (1.0 + (hz / 2000.0).powi(3));
        (1..=170).map(f64::from).map(|rank| 0.05 * color(85.0 * rank) * (rank * phase).cos()).sum()
    });
    let [live, behind] = [100.0, 99.99]
        .map(|speed| band_powers(middle(&play(&voice, set(&[(Setting::Pitch, 7.0), (Setting::Speed, speed)])))));
    for (band, (live, behind)) in live.iter().zip(behind).enumerate() {
        assert_near(db(behind / live), 0.0, 0.2, band);
    }
}

#[test]
fn a_stretch_by_one_is_what_the_plugin_plays_at_any_rate() {
    let input = add(&speech(), &vec![0.05; at(2.0)]);
    for rate in [48_000.0, 96_000.0, 192_000.0] {
        let played = play_on(&mut Engine::new(rate, 1).unwrap(), &[&input], |_| tape(3.0)).remove(0);
        assert!(error_db(&stretch_at(rate, &input, 1.0, tape(3.0)), &played) < -100.0, "{rate}");
    }
}

#[test]
fn a_stretch_at_a_high_rate_keeps_pitch_level_time_and_offset() {
    // At twice the rate these samples are a tone of 880 Hz from 0.5 s on.
    let input = sound(4.0, |time| 0.1 + if time > 1.0 { 0.3 * (TAU * 440.0 * time).sin() } else { 0.0 });
    let output = add(&stretch_at(96_000.0, &input, 1.5, Settings::default()), &vec![-0.1; at(6.0)]);
    let spectrum = Spectrum::of(&output[at(3.0)..at(5.0)]);
    assert_near(cents(spectrum.near(440.0).0, 440.0), 0.0, 0.1, "pitch");
    assert_near(spectrum.near(440.0).1, 0.3, 0.003, "level");
    assert!(spectrum.peak(0.0, 20.0).1 < 1e-3);
    assert_near(output.iter().position(|sample| *sample > 0.15).unwrap() as f64 / RATE, 1.5, 0.004, "start");
}
