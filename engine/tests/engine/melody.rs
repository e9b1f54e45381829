//! The melody is found, tuned and given a harmony, whether the bank or the vocoder plays it.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Midi, Setting, Settings};

use crate::contract::TIMINGS;
use crate::measure::*;
use crate::sounds::*;

fn harmony() -> Settings {
    set(&[(Setting::Voice1, 2.0), (Setting::Voice1Level, 0.0), (Setting::VoiceSpread, 0.0)])
}

/// For each 10 ms in which the input is loud, whether a harmony voice is within 10 dB of it.
fn voice_is_heard(rate: f32, input: &[f32], settings: Settings) -> Vec<bool> {
    let output = play_on(&mut Engine::new(rate, 1).unwrap(), &[input], |_| settings).remove(0);
    let (voice, step) = (add(&output, &scaled(input, -1.0)), rate as usize / 100);
    let frames = input.chunks(step).zip(voice.chunks(step)).filter(|(own, _)| power(own) > 0.02 * power(input));
    frames.map(|(own, voice)| power(voice) > 0.1 * power(own)).collect()
}

fn share(heard: &[bool]) -> f64 {
    heard.iter().filter(|is_heard| **is_heard).count() as f64 / heard.len() as f64
}

/// An "ah" whose pitch in cents is a function of time.
pub fn vowel(seconds: f64, hz: f64, cents: impl Fn(f64) -> f64) -> Vec<f32> {
    let formant = |hz: f64, centre: f64| 1.0 / (1.0 - (hz / centre).powi(2)).hypot(0.13 * hz / centre);
    let color =
        |hz: f64| 0.03 * formant(hz, 730.0) * formant(hz, 1090.0) * (1.0 + hz / 1500.0).powi(3) / (1.0 + hz / 250.0);
    let mut phase = 0.0;
    sound(seconds, |time| {
        let now_hz = hz * (cents(time) / 1200.0).exp2();
        phase += TAU * now_hz / RATE;
        let partials = (1..=20).map(f64::from).map(|rank| color(rank * now_hz) * (rank * phase).sin());
        (time.min(seconds - time) / 0.02).min(1.0) * partials.sum::<f64>()
    })
}

fn pluck(hz: f64, stiffness: f64) -> Vec<f32> {
    let modes = string(hz, stiffness);
    sound(0.7, |age| {
        let ring = modes.iter().map(|(mode_hz, level)| {
            level * (-age * (2.0 + 0.3 * mode_hz / hz)).exp() * (TAU * mode_hz * age + mode_hz).sin()
        });
        (age / 0.003).min((0.7 - age) / 0.02).min(1.0) * ring.sum::<f64>()
    })
}

fn doubled(hz: f64, cents: f64) -> Vec<f32> {
    add(&vowel(3.0, hz, |_| cents - 12.0), &vowel(3.0, hz, |_| cents + 12.0))
}

/// The power near the odd multiples of half a pitch, against that near its harmonics.
fn between_db(sound: &[f32], hz: f64) -> f64 {
    let spectrum = Spectrum::of(sound);
    let near = |offset: f64| -> f64 {
        (1..15).map(|rank| (f64::from(rank) + offset) * hz).map(|at| spectrum.power(at - hz / 4.0, at + hz / 4.0)).sum()
    };
    db(near(-0.5) / near(0.0))
}

#[test]
fn plucked_lines_get_their_harmony_in_every_mode() {
    for stiffness in [0.0, 5e-5, 2e-4] {
        let line = [110.0, 147.0, 196.0, 165.0, 247.0, 330.0].map(|hz| pluck(hz, stiffness)).concat();
        for timing in TIMINGS {
            let heard = share(&voice_is_heard(RATE as f32, &line, harmony().with(timing.0, timing.1)));
            assert!(heard > 0.9, "{stiffness} {timing:?}: {heard}");
        }
    }
}

#[test]
fn a_singer_gets_a_harmony_at_every_rate_and_drums_and_chords_do_not() {
    for rate in [8000.0, 16_000.0, 22_050.0, 44_100.0, 96_000.0] {
        let at_rate = |sound: &[f32]| -> Vec<f32> {
            (0..(2.0 * rate) as usize).map(|index| sound[at(index as f64 / rate)]).collect()
        };
        let singer = sung(
            2.1,
            196.0,
            |time| legato(&[0.0, 200.0, 500.0], 0.7, 0.05, time) + 30.0 * (35.0 * time).sin(),
            |_| 1.0,
        );
        let kick = sound(2.1, |time| time % 0.5).into_iter().map(f64::from);
        let kick =
            kick.map(|age| (0.5 * (-15.0 * age).exp() * (TAU * (55.0 * age - 2.0 * (-40.0 * age).exp())).sin()) as f32);
        let drums = add(&kick.collect::<Vec<_>>(), &hits(2.1, &[0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75]));
        let backed = add(&singer, &scaled(&chord(2.1), 0.25));
        for (name, sound, wanted) in
            [("singer", singer, 1.0), ("backed", backed, 1.0), ("drums", drums, 0.0), ("chord", chord(2.1), 0.0)]
        {
            assert_near(share(&voice_is_heard(rate as f32, &at_rate(&sound), harmony())), wanted, 0.15, (rate, name));
        }
    }
}

#[test]
fn each_of_four_equal_notes_has_its_harmony_within_40_ms() {
    for gap_s in [0.05, 0.15, 0.3, 0.5, 2.0] {
        let heard = voice_is_heard(
            RATE as f32,
            &[vowel(0.5, 220.0, |_| 0.0), vec![0.0; at(gap_s)]].concat().repeat(4),
            harmony(),
        );
        assert!(heard.split(|is_heard| *is_heard).all(|missing| missing.len() <= 4), "{gap_s}");
    }
}

#[test]
fn a_raspy_second_does_not_drop_an_octave() {
    for hz in [147.0, 220.0, 330.0] {
        let rasp = sound(3.0, |time| 1.0 + 0.4 * (0.5 * TAU * hz * time).cos() * f64::from((1.0..2.0).contains(&time)));
        let input: Vec<f32> = vowel(3.0, hz, |_| 0.0).iter().zip(rasp).map(|(a, b)| a * b).collect();
        let (output, part) = (play(&input, set(&[(Setting::Pitch, 3.0)])), at(1.1)..at(1.9));
        let rasp_db = between_db(&input[part.clone()], hz);
        assert_near(rasp_db, -10.0, 2.0, hz);
        let gain_db = between_db(&output[part], hz * ratio(3.0)) - rasp_db;
        assert!(gain_db < 6.0, "{hz}: {gain_db}");
    }
}

#[test]
fn two_takes_of_one_note_stay_smooth() {
    for hz in [165.0, 220.0, 294.0] {
        let rough_db = between_db(middle(&play(&doubled(hz, 0.0), set(&[(Setting::Pitch, 3.0)]))), hz * ratio(3.0));
        assert!(rough_db < -35.0, "{hz}: {rough_db}");
    }
}

/// The mean pitch of the third harmonic, in cents from where it would lie over `hz`.
fn centre_cents(sound: &[f32], hz: f64) -> f64 {
    let spectrum = Spectrum::of(sound);
    let slices = (-150..150).map(f64::from).map(|cents| {
        let [low, high] = [cents, cents + 1.0].map(|cents| 3.0 * hz * (cents / 1200.0).exp2());
        (cents + 0.5, spectrum.power(low, high))
    });
    let (moment, total) = slices.fold((0.0, 0.0), |sums, (cents, power)| (sums.0 + cents * power, sums.1 + power));
    moment / total
}

#[test]
fn a_doubled_vocal_is_tuned_as_a_whole_and_follows_the_keyboard_and_the_sidechain() {
    let input = doubled(220.0, 35.0);
    assert_near(centre_cents(middle(&play(&input, set(&[(Setting::Tune, 100.0)]))), 220.0), 0.0, 6.0, "Tune");
    let (mut engine, mut played) = (Engine::new(RATE as f32, 1).unwrap(), input.clone());
    engine.receive(Midi::NoteOn { key: 60, velocity: 1.0 });
    engine.process(&mut [&mut played], &set(&[(Setting::Midi, 1.0)]));
    assert_near(centre_cents(middle(&played), 220.0 * ratio(3.0)), 0.0, 6.0, "MIDI Pitch");
    let (mut morphed, side) = (input.clone(), vowel(3.0, 294.0, |_| 0.0));
    engine.reset();
    engine.process_with_sidechain(&mut [&mut morphed], &[&side], &set(&[(Setting::MorphFrequency, 100.0)]));
    assert_near(centre_cents(middle(&morphed), 294.0), 0.0, 6.0, "Morph Frequency");
}

#[test]
fn a_singer_close_over_a_band_is_tuned_and_straightened_and_the_band_stays() {
    let (singer, band) =
        (sung(3.0, 440.0, |time| 35.0 + 40.0 * (35.0 * time).sin(), |_| 1.0), scaled(&chord(3.0), 0.28));
    let output = play(&add(&singer, &band), set(&[(Setting::Tune, 100.0), (Setting::Vibrato, 0.0)]));
    let (pitch, _) = tracks_over(middle(&output), 440.0, 0.06);
    assert_near(mean(&pitch), 0.0, 5.0, "the centre");
    assert!(rate_and_depth(&pitch).1 < 12.0, "{:?}", rate_and_depth(&pitch));
    for hz in [196.0, 246.94, 293.66] {
        assert_near(cents(Spectrum::of(middle(&output)).near(hz).0, hz), 0.0, 1.0, hz);
    }
}

#[test]
fn a_note_that_is_in_tune_stops_combing_against_the_dry_sound() {
    for (sour_cents, depth_cents) in [(30.0, 0.0), (-20.0, 0.0), (40.0, 0.0), (25.0, 30.0)] {
        let line = |time: f64| legato(&[sour_cents, 200.0], 1.5, 0.08, time) + depth_cents * (35.0 * time).sin();
        let (input, part) = (vowel(4.5, 220.0, line), at(3.5)..at(4.4));
        let output = play(&input, set(&[(Setting::Tune, 100.0), (Setting::Mix, 50.0)]));
        assert_near(gain_db(&output[part.clone()], &input[part]), 0.0, 1.0, sour_cents);
    }
}
