//! The rules of the audio thread.

use sassafras_engine::{DECLARATIONS, Engine, Mode, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

pub const TIMINGS: [(Setting, f32); 3] = [(Setting::Mode, 0.0), (Setting::Mode, 1.0), (Setting::Monitor, 1.0)];

/// A voice, a chord, hits and noise, in turn.
pub fn medley() -> Vec<f32> {
    [sung(0.7, 150.0, |time| 40.0 * (35.0 * time).sin(), |_| 1.0), chord(0.6), hits(0.4, &[0.1, 0.25]), noise(0.3, 1)]
        .concat()
}

pub fn random_settings(random: &mut fastrand::Rng) -> Settings {
    DECLARATIONS.iter().filter(|parameter| parameter.setting != Setting::Monitor).fold(
        Settings::default(),
        |settings, parameter| {
            let travel = [0.0, 1.0, random.f32()].get(random.usize(..8)).copied();
            settings.with(parameter.setting, travel.map_or(parameter.default, |travel| parameter.denormalize(travel)))
        },
    )
}

#[test]
fn default_settings_give_the_input_back_at_every_rate() {
    let input = medley();
    for rate in [8000.0, 22_050.0, 44_100.0, 96_000.0, 384_000.0] {
        for timing in TIMINGS {
            let output = play_on(&mut Engine::new(rate, 1).unwrap(), &[&input], |_| set(&[timing]));
            assert!(error_db(&output[0], &input) < -100.0, "{rate} {timing:?}: {}", error_db(&output[0], &input));
        }
    }
}

#[test]
fn latency_is_within_each_modes_limit() {
    for rate in [8000.0, 11_025.0, 44_100.0, 48_000.0, 88_200.0, 192_000.0, 384_000.0] {
        let engine = Engine::new(rate, 2).unwrap();
        assert!(engine.latency_samples(Mode::Studio) as f32 <= 0.1 * rate);
        assert!(engine.latency_samples(Mode::Live) as f32 <= 0.024 * rate + 1e-3);
        for mode in MODES {
            assert!(
                engine.latency_with(&set(&[(Setting::Mode, mode), (Setting::Monitor, 1.0)])) as f32 <= 0.01 * rate,
                "{rate}"
            );
        }
    }
}

#[test]
fn processing_never_allocates_and_stays_finite_under_any_settings() {
    let mut random = fastrand::Rng::with_seed(1);
    for rate in [8000.0, 48_000.0, 192_000.0] {
        let mut engine = Engine::new(rate, 2).unwrap();
        let mut left = medley().repeat(2);
        let mut right = scaled(&left, -0.5);
        for bad in [f32::NAN, f32::INFINITY, 1e30, 999.0, 1e-40] {
            left[random.usize(..right.len())] = bad;
        }
        let allocations = allocation_counter::measure(|| {
            let mut timing = TIMINGS[0];
            for (left, right) in left.chunks_mut(3000).zip(right.chunks_mut(3000)) {
                match random.usize(..30) {
                    0 => engine.reset(),
                    1..4 => timing = TIMINGS[random.usize(..TIMINGS.len())],
                    _ => {}
                }
                engine.process(&mut [left, right], &random_settings(&mut random).with(timing.0, timing.1));
            }
        });
        assert_eq!(allocations.count_total, 0);
        assert!(left.iter().chain(&right).all(|sample| sample.abs() < 16.0));
    }
}

#[test]
fn the_block_size_changes_no_bit() {
    let settings = set(&[(Setting::Pitch, 3.0), (Setting::Warp, 1.02), (Setting::Formant, -2.0)]);
    let [first, others @ ..] = [1, 97, 8192].map(|block| {
        let (mut engine, mut sound) = (Engine::new(RATE as f32, 1).unwrap(), medley());
        sound.chunks_mut(block).for_each(|block| engine.process(&mut [block], &settings));
        sound
    });
    assert!(others.iter().all(|other| *other == first));
}

#[test]
fn a_reset_equals_a_new_engine() {
    let (mut random, input) = (fastrand::Rng::with_seed(2), medley());
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    for _ in 0..8 {
        let (before, after) = (random_settings(&mut random), random_settings(&mut random));
        engine.process(&mut [&mut input[..random.usize(..input.len())].to_vec()], &before);
        engine.reset();
        let after = after.with(Setting::Mode, before.get(Setting::Mode)).with(Setting::Bypass, 0.0);
        assert!(play_on(&mut engine, &[&input], |_| after)[0] == play(&input, after), "{after:?}");
    }
}

#[test]
fn a_knob_that_returns_gives_the_input_back_within_a_second() {
    let moved = set(&[(Setting::Pitch, 3.3), (Setting::Formant, 2.0), (Setting::Shift, 13.0), (Setting::Tilt, 3.0)]);
    for input in [partials(2.0, &string(110.0, 0.0)), chord(2.0)] {
        let input = add(&input, &scaled(&noise(2.0, 1), 0.02));
        let output = automate(&input, |time| if time < 0.7 { moved } else { Settings::default() });
        assert!(error_db(&output[at(1.7)..], &input[at(1.7)..]) < -90.0);
    }
}

#[test]
fn a_jump_of_any_knob_does_not_click() {
    let input = partials(0.9, &[(440.0, 0.3), (880.0, 0.1)]);
    for parameter in DECLARATIONS.iter().filter(|parameter| parameter.is_automatable()) {
        let far = parameter.denormalize((parameter.normalize(parameter.default) - 0.3).rem_euclid(1.0));
        let output =
            automate(&input, |time| if time < 0.5 { tape(1.0) } else { tape(1.0).with(parameter.setting, far) });
        let spectrum = Spectrum::of(&output[at(0.4)..at(0.62)]);
        let splash = db(spectrum.power(6000.0, 24_000.0) / spectrum.power(0.0, 24_000.0));
        assert!(splash < -60.0, "{}: {splash}", parameter.id);
    }
}

#[test]
fn an_engine_is_made_and_plays_on_a_small_stack() {
    // Ardour activates a plugin on an audio thread, whose stack is four times this.
    let play = || {
        let settings = tape(3.0).with(Setting::Speed, 50.0).with(Setting::MorphColor, 50.0).with(Setting::Tune, 100.0);
        play_on(&mut Engine::new(RATE as f32, 1).unwrap(), &[&medley()], |_| settings).remove(0)
    };
    assert!(power(&std::thread::Builder::new().stack_size(128 << 10).spawn(play).unwrap().join().unwrap()) > 0.0);
}
