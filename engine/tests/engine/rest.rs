//! A lead and what sounds beside it move together: a chord, a room, another voice, a second microphone.

use std::f64::consts::TAU;

use sassafras_engine::{Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

/// Eight legato notes within three semitones above `hz`.
fn line(hz: f64) -> Vec<f32> {
    let step = |time: f64, index: usize, cents: f64| cents * (0.5 + 0.5 * ((time - 0.4 * index as f64) / 0.02).tanh());
    let steps = [200.0, 100.0, -200.0, 200.0, -300.0, 100.0, 200.0];
    let melody = |time: f64| steps.iter().zip(1..).map(|(cents, index)| step(time, index, *cents)).sum::<f64>();
    sung(3.2, hz, |time| melody(time) + 30.0 * (TAU * 5.5 * time).sin(), |time| (time.min(3.2 - time) / 0.02).min(1.0))
}

const CHORD_HZ: [f64; 3] = [101.0, 127.3, 163.1];

fn over_a_chord(chord_db: f64) -> Vec<f32> {
    let (voice, chord) = (line(294.0), partials(3.2, &CHORD_HZ.map(|hz| (hz, 1.0))));
    add(&voice, &scaled(&chord, 10_f64.powf((chord_db - gain_db(&chord, &voice)) / 20.0) as f32))
}

fn chord_power(sound: &[f32], semitones: f32) -> f64 {
    let spectrum = Spectrum::of(sound);
    CHORD_HZ.iter().map(|hz| hz * ratio(semitones)).map(|hz| spectrum.power(hz - 2.0, hz + 2.0)).sum()
}

fn pitch(semitones: f32) -> Settings {
    set(&[(Setting::Pitch, semitones)])
}

#[test]
fn a_quiet_chord_moves_with_the_singer() {
    for (chord_db, modes) in [(-12.0, &MODES[..]), (-24.0, &MODES), (-42.0, &MODES[..1])] {
        for &mode in modes {
            let input = over_a_chord(chord_db);
            let output = play(&input, pitch(2.0).with(Setting::Mode, mode));
            let left_db = db(chord_power(middle(&output), 0.0) / chord_power(middle(&output), 2.0));
            assert!(left_db < -29.0, "{chord_db} {mode}: {left_db}");
            assert_near(db(chord_power(&output, 2.0) / chord_power(&input, 0.0)), 0.0, 3.0, (chord_db, mode));
        }
    }
}

#[test]
fn reverb_and_echo_move_with_the_singer() {
    let mut random = fastrand::Rng::with_seed(1);
    let echo: Vec<_> = (1..=4).map(|count| (0.23 * f64::from(count), 0.5_f64.powi(count))).collect();
    let delays: Vec<_> = (0..300).map(|_| 0.01 + random.f64()).collect();
    let hall = delays.iter().map(|delay| (*delay, (random.f64() - 0.5) * (-5.0 * delay).exp())).collect();
    for (room, hz) in [(echo, 147.0), (hall, 294.0)] {
        let dry = [line(hz), vec![0.0; at(1.0)]].concat();
        let mut wet = vec![0.0; dry.len()];
        for (delay, gain) in room {
            wet[at(delay)..].iter_mut().zip(&dry).for_each(|(wet, dry)| *wet += gain as f32 * dry);
        }
        let input = add(&dry, &scaled(&wet, 10_f64.powf((-10.0 - gain_db(&wet, &dry)) / 20.0) as f32));
        let output = play(&input, pitch(7.0));
        for (part, most_db) in [(&output[..], -45.0), (&output[at(3.2)..at(3.9)], -30.0)] {
            let spectrum = Spectrum::of(part);
            let left_db = db(spectrum.power(hz * ratio(-1.0), hz * ratio(3.7)) / spectrum.power(0.0, 8000.0));
            assert!(left_db < most_db, "{hz}: {left_db}");
        }
        assert_near(gain_db(&output[at(3.25)..], &input[at(3.25)..]), 0.0, 1.5, "the tail goes on");
    }
}

#[test]
fn a_quieter_voice_in_the_other_channel_moves_as_far() {
    let (left, right) = (line(120.0), sung(3.2, 230.0, |time| 40.0 * (TAU * 6.1 * time).sin(), |_| 0.316));
    let [_, moved] = play_stereo(&left, &right, pitch(4.0));
    let (want, got) = (tracks(middle(&right), 230.0).0, tracks(middle(&moved), 230.0 * ratio(4.0)).0);
    let misses: Vec<f64> = got.iter().zip(&want).map(|(got, want)| (got - want).abs()).collect();
    assert!(mean(&misses) < 6.0, "{}", mean(&misses));
}

#[test]
fn a_channel_that_is_the_other_at_a_delay_stays_so() {
    for (hz, delay) in [(147.0, 0.01), (220.0, 0.0137), (330.0, 0.02)] {
        let late = |sound: &[f32]| [&vec![0.0; at(delay)], &sound[..sound.len() - at(delay)]].concat();
        // From its very start, and again after a pause.
        let vowel =
            crate::melody::vowel(1.5, hz, |time| legato(&[0.0, 300.0], 0.7, 0.08, time) + 50.0 * (35.0 * time).sin());
        for voice in [line(hz), [vowel, vec![0.0; at(2.0)]].concat().repeat(2)] {
            let [left, right] = play_stereo(&voice, &late(&voice), pitch(4.0));
            let error = error_db(&right, &late(&left));
            assert!(error < -25.0, "{hz} {delay}: {error}");
        }
    }
}

#[test]
fn what_has_no_pitch_to_follow_is_moved_too() {
    for hz in [2600.0, 5200.0] {
        let whistle = sound(1.0, |time| 0.2 * (TAU * hz * time).sin());
        let spectrum = Spectrum::of(middle(&play(&whistle, pitch(3.0))));
        assert_near(cents(spectrum.peak(100.0, 20_000.0).0, hz), 300.0, 1.0, hz);
    }
    // Creak after a vowel: every other pulse is weak and late, and all of them are uneven.
    let (mut random, mut creak, mut pulse) = (fastrand::Rng::with_seed(1), vec![0.0; at(1.5)], 0);
    while let Some(rest) = creak.get_mut(at((f64::from(pulse) + 0.08 * random.f64()) / 120.0)..) {
        let strength = 0.1 * (0.4 + random.f64()) * if pulse % 2 == 0 { 1.0 } else { 0.5 };
        for (sample, time) in rest.iter_mut().zip((0..at(0.03)).map(|index| index as f64 / RATE)) {
            *sample += (strength * (-300.0 * time).exp() * (TAU * 400.0 * time).sin()) as f32;
        }
        pulse += 1;
    }
    let input = [sung(0.5, 150.0, |_| 0.0, |_| 1.0), creak].concat();
    let spectrum = Spectrum::of(&play(&input, pitch(3.0))[at(0.6)..]);
    let near = |hz: f64| spectrum.power(hz - 5.0, hz + 5.0);
    assert!(db(near(240.0) / near(240.0 * ratio(3.0))) < -6.0);
}

#[test]
fn rest_sets_the_level_of_what_sounds_beside_the_lead_and_partials_that_of_both() {
    let input = over_a_chord(-20.0);
    let lead_db = |output: &[f32]| {
        db(Spectrum::of(middle(output)).power(250.0, 4000.0) / Spectrum::of(middle(&input)).power(250.0, 4000.0))
    };
    let rest_db = |output: &[f32]| db(chord_power(middle(output), 0.0) / chord_power(middle(&input), 0.0));
    for (control, value, want_lead, want_rest) in
        [(Setting::Rest, -12.0, 0.0, -12.0), (Setting::Rest, 6.0, 0.0, 6.0), (Setting::Partials, -9.0, -9.0, -9.0)]
    {
        let output = play(&input, set(&[(control, value)]));
        assert_near(lead_db(&output), want_lead, 0.5, control);
        assert_near(rest_db(&output), want_rest, 1.0, control);
    }
    let alone = chord(1.0);
    assert!(error_db(middle(&play(&alone, set(&[(Setting::Rest, -40.0)]))), middle(&alone)) < -60.0);
}

#[test]
fn a_slightly_stiff_bass_string_has_its_warping() {
    for (hz, stiffness) in [(41.2, 3e-5), (49.0, 2e-5), (55.0, 1e-4)] {
        let place = |rank: f64| rank * hz * f64::sqrt((1.0 + stiffness * rank * rank) / (1.0 + stiffness));
        let input = partials(3.0, &(1..=30).map(f64::from).map(|rank| (place(rank), 0.1 / rank)).collect::<Vec<_>>());
        for amount in [0.0, 100.0, 200.0] {
            let settings = tape(1.0).with(Setting::Inharmonicity, amount as f32);
            let spectrum = Spectrum::of(middle(&play(&input, settings)));
            for rank in [10.0, 15.0, 20.0, 28.0] {
                let want_hz = ratio(1.0) * (rank * hz + amount / 100.0 * (place(rank) - rank * hz));
                assert_near(cents(spectrum.near(want_hz).0, want_hz), 0.0, 2.0, (hz, amount, rank));
            }
        }
    }
}

#[test]
fn a_tone_in_the_other_channel_does_not_pull_the_leads_pitch() {
    let [left, right] = [397.0, 500.0].map(|hz| partials(2.0, &[(hz, 0.1)]));
    for (output, hz) in play_stereo(&left, &right, pitch(4.0)).iter().zip([397.0, 500.0]) {
        assert_near(cents(Spectrum::of(middle(output)).peak(100.0, 2000.0).0, hz), 400.0, 1.0, hz);
    }
}
