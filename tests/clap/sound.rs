//! What comes out of the bundle. The engine's own tests measure each parameter closely; these show that it is the
//! engine that a host hears.

use anyhow::Result;
use sassafras_tools::demo::TAKES;
use sassafras_tools::phrase;

use crate::support::{BUNDLE, active, error_db, level_db, tone};

/// The part of a one-second sound that is clear of its start and its end.
const STEADY: std::ops::Range<usize> = 12_000..36_000;

#[test]
fn gain_sets_the_level() -> Result<()> {
    let input = tone(200.0, 1);
    let output = active(1, &[("Gain", "-6 dB")])?.bounce(&input, &[])?;
    let change_db = level_db(&output[0][STEADY], 200.0) - level_db(&input[0][STEADY], 200.0);
    assert!((change_db + 6.0).abs() < 0.01, "{change_db} dB");
    Ok(())
}

#[test]
fn pitch_transposes_in_mono_and_stereo() -> Result<()> {
    for channels in [1, 2] {
        let input = tone(200.0, channels);
        let output = active(channels, &[("Pitch", "7"), ("Formant Follow", "100")])?.bounce(&input, &[])?;
        for (output, input) in output.iter().zip(&input) {
            let against_input_db = |hz: f64| level_db(&output[STEADY], hz) - level_db(&input[STEADY], 200.0);
            let (new_db, old_db) = (against_input_db(200.0 * (7.0_f64 / 12.0).exp2()), against_input_db(200.0));
            assert!(new_db.abs() < 1.5 && old_db < -40.0, "{new_db} dB at the new pitch, {old_db} dB at the old");
        }
    }
    Ok(())
}

#[test]
fn the_demo_ends_on_the_last_note_held_beyond_the_input() -> Result<()> {
    let input = vec![phrase::sing()];
    let output = TAKES.last().expect("there are takes").bounce(&BUNDLE, &input, phrase::SAMPLE_RATE_HZ)?;
    // A tenth of a second is short enough for the vibrato to stay within the window's band.
    let late = &output[0][input[0].len() + 3 * phrase::SAMPLE_RATE_HZ as usize..][..4800];
    let (note_db, between_db) = (level_db(late, 220.0), level_db(late, 330.0));
    assert!(note_db > -35.0 && between_db < note_db - 20.0, "{note_db} dB at the note, {between_db} dB beside it");
    Ok(())
}

#[test]
fn every_take_of_the_demo_changes_the_phrase_and_stays_below_full_scale() -> Result<()> {
    let input = vec![phrase::sing()];
    for take in TAKES {
        let output = take.bounce(&BUNDLE, &input, phrase::SAMPLE_RATE_HZ)?;
        let mut padded = input.clone();
        padded[0].resize(output[0].len(), 0.0);
        let error_db = error_db(&output, &padded);
        assert!(error_db > -15.0, "{} differs from the input by only {error_db} dB", take.name);
        assert!(output[0].iter().all(|sample| sample.abs() < 1.0), "{} reaches full scale", take.name);
        assert!(output[0].iter().any(|sample| sample.abs() > 0.05), "{} is silent", take.name);
    }
    Ok(())
}
