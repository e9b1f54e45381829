//! Chords, the wheel and the pedal.

use anyhow::Result;
use sassafras_tools::Sound;
use sassafras_tools::host::Change;

use crate::support::{RATE_HZ, active, error_db, level_db, tone};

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
fn a_key_that_is_down_on_two_channels_sounds_until_both_let_go() -> Result<()> {
    let events = [
        Change::note_on(0, 60),
        Change::note_on(0, 60).on_channel(3),
        Change::note_off(4000, 60),
        Change::note_off(8000, 60).on_channel(3),
    ];
    assert_sings(&ending(&events[..3])?, 60.0);
    assert_silent(&ending(&events)?);
    Ok(())
}

#[test]
fn a_channels_bend_or_a_note_expression_moves_one_voice() -> Result<()> {
    for bend in [Change::pitch_bend(4000, 16_383).on_channel(2), Change::tuning(4000, 64, 2.0)] {
        let output = ending(&[Change::note_on(0, 60).on_channel(1), Change::note_on(0, 64).on_channel(2), bend])?;
        [60.0, 66.0].into_iter().for_each(|key| assert_sings(&output, key));
        assert!(key_db(&output, 64.0).max(key_db(&output, 62.0)) < -60.0);
    }
    Ok(())
}

#[test]
fn the_range_of_bend_follows_rpn_0_and_the_mpe_set_up() -> Result<()> {
    let registered = |channel, number, value| {
        [(101, 0), (100, number), (6, value)]
            .map(|(controller, value)| Change::controller(0, controller, value).on_channel(channel))
    };
    // An eighth of the way up on the note's channel, and half of it on the first.
    let played = [
        Change::note_on(100, 60).on_channel(1),
        Change::pitch_bend(200, 9216).on_channel(1),
        Change::pitch_bend(200, 12_288),
    ];
    for (set_up, key) in [(registered(1, 0, 24), 63.0), (registered(0, 6, 15), 67.0), (registered(1, 1, 24), 60.25)] {
        assert_sings(&ending(&[set_up, played].concat())?, key);
    }
    Ok(())
}

#[test]
fn the_range_of_bend_outlives_a_reactivation() -> Result<()> {
    let (mut host, input) = (active(1, &[("MIDI", "Chord")])?, tone(OWN_HZ, 1));
    host.play(&input, &[(101, 0), (100, 0), (6, 12)].map(|(number, value)| Change::controller(0, number, value)), 512)?;
    host.deactivate();
    host.activate(RATE_HZ, 1)?;
    let output = host.play(&input, &[Change::note_on(100, 60), Change::pitch_bend(200, 12_288)], 512)?.remove(0);
    assert_sings(&output[output.len() / 2..], 66.0);
    Ok(())
}

#[test]
fn resetting_the_controllers_lets_go_of_breath_and_pressure() -> Result<()> {
    let flute = |events: &[Change]| -> Result<f64> {
        let mut host =
            active(1, &[("Body", "100"), ("Body Tuning", "MIDI"), ("Breath", "50"), ("Body Decay", "0.05")])?;
        let events = [&[Change::note_on(0, 69)], events].concat();
        let output = host.play(&vec![vec![0.0; 96_000]], &events, 512)?.remove(0);
        Ok(10.0 * output[72_000..].iter().map(|sample| f64::from(*sample).powi(2)).sum::<f64>().max(1e-9).log10())
    };
    let (plain, reset) = (flute(&[])?, Change::controller(8000, RESET_CONTROLLERS, 0));
    for change in [Change::controller(100, 2, 10), Change::pressure(100, 127)] {
        assert!((flute(&[change])? - plain).abs() > 1.0, "{change:?}");
        assert!((flute(&[change, reset])? - plain).abs() < 0.3, "{change:?}");
    }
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

#[test]
fn bend_range_replaces_the_keyboards_and_is_saved() -> Result<()> {
    let state = active(1, &[("MIDI", "Chord"), ("Bend Range", "12")])?.save_state()?;
    let registered =
        |number, value| [(101, 0), (100, number), (6, value)].map(|(cc, value)| Change::controller(0, cc, value));
    // A quarter of the way up. In an MPE zone the first channel bends all notes, and keeps its 2 semitones.
    for (set_up, channel, key) in
        [(registered(0, 24), 0, 63.0), (registered(6, 15), 1, 63.0), (registered(6, 15), 0, 60.5)]
    {
        let mut host = active(1, &[])?;
        host.load_state(&state)?;
        let played =
            [Change::note_on(100, 60), Change::pitch_bend(200, 10_240)].map(|change| change.on_channel(channel));
        let output = host.play(&tone(OWN_HZ, 1), &[&set_up[..], &played].concat(), 512)?.remove(0);
        assert_sings(&output[output.len() / 2..], key);
    }
    Ok(())
}

#[test]
fn the_note_input_declares_mpe() -> Result<()> {
    assert!(active(1, &[])?.takes_mpe()?);
    Ok(())
}

#[test]
fn the_end_of_a_note_spares_the_next_on_its_key_and_none_hangs() -> Result<()> {
    let (on, off) = (|sample| Change::note_on(sample, 60), |sample| Change::note_off(sample, 60));
    assert_sings(&ending(&[on(0), on(4000), off(4480)])?, 60.0);
    assert_silent(&ending(&[on(0), on(4000), off(4480), off(8000)])?);
    // One note off for two note ons.
    assert_silent(&ending(&[on(0), on(100), off(14_000)])?);

    // With ids, the overlap may have any length, and an earlier note needs no end.
    let note = |samples, id| Change::note(samples, 60, id);
    for (first_end, second_end) in [(1480, 99_000), (15_000, 99_000), (1480, 3000), (99_000, 3000)] {
        let output = ending(&[note(0..first_end, 1), note(1000..second_end, 2)].concat())?;
        if second_end > output.len() { assert_sings(&output, 60.0) } else { assert_silent(&output) }
    }
    Ok(())
}
