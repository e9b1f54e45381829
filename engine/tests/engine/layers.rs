//! The three layers, and the blend with the input.

use sassafras_engine::Setting;

use crate::measure::*;
use crate::sounds::*;

const OFF: f32 = f32::NEG_INFINITY;

#[test]
fn the_layers_part_tone_from_noise() {
    for tone in [partials(1.5, &string(220.0, 0.0)), chord(1.5)] {
        let input = add(&tone, &scaled(&noise(1.5, 1), 0.1));
        let whisper = play(&input, set(&[(Setting::Partials, OFF)]));
        assert!(Spectrum::of(middle(&whisper)).peak(150.0, 350.0).1 < 0.002);
        assert_near(gain_db(middle(&whisper), middle(&noise(1.5, 1))), -22.0, 4.5, "the noise stays");
        let clean = play(&input, set(&[(Setting::Noise, OFF)]));
        assert!(error_db(middle(&clean), middle(&tone)) < error_db(&input, &tone) - 2.0);
    }
}

#[test]
fn the_layers_add_up_to_the_input() {
    let input = add(&add(&chord(1.0), &noise(1.0, 2)), &hits(1.0, &[0.5]));
    let layers = [Setting::Partials, Setting::Noise, Setting::Transients];
    let alone =
        layers.map(|layer| play(&input, set(&layers.map(|other| (other, if other == layer { 0.0 } else { OFF })))));
    assert!(error_db(&add(&add(&alone[0], &alone[1]), &alone[2]), &input) < -90.0);
}

#[test]
fn transients_sets_the_level_of_the_attacks_alone() {
    let input = add(&hits(1.0, &[0.5]), &scaled(&noise(1.0, 2), 0.05));
    let output = play(&input, set(&[(Setting::Transients, -12.0)]));
    let gain = |from, to| gain_db(&output[at(from)..at(to)], &input[at(from)..at(to)]);
    assert_near(gain(0.5, 0.51), -12.0, 2.0, "the attack");
    assert_near(gain(0.6, 0.9), 0.0, 0.1, "the noise after it");
}

#[test]
fn mix_and_bypass_are_in_time_with_the_input() {
    let input = sung(0.6, 200.0, |_| 0.0, |_| 1.0);
    let wet = play(&input, tape(5.0));
    let quarter = play(&input, tape(5.0).with(Setting::Mix, 25.0));
    assert!(error_db(&quarter, &add(&scaled(&wet, 0.25), &scaled(&input, 0.75))) < -120.0);
    assert_eq!(play(&input, tape(5.0).with(Setting::Gain, 9.0).with(Setting::Bypass, 1.0)), input);
}
