//! The harmony voices.

use std::f64::consts::TAU;

use sassafras_engine::{Setting, Settings};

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
fn a_voice_keeps_the_leads_formant() {
    let formant = |hz: f64| 0.05 / (1.0 + ((hz - 1500.0) / 400.0).powi(2));
    let input =
        partials(1.0, &(1..30).map(|rank| C4 / 2.0 * f64::from(rank)).map(|hz| (hz, formant(hz))).collect::<Vec<_>>());
    let voice = without(&play(&input, voices(&[4.0], 0.0)), &input);
    assert_near(Spectrum::of(middle(&voice)).peak(500.0, 4000.0).0, 1500.0, 100.0, "the strongest partial");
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
