//! Saved projects.

use anyhow::Result;
use sassafras_engine::{DECLARATIONS, Setting};
use sassafras_tools::Sound;
use sassafras_tools::host::{Change, Host, Notice};
use serde_json::Value;

use crate::support::{Dice, RATE_HZ, active, error_db, framed, loaded, tone};

fn all_shown(host: &mut Host) -> Result<Vec<String>> {
    DECLARATIONS.iter().map(|parameter| host.shown(parameter.name)).collect()
}

/// A state with its JSON edited.
fn edited(state: &[u8], edit: impl FnOnce(&mut Value)) -> Result<Vec<u8>> {
    let mut json = serde_json::from_slice(&state[8..])?;
    edit(&mut json);
    Ok(framed(&serde_json::to_vec(&json)?))
}

#[test]
fn every_parameter_survives_saving() -> Result<()> {
    // A travel of 0 is minus infinity for the layers, which JSON has no number for.
    for travel in [0.0, 0.37, 1.0] {
        let mut saved = loaded(&[])?;
        for parameter in DECLARATIONS {
            saved.type_in(parameter.name, &parameter.format(parameter.denormalize(travel)))?;
        }
        let mut restored = loaded(&[])?;
        restored.load_state(&saved.save_state()?)?;
        assert_eq!(all_shown(&mut restored)?, all_shown(&mut saved)?);
        assert_eq!(restored.shown("Noise")? == "-inf dB", travel == 0.0);
        assert_eq!(restored.save_state()?, saved.save_state()?);
    }
    Ok(())
}

#[test]
fn a_state_sounds_the_same_loaded_before_or_after_activation() -> Result<()> {
    let input = tone(217.0, 2);
    let mut saved = active(2, &[("Pitch", "3.21"), ("Warp", "1.02"), ("Noise", "-inf"), ("Gain", "-4.5")])?;
    let state = saved.save_state()?;
    let expected = saved.bounce(&input, &[])?;
    assert!(error_db(&expected, &input) > -20.0, "the settings are heard");

    let mut before = loaded(&[])?;
    before.load_state(&state)?;
    before.activate(RATE_HZ, 2)?;
    assert!(before.bounce(&input, &[])? == expected, "loaded before activation");

    let mut after = active(2, &[("Formant", "5")])?;
    after.load_state(&state)?;
    assert!(after.bounce(&input, &[])? == expected, "loaded after activation");
    Ok(())
}

#[test]
fn any_settings_sound_the_same_loaded_before_or_after_activation() -> Result<()> {
    let (input, sidechain) = (tone(217.0, 2), tone(310.0, 2));
    let play = |host: &mut Host| -> Result<Sound> {
        host.play_with_sidechain(&input, Some(&sidechain), &[Change::note_on(0, 60)], 512)
    };
    let (mut dice, mut heard) = (Dice(5), 0);
    for round in 0..12 {
        let mut saved = loaded(&[])?;
        // Bypass would hide the rest.
        for parameter in DECLARATIONS.iter().filter(|parameter| parameter.setting != Setting::Bypass) {
            if dice.below(12) <= round {
                let travel = dice.below(1001) as f32 / 1000.0;
                saved.type_in(parameter.name, &parameter.format(parameter.denormalize(travel)))?;
            }
        }
        let state = saved.save_state()?;
        saved.activate(RATE_HZ, 2)?;
        let expected = play(&mut saved)?;
        heard += usize::from(expected[0].iter().any(|sample| sample.abs() > 1e-4));

        let mut before = loaded(&[("Tilt", "3")])?;
        before.load_state(&state)?;
        before.activate(RATE_HZ, 2)?;
        let mut after = active(2, &[("Formant", "5")])?;
        after.load_state(&state)?;
        for (mut host, when) in [(before, "before"), (after, "after")] {
            let mut output = play(&mut host)?;
            if host.take_notices().contains(&Notice::RestartRequested) {
                host.load_state(&state)?;
                host.activate(RATE_HZ, 2)?;
                output = play(&mut host)?;
            }
            assert!(output == expected, "round {round}, loaded {when} activation");
            assert_eq!(host.latency_samples()?, saved.latency_samples()?, "round {round}, loaded {when} activation");
        }
    }
    assert!(heard >= 8, "only {heard} rounds made a sound");
    Ok(())
}

#[test]
fn every_cut_off_or_random_state_is_refused_and_the_sound_stays() -> Result<()> {
    let (whole, mut dice) = (loaded(&[("Pitch", "5")])?.save_state()?, Dice(3));
    let mut host = active(1, &[("Pitch", "-2")])?;
    for length in 0..whole.len() {
        let random: Vec<_> = (0..length).map(|_| dice.below(256) as u8).collect();
        for damaged in [&whole[..length], &random, &framed(&random)] {
            assert!(host.load_state(damaged).is_err(), "{damaged:?}");
        }
    }
    let input = tone(217.0, 1);
    assert!(host.bounce(&input, &[])? == active(1, &[("Pitch", "-2")])?.bounce(&input, &[])?);
    Ok(())
}

#[test]
fn a_parameter_that_the_state_lacks_returns_to_its_default() -> Result<()> {
    let state = edited(&loaded(&[("Pitch", "5"), ("Tilt", "2")])?.save_state()?, |json| {
        for part in ["params", "fields"] {
            json[part].as_object_mut().and_then(|values| values.remove("tilt")).expect("Tilt was saved");
        }
    })?;
    let mut host = loaded(&[("Tilt", "-6")])?;
    host.load_state(&state)?;
    assert_eq!([host.shown("Pitch")?, host.shown("Tilt")?], ["5.00 st", "0.00 dB/oct"]);
    Ok(())
}

#[test]
fn a_damaged_state_is_refused_and_the_settings_stay() -> Result<()> {
    let whole = loaded(&[("Pitch", "5")])?.save_state()?;
    let mut host = loaded(&[("Pitch", "-2")])?;
    for damaged in [&[][..], &whole[..5], &whole[..whole.len() / 2], b"not a saved project"] {
        assert!(host.load_state(damaged).is_err());
        assert_eq!(host.shown("Pitch")?, "-2.00 st");
    }
    Ok(())
}

#[test]
fn the_windows_size_is_kept_and_a_state_without_it_loads() -> Result<()> {
    let state = loaded(&[("Pitch", "5")])?.save_state()?;
    let without = edited(&state, |json| {
        for key in ["window.size", "window.preset"] {
            json["fields"].as_object_mut().and_then(|fields| fields.remove(key)).expect("the window was saved");
        }
    })?;
    let mut host = loaded(&[])?;
    host.load_state(&without)?;
    assert_eq!(host.save_state()?, state);

    host.load_state(&edited(&state, |json| json["fields"]["window.size"] = "1300x800".into())?)?;
    let saved: Value = serde_json::from_slice(&host.save_state()?[8..])?;
    assert_eq!(saved["fields"]["window.size"], "1300x800");
    Ok(())
}

#[test]
fn a_scala_scale_is_played_and_saved_with_the_project() -> Result<()> {
    let mut host = active(1, &[])?;
    let state = include_str!("../fixtures/state-scala-1.json");
    host.load_state(&framed(state.as_bytes()))?;
    let mut reopened = loaded(&[])?;
    reopened.load_state(&host.save_state()?)?;
    reopened.activate(44_100, 1)?;
    reopened.activate(48_000, 1)?;
    for mut host in [host, reopened] {
        // A pure third above A 220.
        let output = host.bounce(&tone(265.0, 1), &[])?.remove(0);
        assert!(crate::support::level_db(&output[24_000..], 275.0) > -16.0);
    }
    Ok(())
}
