//! Sounds that stop, and sounds at the ends of a float's range.

use sassafras_engine::Settings;

use crate::contract::{TIMINGS, medley};
use crate::measure::*;
use crate::sounds::*;

#[test]
fn a_sound_comes_back_whole_after_digital_silence() {
    let clips = [vec![0.5], medley(), sung(0.4, 110.0, |_| 0.0, |_| 1.0), noise(0.3, 2), vec![0.2; at(0.3)]];
    for (index, clip) in clips.into_iter().enumerate() {
        let input = [clip, vec![0.0; at(3.0)]].concat().repeat(2);
        for timing in TIMINGS {
            let output = play(&input, Settings::default().with(timing.0, timing.1));
            assert!(error_db(&output, &input) < -100.0, "{index} {timing:?}");
        }
    }
}

#[test]
fn a_sound_that_fades_through_every_level_is_never_louder_than_it_was() {
    let level = |time: f64| 10_f64.powf(2.5 - 4.0 * time);
    let voice = sung(4.0, 150.0, |time| 40.0 * (35.0 * time).sin(), level);
    let chord: Vec<f32> = chord(4.0).iter().zip(sound(4.0, level)).map(|(sample, gain)| sample * gain).collect();
    for input in [voice, chord] {
        for timing in TIMINGS {
            let output = play(&input, tape(3.0).with(timing.0, timing.1));
            for (output, input) in output.chunks(at(0.5)).zip(input.chunks(at(0.5))).take(6) {
                assert!(gain_db(output, input) < 3.0, "{timing:?}");
            }
            assert!(power(&output[at(3.0)..]) < 1e-18, "{timing:?}");
        }
    }
}
