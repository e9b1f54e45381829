//! A jump of a control peaks less than 3 dB over what the louder of its two ends gives.

use sassafras_engine::{DECLARATIONS, Engine, Midi, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

const JUMP_S: f64 = 0.9;
const SECONDS: f64 = 1.6;

/// A note that is in tune with the body, one that is not, a chord, and noise.
fn inputs() -> [Vec<f32>; 4] {
    let vibrato = |time: f64| 30.0 * (35.0 * time).sin();
    [partials(SECONDS, &string(220.0, 0.0)), sung(SECONDS, 147.0, vibrato, |_| 1.0), chord(SECONDS), noise(SECONDS, 1)]
}

/// How far the jump each way between two settings peaks over both, in decibels.
fn overshoot_db(engine: &mut Engine, input: &[f32], ends: [Settings; 2]) -> f64 {
    let mut peak = |from: usize, to: usize| {
        engine.reset();
        engine.receive(Midi::NoteOn { key: 55, velocity: 1.0 });
        let output = play_on(engine, &[input], |time| ends[if time < JUMP_S { from } else { to }]).remove(0);
        output[at(JUMP_S - 0.2)..].iter().fold(1e-6, |top, sample| sample.abs().max(top))
    };
    2.0 * db(f64::from(peak(0, 1).max(peak(1, 0)) / peak(0, 0).max(peak(1, 1))))
}

fn assert_no_overshoot(jumps: impl Iterator<Item = (usize, Settings, Setting, [f32; 2])>) {
    let (inputs, mut engine) = (inputs(), Engine::new(RATE as f32, 1).unwrap());
    let faults: Vec<_> = jumps
        .filter_map(|(input, base, setting, values)| {
            let db = overshoot_db(&mut engine, &inputs[input], values.map(|value| base.with(setting, value)));
            (db >= 3.0).then(|| format!("{setting:?} {values:?} on input {input}: {db:.1} dB"))
        })
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_jump_of_the_body_overshoots() {
    let body = set(&[(Setting::Body, 100.0), (Setting::BodyDecay, 3.0)]);
    let jumps = [
        (Setting::BodyDecay, [3.0, 0.08]),
        (Setting::BodyDecay, [20.0, 0.02]),
        (Setting::BodyTuning, [0.0, 1.0]),
        (Setting::BodyTuning, [1.0, 2.0]),
        (Setting::BodyPitch, [220.0, 147.0]),
        (Setting::BodyPitch, [30.0, 2000.0]),
        (Setting::BodyDamping, [0.0, 100.0]),
        (Setting::BodyStiffness, [0.0, 0.01]),
        (Setting::Breath, [0.0, 100.0]),
        (Setting::Body, [0.0, 100.0]),
        (Setting::Pitch, [0.0, 7.0]),
    ];
    assert_no_overshoot((0..4).flat_map(|input| jumps.map(|(setting, values)| (input, body, setting, values))));
}

#[test]
fn no_jump_of_any_control_overshoots() {
    let base = set(&[(Setting::Pitch, 3.0), (Setting::Tune, 50.0)]);
    let automatable = DECLARATIONS.iter().filter(|parameter| parameter.is_automatable());
    // The inputs take turns.
    assert_no_overshoot((0..).zip(automatable).map(|(index, it)| (index % 4, base, it.setting, it.range().into())));
}
