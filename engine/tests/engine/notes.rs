//! Tuning to a scale, and playing from MIDI.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Midi, Setting, Settings, Transport};

use crate::measure::*;
use crate::sounds::*;

const A3: f64 = 220.0;

fn hz_of(key: f32) -> f64 {
    440.0 * ratio(key - 69.0)
}

fn singer(seconds: f64, off_cents: f64, depth_cents: f64) -> Vec<f32> {
    sung(seconds, A3, |time| off_cents + depth_cents * (TAU * 5.5 * time).sin(), |_| 1.0)
}

fn on(key: u8) -> Midi {
    Midi::NoteOn { key, velocity: 1.0 }
}

fn perform(input: &[f32], settings: Settings, messages: &[(f64, Midi)]) -> Vec<f32> {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    let latency = engine.latency_with(&settings);
    let (mut sound, mut done) = ([input, &vec![0.0; latency]].concat(), 0);
    for (time, message) in messages {
        engine.process(&mut [&mut sound[done..at(*time)]], &settings);
        engine.receive(*message);
        done = at(*time);
    }
    engine.process(&mut [&mut sound[done..]], &settings);
    sound.split_off(latency)
}

fn lowest_key(sound: &[f32], from: f64, to: f64) -> f64 {
    69.0 + cents(Spectrum::of(&sound[at(from)..at(to)]).peak(150.0, 380.0).0, 440.0) / 100.0
}

#[test]
fn a_flat_note_goes_to_the_scale_and_keeps_its_vibrato() {
    for (mode, time) in [(0.0, 40.0), (1.0, 40.0), (0.0, 0.0)] {
        let settings = set(&[(Setting::Tune, 100.0), (Setting::TuneTime, time), (Setting::Mode, mode)]);
        let pitch = tracks(&play(&singer(3.0, -35.0, 50.0), settings)[at(0.8)..at(2.82)], A3).0;
        assert_near(mean(&pitch), 0.0, 3.0, "centre");
        assert_near(rate_and_depth(&pitch).1, 50.0, 5.0, "depth");
    }
}

#[test]
fn with_no_vibrato_and_no_time_it_is_hard_tuned() {
    let settings = set(&[(Setting::Tune, 100.0), (Setting::TuneTime, 0.0), (Setting::Vibrato, 0.0)]);
    let pitch = tracks(&play(&singer(2.0, -20.0, 30.0), settings)[at(0.1)..at(1.9)], A3).0;
    assert!(pitch.iter().all(|cents| cents.abs() < 3.0));
}

#[test]
fn key_scale_and_amount_choose_where_a_note_goes() {
    // The note is 30 cents above A. E flat major has G sharp and A sharp, but no A.
    for (tune, key, scale, want) in
        [(100.0, 0.0, 1.0, 57.0), (100.0, 3.0, 1.0, 58.0), (50.0, 3.0, 1.0, 57.65), (100.0, 8.0, 10.0, 56.0)]
    {
        let output =
            play(&singer(1.0, 30.0, 0.0), set(&[(Setting::Tune, tune), (Setting::Key, key), (Setting::Scale, scale)]));
        assert_near(lowest_key(&output, 0.5, 0.9), want, 0.02, (key, scale));
    }
}

#[test]
fn a_note_between_two_degrees_does_not_flutter() {
    let input = sung(4.0, A3, |time| 50.0 + 10.0 * (TAU * 0.9 * time).sin() + 30.0 * (TAU * 5.5 * time).sin(), |_| 1.0);
    let pitch = tracks(&play(&input, set(&[(Setting::Tune, 100.0), (Setting::Vibrato, 0.0)]))[at(0.8)..at(3.9)], A3).0;
    assert!(pitch.iter().all(|cents| (cents - pitch[0]).abs() < 30.0));
}

#[test]
fn the_last_note_sets_the_pitch_with_glide_and_bend() {
    let messages = [
        (0.3, on(60)),
        (0.9, on(64)),
        (1.5, Midi::NoteOff { key: 64 }),
        (2.0, Midi::PitchBend(-0.5)),
        (2.4, Midi::AllNotesOff),
    ];
    let output = perform(&singer(3.2, 20.0, 0.0), set(&[(Setting::Midi, 1.0), (Setting::Glide, 200.0)]), &messages);
    for (time, want) in [(0.2, 57.2), (0.7, 60.0), (1.0, 62.0), (1.3, 64.0), (1.85, 60.0), (2.2, 59.0), (3.0, 57.2)] {
        assert_near(lowest_key(&output, time - 0.02, time + 0.02), want, if want == 62.0 { 0.1 } else { 0.02 }, time);
    }
}

#[test]
fn a_chord_of_eight_sings_each_key_at_its_velocity() {
    let keys = [57, 59, 60, 62, 63, 65, 66, 68];
    let messages: Vec<_> = [48]
        .iter()
        .chain(&keys)
        .map(|&key| (0.2, Midi::NoteOn { key, velocity: if key == 60 { 0.5 } else { 1.0 } }))
        .collect();
    let settings = set(&[(Setting::Midi, 2.0), (Setting::FormantFollow, 100.0)]);
    let spectrum = Spectrum::of(middle(&perform(&singer(1.5, -20.0, 0.0), settings, &messages)));
    for key in keys {
        let (hz, amplitude) = spectrum.near(hz_of(key.into()));
        assert_near(cents(hz, hz_of(key.into())), 0.0, 1.0, key);
        assert_near(amplitude, if key == 60 { 0.05 } else { 0.1 }, 0.003, key);
    }
    assert!(spectrum.near(hz_of(48.0)).1 < 1e-3, "the ninth key takes the first one's part");
}

#[test]
fn a_chord_note_starts_within_a_hop_and_has_the_inputs_vibrato() {
    for mode in MODES {
        let output =
            perform(&singer(3.0, 0.0, 40.0), set(&[(Setting::Midi, 2.0), (Setting::Mode, mode)]), &[(0.7517, on(64))]);
        let start = output.iter().skip(at(0.3)).position(|sample| sample.abs() > 0.01).unwrap() + at(0.3);
        assert_near(start as f64 / RATE, 0.7517, 0.003, "start");
        let pitch = tracks(&output[at(0.9)..at(2.9)], hz_of(64.0)).0;
        assert_near(mean(&pitch), 0.0, 3.0, "centre");
        assert_near(rate_and_depth(&pitch).1, 40.0, 4.0, "depth");
    }
}

#[test]
fn the_pedal_holds_a_note_and_nothing_sticks() {
    let (input, settings) = (singer(1.5, 0.0, 0.0), set(&[(Setting::Midi, 2.0)]));
    for end in [Midi::Sustain(false), Midi::AllNotesOff] {
        let output = perform(
            &input,
            settings,
            &[(0.1, Midi::Sustain(true)), (0.2, on(60)), (0.3, Midi::NoteOff { key: 60 }), (1.0, end)],
        );
        assert_near(lowest_key(&output, 0.6, 0.9), 60.0, 0.02, "held");
        assert!(gain_db(&output[at(1.1)..], &input) < -60.0);
    }
    let (mut engine, mut sound) = (Engine::new(RATE as f32, 1).unwrap(), input.clone());
    engine.receive(on(60));
    for (is_playing, half) in [true, false].into_iter().zip(sound.chunks_mut(at(0.75))) {
        engine.set_transport(Transport { is_playing, ..Transport::default() });
        engine.process(&mut [half], &settings);
    }
    assert!(gain_db(&sound[at(0.4)..at(0.7)], &input) > -1.0 && gain_db(&sound[at(1.0)..], &input) < -60.0);
}

#[test]
fn a_frozen_sound_is_an_instrument() {
    let settings = set(&[(Setting::Midi, 2.0), (Setting::Freeze, 1.0), (Setting::FormantFollow, 100.0)]);
    // A chord has no one pitch, so middle C plays it as it is.
    for (input, want_hz) in [(singer(1.0, 0.0, 0.0), hz_of(65.0)), (chord(1.0), 196.0 * ratio(5.0))] {
        let output = perform(&[input, vec![0.0; at(2.0)]].concat(), settings, &[(2.0, on(65))]);
        let (hz, amplitude) = Spectrum::of(&output[at(2.2)..]).near(want_hz);
        assert_near(cents(hz, want_hz), 0.0, 3.0, want_hz);
        assert!(amplitude > 0.08 && power(&output[at(1.0)..at(1.9)]) < 1e-8);
    }
}
