//! Chords, the wheel and the pedal.

use anyhow::Result;
use sassafras_tools::Sound;
use sassafras_tools::host::Change;

use crate::support::{active, error_db, level_db, tone};

const OWN_HZ: f64 = 200.0;
const SUSTAIN: u8 = 64;
const RESET_CONTROLLERS: u8 = 121;

fn chord(events: &[Change], block_samples: usize) -> Result<Sound> {
    active(1, &[("MIDI", "Chord")])?.play(&tone(OWN_HZ, 1), events, block_samples)
}

/// The last half second.
fn ending(events: &[Change]) -> Result<Vec<f32>> {
    let output = chord(events, 512)?.remove(0);
    Ok(output[output.len() / 2..].to_vec())
}

fn key_db(samples: &[f32], key: f64) -> f64 {
    level_db(samples, 440.0 * ((key - 69.0) / 12.0).exp2())
}

/// The level peaks within 3 cents of a key if it is lower 6 cents to each side.
#[track_caller]
fn assert_sings(samples: &[f32], key: f64) {
    let [below, at, above] = [-0.06, 0.0, 0.06].map(|offset| key_db(samples, key + offset));
    assert!(at > -30.0 && at > below.max(above), "{below}, {at} and {above} dB about key {key}");
}

#[track_caller]
fn assert_silent(samples: &[f32]) {
    let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    assert!(peak < 1e-4, "a peak of {peak}");
}

#[test]
fn a_triad_sings_three_pitches_and_not_the_inputs() -> Result<()> {
    let output = ending(&[60, 64, 67].map(|key| Change::note_on(1000, key)))?;
    [60.0, 64.0, 67.0].into_iter().for_each(|key| assert_sings(&output, key));
    assert!(level_db(&output, OWN_HZ) < -60.0);
    Ok(())
}

#[test]
fn a_note_off_ends_its_own_note() -> Result<()> {
    let output = ending(&[Change::note_on(0, 60), Change::note_on(0, 64), Change::note_off(8000, 60)])?;
    assert_sings(&output, 64.0);
    assert!(key_db(&output, 60.0) < -60.0);
    Ok(())
}

#[test]
fn half_the_velocity_is_6_db_less() -> Result<()> {
    let level = |velocity| ending(&[Change::strike(0, 60, velocity)]).map(|output| key_db(&output, 60.0));
    let drop_db = level(120)? - level(60)?;
    assert!((drop_db - 6.02).abs() < 0.1, "{drop_db} dB");
    Ok(())
}

#[test]
fn the_wheel_bends_two_semitones_each_way() -> Result<()> {
    for (wheel, key) in [(0, 58.0), (8192, 60.0), (12_288, 61.0), (16_383, 62.0)] {
        assert_sings(&ending(&[Change::note_on(0, 60), Change::pitch_bend(4000, wheel)])?, key);
    }
    Ok(())
}

#[test]
fn the_pedal_holds_a_note_until_it_is_lifted_or_all_notes_end() -> Result<()> {
    let then = |number, value| {
        let pedal = Change::controller(1000, SUSTAIN, 64);
        ending(&[Change::note_on(0, 60), pedal, Change::note_off(2000, 60), Change::controller(8000, number, value)])
    };
    // The modulation wheel does nothing.
    assert_sings(&then(1, 0)?, 60.0);
    for (number, value) in [(SUSTAIN, 63), (120, 0), (RESET_CONTROLLERS, 0), (123, 0)] {
        assert_silent(&then(number, value)?);
    }
    Ok(())
}

#[test]
fn all_notes_off_and_all_sound_off_end_a_key_that_is_down() -> Result<()> {
    for number in [120, 123] {
        assert_silent(&ending(&[Change::note_on(0, 60), Change::controller(8000, number, 0)])?);
    }
    Ok(())
}

#[test]
fn resetting_the_controllers_centres_the_wheel_and_keeps_the_key() -> Result<()> {
    let reset = Change::controller(8000, RESET_CONTROLLERS, 0);
    assert_sings(&ending(&[Change::note_on(0, 60), Change::pitch_bend(1000, 0), reset])?, 60.0);
    Ok(())
}

#[test]
fn each_message_lands_on_its_sample_at_any_block_size() -> Result<()> {
    let events = [
        Change::note_on(5003, 60),
        Change::pitch_bend(11_111, 16_383),
        Change::note_on(15_001, 67),
        Change::note_off(19_997, 67),
        Change::controller(23_456, SUSTAIN, 127),
        Change::note_off(23_999, 60),
        Change::controller(31_013, SUSTAIN, 0),
    ];
    let exact = chord(&events, 1)?;
    for block_samples in [441, 8192] {
        let error = error_db(&chord(&events, block_samples)?, &exact);
        assert!(error < -100.0, "{error} dB in blocks of {block_samples}");
    }
    Ok(())
}
