//! A freeze holds the note that was meant, and another engine can hold the same.

use std::f64::consts::TAU;

use sassafras_engine::{
    Engine, FrozenMirror, FrozenSound, FrozenSoundError, Mirrored, PreparedFreeze, Setting, Settings,
};

use crate::measure::*;
use crate::sounds::*;

fn freeze_at(seconds: f64) -> impl Fn(f64) -> Settings {
    move |time| set(&[(Setting::Freeze, f32::from(time > seconds))])
}

fn saved(engine: &Engine) -> FrozenSound {
    let mirror = FrozenMirror::default();
    assert_eq!(allocation_counter::measure(|| mirror.follow(engine)).count_total, 0);
    let Mirrored::Sound(sound) = mirror.read() else { panic!("nothing is frozen") };
    FrozenSound::from_bytes(&sound.to_bytes()).unwrap()
}

fn restored(sound: &FrozenSound, rate: f32, settings: Settings, seconds: f32) -> Vec<f32> {
    let (mut engine, mut freeze) =
        (Engine::new(rate, 1).unwrap(), PreparedFreeze::new(sound, rate, 1, &settings).unwrap());
    assert_eq!(allocation_counter::measure(|| assert!(engine.restore_frozen(&mut freeze))).count_total, 0);
    play_on(&mut engine, &[&vec![0.0; (seconds * rate) as usize]], |_| settings).remove(0)
}

#[test]
fn a_note_or_a_chord_is_the_same_at_any_rate_and_mode_however_soon_it_is_saved() {
    for (input, hz) in [(sung(3.0, 196.0, |_| 0.0, |_| 1.0), 196.0), (chord(3.0), 246.94)] {
        for length in [0.72, 3.0] {
            let mut engine = Engine::new(RATE as f32, 1).unwrap();
            for (index, block) in input[..at(length)].chunks(at(0.01)).enumerate() {
                engine.process(&mut [&mut block.to_vec()], &freeze_at(0.6)(0.01 * index as f64));
            }
            for (rate, mode) in [(48_000.0, 0.0), (8000.0, 0.0), (44_100.0, 1.0), (192_000.0, 1.0)] {
                let output = restored(&saved(&engine), rate, freeze_at(0.0)(1.0).with(Setting::Mode, mode), 1.0);
                assert_near(
                    cents(Spectrum::at_rate(&output, rate.into()).near(hz).0, hz),
                    0.0,
                    2.0,
                    (hz, length, rate),
                );
                assert_near(gain_db(&output, &input), 0.0, 1.0, (hz, length, rate));
            }
        }
    }
}

#[test]
fn it_keeps_its_vibrato_through_a_saving_a_restart_and_a_change_of_mode() {
    let (input, on) = (sung(2.5, 330.0, |time| 50.0 * (TAU * 5.5 * time).sin(), |_| 1.0), freeze_at(0.0)(1.0));
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    play_on(&mut engine, &[&input], freeze_at(1.2));
    let from_state = restored(&saved(&engine), RATE as f32, on, 2.0);
    engine.restart();
    let [restarted, in_live] =
        [0.0, 1.0].map(|mode| play_on(&mut engine, &[&vec![0.0; at(2.0)]], |_| on.with(Setting::Mode, mode)).remove(0));
    for output in [from_state, restarted, in_live] {
        let pitch = tracks(&output[at(0.1)..], 330.0).0;
        assert_near(rate_and_depth(&pitch).0, 5.5, 0.3, "rate");
        assert_near(rate_and_depth(&pitch).1, 50.0, 5.0, "depth");
        assert_near(mean(&pitch), 0.0, 2.0, "centre");
    }
    engine.reset();
    assert!(!engine.is_frozen());
}

#[test]
fn wherever_it_is_pressed_it_holds_a_note_at_its_centre() {
    // Two notes too short for their vibrato to repeat, a slide between them, and a consonant before a third.
    let melody = |time: f64| {
        150.0
            + 150.0 * ((time - 0.7) / 0.03).tanh()
            + 45.0 * (TAU * 5.0 * time).sin() * f64::from((0.2..0.6).contains(&time))
    };
    let swell = |time: f64| (time / 0.03).min(1.0);
    let input = [
        sung(1.0, 220.0, melody, swell),
        scaled(&noise(0.08, 1), 0.3),
        sung(0.6, 220.0, |_| 0.0, swell),
        vec![0.0; at(1.5)],
    ]
    .concat();
    for (press, notes) in
        [(0.35, &[0.0][..]), (0.45, &[0.0]), (0.7, &[0.0, 300.0]), (0.74, &[300.0]), (1.04, &[0.0, 300.0])]
    {
        let output = automate(&input, freeze_at(press));
        let pitch = mean(&tracks(&output[at(2.0)..], 240.0).0) + cents(240.0, 220.0);
        assert!(notes.iter().any(|note| (pitch - note).abs() < 15.0), "{press}: {pitch}");
        assert_near(gain_db(&output[at(2.0)..], &input[at(0.2)..at(0.9)]), 0.0, 1.5, press);
    }
}

#[test]
fn damaged_bytes_are_refused_and_any_that_pass_can_be_played() {
    let mut engine = Engine::new(8000.0, 1).unwrap();
    play_on(&mut engine, &[&chord(0.1)], freeze_at(0.05));
    let (bytes, mut random) = (saved(&engine).to_bytes(), fastrand::Rng::with_seed(1));
    let sealed = |body: &[u8]| [body, &crc32fast::hash(body).to_le_bytes()].concat();
    for _ in 0..200 {
        assert_eq!(FrozenSound::from_bytes(&bytes[..random.usize(..bytes.len())]), Err(FrozenSoundError::Damaged));
        let mut changed = bytes.clone();
        changed[random.usize(..24)] ^= random.u8(1..);
        assert_eq!(FrozenSound::from_bytes(&changed), Err(FrozenSoundError::Damaged));
        if let Ok(sound) = FrozenSound::from_bytes(&sealed(&changed[..changed.len() - 4])) {
            assert!(restored(&sound, 8000.0, freeze_at(0.0)(1.0), 0.1).iter().all(|sample| sample.is_finite()));
        }
    }
    assert_eq!(FrozenSound::from_bytes(&sealed(b"SASZ\x02")), Err(FrozenSoundError::Newer));
}
