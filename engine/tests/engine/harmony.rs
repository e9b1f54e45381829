//! The harmony voices.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Midi, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

const C4: f64 = 261.6256;

fn voices(steps: &[f32], spread: f32) -> Settings {
    let base = set(&[(Setting::Scale, 1.0), (Setting::VoiceSpread, spread)]);
    Setting::VOICES
        .iter()
        .zip(steps)
        .fold(base, |settings, (voice, steps)| settings.with(voice.0, *steps).with(voice.1, 0.0))
}

/// The lead passes as it came, so what is left without it is the voices.
fn without(output: &[f32], input: &[f32]) -> Vec<f32> {
    add(output, &scaled(input, -1.0))
}

#[test]
fn a_third_is_major_or_minor_with_the_note_and_has_its_vibrato() {
    // C, D and F, out of tune, with a vibrato that crosses over to the neighbours.
    let line = |time: f64| legato(&[20.0, 180.0, 520.0], 1.0, 0.04, time) + 60.0 * (TAU * 5.0 * time).sin();
    let input = sung(3.0, C4, line, |_| 1.0);
    for (scale, steps, intervals) in
        [(1.0, 2.0, [4.0, 3.0, 4.0]), (1.0, -3.0, [-5.0, -5.0, -5.0]), (0.0, 2.0, [2.0; 3])]
    {
        let voice = without(&play(&input, voices(&[steps], 0.0).with(Setting::Scale, scale)), &input);
        for ((start, key), interval) in [(0.0, 0.0), (1.0, 2.0), (2.0, 5.0)].into_iter().zip(intervals) {
            let part = at(start + 0.2)..at(start + 0.95);
            let [led, sung] = [(&input, key), (&voice, key + interval)]
                .map(|(sound, key)| tracks_over(&sound[part.clone()], C4 * ratio(key), 0.025).0);
            led.iter().zip(sung).for_each(|(led, sung)| assert_near(sung, *led, 5.0, (scale, steps, start)));
        }
    }
}

#[test]
fn a_voice_keeps_the_leads_formant_or_shifts_it() {
    let formant = |hz: f64| 0.05 / (1.0 + ((hz - 1500.0) / 400.0).powi(2));
    let input =
        partials(1.0, &(1..30).map(|rank| C4 / 2.0 * f64::from(rank)).map(|hz| (hz, formant(hz))).collect::<Vec<_>>());
    for shift in [0.0, 5.0, -7.0] {
        let voice = without(&play(&input, voices(&[4.0], 0.0).with(Setting::Voice1Formant, shift)), &input);
        let strongest = Spectrum::of(middle(&voice)).peak(500.0, 4000.0).0;
        assert_near(strongest, 1500.0 * ratio(shift), 100.0, shift);
        assert_near((strongest / (C4 / 2.0 * ratio(7.0)) + 0.5).fract(), 0.5, 0.01, "it is a harmonic of the fifth");
    }
}

#[test]
fn pan_is_added_to_where_spread_puts_a_voice() {
    let input = sung(1.5, C4, |_| 0.0, |_| 1.0);
    for (spread, pan, place) in [(0.0, 50.0, 0.5), (50.0, 40.0, 0.0), (100.0, 30.0, -0.5)] {
        let settings = voices(&[2.0], spread).with(Setting::Voice1Pan, pan);
        let [left, right] = play_stereo(&input, &input, settings).map(|side| without(&side, &input));
        let want_db = 20.0 * (TAU / 8.0 * (1.0_f64 + place)).tan().log10();
        assert_near(gain_db(middle(&right), middle(&left)), want_db, 0.2, (spread, pan));
    }
}

#[test]
fn voices_and_tune_follow_the_held_chord_and_without_one_the_scale() {
    // A flat E, under C major, A major, D major in which it is a passing note, and no chord.
    let (mut engine, hz) = (Engine::new(RATE as f32, 1).unwrap(), C4 * ratio(3.8));
    let settings = voices(&[1.0], 0.0).with(Setting::FollowChords, 1.0);
    let input = sung(1.0, hz, |_| 0.0, |_| 1.0);
    let mut sing = |keys: &[u8], settings: Settings| {
        let mut sound = input.clone();
        engine.receive(Midi::AllNotesOff);
        keys.iter().for_each(|&key| engine.receive(Midi::NoteOn { key, velocity: 0.5 }));
        engine.process(&mut [&mut sound], &settings);
        Spectrum::of(&sound[at(0.5)..])
    };
    for (keys, interval) in [(&[36, 55, 76][..], 3.0), (&[45, 49, 52], 5.0), (&[50, 54, 57], 2.0), (&[], 1.0)] {
        let found = sing(keys, settings).peak(1.04 * hz, 1.9 * hz).0;
        assert_near(cents(found, hz), 100.0 * interval, 3.0, keys);
    }
    let tuned = set(&[(Setting::Tune, 100.0), (Setting::FollowChords, 1.0)]);
    assert_near(cents(sing(&[48, 51, 55], tuned).peak(200.0, 400.0).0, C4), 300.0, 3.0, "C minor");
}

#[test]
fn spread_sets_the_voices_apart_and_leaves_them_in_tune() {
    let input = sung(3.0, C4, |_| 0.0, |_| 1.0);
    let sides = |spread| {
        play_stereo(&input, &input, voices(&[2.0, 4.0, -2.0, -4.0], spread)).map(|side| without(&side, &input))
    };
    let ([left, right], apart) = (sides(0.0), sides(100.0));
    assert!(error_db(&left, &right) < -100.0);
    assert_eq!(apart, sides(100.0), "the drifts are seeded");
    for (semitones, louder) in [(4.0, 0), (7.0, 1), (-3.0, 0), (-7.0, 1)] {
        let track = |sound: &[f32]| tracks_over(&sound[at(0.3)..], C4 * ratio(semitones), 0.2);
        assert!(track(&left).0.iter().all(|cents| cents.abs() < 1.0), "{semitones}");
        let (pitch, level) = track(&apart[louder]);
        assert!(
            mean(&level) > mean(&track(&apart[1 - louder]).1) + 3.0 && rate_and_depth(&pitch).1 > 4.0,
            "{semitones}"
        );
        pitch.windows(TRACK_RATE as usize).for_each(|second| assert_near(mean(second), 0.0, 5.0, semitones));
    }
}

#[test]
fn consonants_and_the_rest_sound_once() {
    let line =
        sung(2.5, C4, |time| 30.0 * (TAU * 5.5 * time).sin(), |time| ((time - 1.5).abs() / 0.02 - 7.0).clamp(0.0, 1.0));
    let hiss = [vec![0.0; at(1.4)], noise(0.2, 1), vec![0.0; at(1.0)]].concat();
    let input = add(&add(&line, &hiss), &partials(2.5, &[(110.0, 0.004)]));
    let output = play(&input, voices(&[2.0, 4.0, 0.0, 7.0], 50.0));
    assert_near(gain_db(&output[at(1.43)..at(1.57)], &input[at(1.43)..at(1.57)]), 0.0, 0.5, "the consonant");
    let spectrum = Spectrum::of(&output[at(0.5)..at(1.3)]);
    assert_near(spectrum.near(110.0).1, 0.004, 0.0004, "the bass");
    assert!(spectrum.peak(125.0, 180.0).1 < 0.0003 && spectrum.near(C4 * ratio(7.0)).1 > 0.02);
}
