//! The resonator, its flute, and Learn.

use std::f64::consts::TAU;

use sassafras_engine::body::{LearnError, learn};
use sassafras_engine::{Engine, Midi, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

fn body(hz: f32, decay_s: f32, stiffness: f32) -> Settings {
    set(&[
        (Setting::Body, 100.0),
        (Setting::BodyPitch, hz),
        (Setting::BodyDecay, decay_s),
        (Setting::BodyStiffness, stiffness),
    ])
}

fn click(seconds: f64) -> Vec<f32> {
    (0..at(seconds)).map(|index| f32::from(index == at(0.1))).collect()
}

fn flute(key: u8, messages: &[Midi]) -> Vec<f32> {
    let (mut engine, mut sound) = (Engine::new(RATE as f32, 1).unwrap(), vec![0.0; at(1.2)]);
    engine.receive(Midi::NoteOn { key, velocity: 0.5 });
    messages.iter().for_each(|message| engine.receive(*message));
    engine
        .process(&mut [&mut sound], &body(220.0, 0.1, 0.0).with(Setting::BodyTuning, 2.0).with(Setting::Breath, 100.0));
    sound.split_off(at(0.6))
}

#[test]
fn the_first_ten_modes_lie_on_the_stiff_strings_and_the_first_dies_in_its_time() {
    for hz in [55.0, 130.8, 440.0, 880.0] {
        for (stiffness, decay_s, damping) in [(0.0, 1.0, 30.0), (2e-4, 3.0, 0.0), (1e-3, 1.0, 30.0), (1e-3, 0.7, 60.0)]
        {
            let output = play(&click(1.2), body(hz, decay_s, stiffness).with(Setting::BodyDamping, damping));
            let spectrum = Spectrum::of(&output[at(0.1)..at(0.6)]);
            for (want_hz, _) in &string(hz.into(), stiffness.into())[..10] {
                assert_near(cents(spectrum.near(*want_hz).0, *want_hz), 0.0, 5.0, (hz, stiffness, want_hz));
            }
            let [early, late] =
                [0.3, 0.7].map(|from| Spectrum::of(&output[at(from)..at(from + 0.3)]).near(hz.into()).1);
            assert_near(0.4 * 60.0 / (2.0 * db(early / late)) / f64::from(decay_s), 1.0, 0.1, (hz, decay_s));
        }
    }
}

#[test]
fn damping_makes_the_high_modes_die_sooner() {
    let [plain, damped] = [0.0, 60.0].map(|damping| {
        let spectrum =
            Spectrum::of(&play(&click(0.8), body(200.0, 2.0, 0.0).with(Setting::BodyDamping, damping))[at(0.4)..]);
        2.0 * db(spectrum.near(1600.0).1 / spectrum.near(200.0).1)
    });
    assert!(plain.abs() < 1.0 && damped < -20.0, "{plain} {damped}");
}

#[test]
fn a_steady_input_keeps_its_loudness_and_the_host_hears_of_the_tail() {
    for input in [noise(3.0, 1), partials(3.0, &string(220.0, 0.0)), partials(3.0, &string(263.0, 0.0)), chord(3.0)] {
        for decay_s in [0.05, 1.0, 10.0] {
            assert_near(gain_db(&play(&input, body(220.0, decay_s, 0.0))[at(2.0)..], &input), 0.0, 2.0, decay_s);
        }
    }
    let engine = Engine::new(RATE as f32, 1).unwrap();
    assert!(engine.tail_samples(&body(220.0, 10.0, 0.0)).unwrap() > at(10.0));
    assert_eq!(engine.tail_samples(&body(220.0, 1.0, 0.0).with(Setting::Breath, 1.0)), None);
}

#[test]
fn it_follows_the_inputs_pitch_without_a_click() {
    let note = sung(1.5, 200.0, |time| 250.0 + 250.0 * ((time - 1.2) / 0.02).tanh(), |_| 1.0);
    let settings = body(777.0, 2.0, 0.0).with(Setting::BodyTuning, 1.0);
    let output = play(&[note.clone(), scaled(&note[..at(0.6)], 0.0)].concat(), settings);
    let spectrum = Spectrum::of(&output[at(1.1)..at(1.3)]);
    assert!(db(spectrum.power(8000.0, 24_000.0) / spectrum.power(0.0, 8000.0)) < -60.0);
    assert_near(cents(Spectrum::of(&output[at(1.6)..]).peak(100.0, 400.0).0, 200.0), 500.0, 30.0, "the ring");
}

#[test]
fn the_flute_is_in_tune_over_three_octaves() {
    for key in (60..=96).step_by(6) {
        let want_hz = 440.0 * ratio(f32::from(key) - 69.0);
        let (hz, amplitude) = Spectrum::of(&flute(key, &[])).peak(20.0, 20_000.0);
        assert_near(cents(hz, want_hz), 0.0, 1.0, key);
        assert!(amplitude > 0.03);
    }
    assert!(power(&flute(72, &[Midi::NoteOff { key: 72 }])) == 0.0);
}

#[test]
fn the_harder_the_flute_is_blown_the_louder_and_brighter() {
    let tone = |message: Midi| {
        let sound = flute(69, &[message]);
        let spectrum = Spectrum::of(&sound);
        let powers =
            (1..=40).map(f64::from).map(|rank| (rank, spectrum.power(440.0 * rank - 220.0, 440.0 * rank + 220.0)));
        let (moment, total) = powers.fold((0.0, 0.0), |sums, (rank, power)| (sums.0 + rank * power, sums.1 + power));
        (power(&sound), moment / total)
    };
    let tones: Vec<_> = (1..=10_u8).map(|step| tone(Midi::Breath(f32::from(step) / 10.0))).collect();
    assert!(tones.windows(2).all(|pair| pair[1].0 > pair[0].0 && pair[1].1 > pair[0].1), "{tones:?}");
    assert_eq!([tone(Midi::Aftertouch(0.0)), tone(Midi::Aftertouch(1.0))], [tones[4], tones[9]]);
}

#[test]
fn learn_recovers_a_strings_pitch_stiffness_and_decay() {
    for (hz, stiffness, decay_s) in [(55.0, 1e-4, 6.0), (130.8, 3e-4, 3.0), (440.0, 1e-3, 1.0), (880.0, 5e-4, 0.4)] {
        let modes = string(hz, stiffness);
        let mode = |age: f64, rank: usize| {
            let rate = 6.9078 / decay_s + 4.0 * (rank * rank - 1) as f64 / 99.0;
            modes[rank - 1].1 * (-rate * age).exp() * (TAU * modes[rank - 1].0 * age).sin()
        };
        let pluck = sound(3.0, |time| if time < 0.3 { 0.0 } else { (1..=12).map(|rank| mode(time - 0.3, rank)).sum() });
        let learnt = learn(&add(&pluck, &scaled(&noise(3.0, 1), 1e-3)), RATE as f32).unwrap();
        assert_near(cents(learnt.frequency_hz.into(), hz), 0.0, 2.0, hz);
        assert_near(f64::from(learnt.stiffness) / stiffness, 1.0, 0.15, hz);
        assert_near(f64::from(learnt.decay_s) / decay_s, 1.0, 0.15, hz);
        assert_near(learnt.damping.into(), 0.27, 0.05, hz);
    }
}

#[test]
fn learn_says_when_a_sound_does_not_ring() {
    let sounds = [vec![], noise(1.0, 1), hits(1.0, &[0.2]), partials(2.0, &string(220.0, 0.0))];
    let want = [LearnError::Silent, LearnError::NoNote, LearnError::NoNote, LearnError::Sustained];
    assert_eq!(sounds.map(|sound| learn(&sound, RATE as f32)), want.map(Err));
}

#[test]
fn learn_takes_no_syllable_for_a_struck_note() {
    let voiced =
        |turns: f64| (1..9).map(|rank| 0.1 * (TAU * f64::from(rank) * turns).sin() / f64::from(rank)).sum::<f64>();
    let falling = sound(1.0, |time| (-5.0 * time).exp() * voiced(180.0 * time - 25.0 * time * time));
    let let_go = sound(1.2, |time| (-12.0 * (time - 0.6).max(0.0)).exp() * voiced(180.0 * time));
    let babble = sound(2.0, |time| (-9.0 * (time % 0.25)).exp() * voiced(180.0 * time));
    for (name, sound) in [("falling", falling), ("let go", let_go), ("babble", babble)] {
        assert!(
            learn(&sound, RATE as f32).is_err_and(|error| error.to_string().contains("no struck or plucked note")),
            "{name}"
        );
    }
}
