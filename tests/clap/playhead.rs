//! Freeze, notes and the transport: what the host and the playhead tell each other.

use anyhow::Result;
use sassafras_engine::{Engine, Setting, Settings};
use sassafras_tools::Sound;
use sassafras_tools::host::{Change, Host, MAX_BLOCK_SAMPLES};

use crate::support::{RATE_HZ, active, error_db, level_db, tone};

const SECOND: usize = RATE_HZ as usize;
/// Two notes whose lowest harmonics are far apart.
const OLD_HZ: f64 = 200.0;
const NEW_HZ: f64 = 290.0;

/// Checks that the last quarter of a second holds one note at the level of [`tone`], and not the other.
#[track_caller]
fn assert_ends_on(output: &Sound, pitch_hz: f64) {
    let end = &output[0][output[0].len() - SECOND / 4..];
    let against_tone_db = |hz: f64| level_db(end, hz) - level_db(&tone(hz, 1)[0], hz);
    let (heard_db, other_db) = (against_tone_db(pitch_hz), against_tone_db(OLD_HZ + NEW_HZ - pitch_hz));
    assert!(
        heard_db.abs() < 2.0 && other_db < -30.0,
        "{heard_db} dB at {pitch_hz} Hz, {other_db} dB at the other note"
    );
}

/// An instance that has played the old note from the song's start, and had a parameter set half way through it.
fn after_old_note(retrigger: &str, name: &str, text: &str) -> Result<Host> {
    let mut host = active(1, &[("Retrigger", retrigger)])?;
    host.locate(0);
    let change = host.change(SECOND / 2 + 6000, name, text)?;
    host.play(&tone(OLD_HZ, 1), &[change], 512)?;
    Ok(host)
}

#[test]
fn a_frozen_note_outlasts_the_input_and_the_host_is_told() -> Result<()> {
    let mut host = after_old_note("Off", "Freeze", "On")?;
    assert_ends_on(&host.play(&vec![vec![0.0; 5 * SECOND]], &[], 512)?, OLD_HZ);
    assert_eq!(host.tail_samples()?, None);

    let release = [host.change(0, "Freeze", "Off")?, host.change(0, "Catch Up", "On")?];
    let output = host.play(&vec![vec![0.0; SECOND]], &release, 512)?;
    assert!(output[0][SECOND / 2..].iter().all(|sample| sample.abs() < 1e-4), "it sounds on after catching up");
    assert!(host.tail_samples()?.is_some());
    Ok(())
}

#[test]
fn only_the_start_of_a_midi_note_retriggers() -> Result<()> {
    for (retrigger, event, expected_hz) in [
        ("Note", Change::note_on(10_000, 60), NEW_HZ),
        ("Note", Change::note_off(10_000, 60), OLD_HZ),
        ("Off", Change::note_on(10_000, 60), OLD_HZ),
    ] {
        let mut host = after_old_note(retrigger, "Freeze", "On")?;
        assert_ends_on(&host.play(&tone(NEW_HZ, 1), &[event], 512)?, expected_hz);
    }
    Ok(())
}

#[test]
fn a_note_lands_on_its_sample_at_any_block_size() -> Result<()> {
    const NOTES: [usize; 3] = [20_011, 23_000, 37_777];
    let input = tone(217.0, 2);
    let speed = Setting::Speed.declaration();
    let settings = Settings::default()
        .with(Setting::Speed, speed.denormalize(speed.normalize(50.0)))
        .with(Setting::Retrigger, Setting::Retrigger.declaration().parse("Note")?);
    let (mut engine, mut expected, mut start) = (Engine::new(RATE_HZ as f32, 2)?, input.clone(), 0);
    for end in NOTES.into_iter().chain([SECOND]) {
        engine.process(&mut expected.iter_mut().map(|channel| &mut channel[start..end]).collect::<Vec<_>>(), &settings);
        engine.receive(sassafras_engine::Midi::NoteOn { key: 60, velocity: 100.0 / 127.0 });
        start = end;
    }
    for block_samples in [1, 97, MAX_BLOCK_SAMPLES] {
        let mut host = active(2, &[("Speed", "50"), ("Retrigger", "Note")])?;
        // Automation makes the framework split the block before a note.
        let mut events = vec![host.change(19_000, "Gain", "0")?];
        events.extend(NOTES.map(|sample| Change::note_on(sample, 60)));
        let error_db = error_db(&host.play(&input, &events, block_samples)?, &expected);
        assert!(error_db < -100.0, "blocks of {block_samples}: {error_db} dB");
    }
    Ok(())
}

#[test]
fn a_transport_jump_returns_to_live_unless_frozen() -> Result<()> {
    for (name, text, expected_hz) in [("Speed", "10", NEW_HZ), ("Freeze", "On", OLD_HZ)] {
        let mut host = after_old_note("Off", name, text)?;
        host.play(&tone(NEW_HZ, 1), &[], 512)?;
        host.locate(0);
        assert_ends_on(&host.play(&tone(NEW_HZ, 1), &[], 512)?, expected_hz);
    }
    Ok(())
}

#[test]
fn a_block_split_by_automation_is_no_jump() -> Result<()> {
    let mut host = after_old_note("Off", "Speed", "10")?;
    let automation = (1..40).map(|step| host.change(1001 * step, "Gain", "0")).collect::<Result<Vec<_>>>()?;
    assert_ends_on(&host.play(&tone(NEW_HZ, 1), &automation, MAX_BLOCK_SAMPLES)?, OLD_HZ);
    Ok(())
}

#[test]
fn the_hosts_beats_and_bars_retrigger() -> Result<()> {
    // The song's second second holds two beats, and the next bar starts with its third.
    for (retrigger, expected_hz) in [("Beat", NEW_HZ), ("Bar", OLD_HZ)] {
        let mut host = after_old_note(retrigger, "Freeze", "On")?;
        assert_ends_on(&host.play(&tone(NEW_HZ, 1), &[], 512)?, expected_hz);
        assert_ends_on(&host.play(&tone(NEW_HZ, 1), &[], 512)?, NEW_HZ);
    }
    Ok(())
}

#[test]
fn a_transport_event_within_a_block_is_no_jump() -> Result<()> {
    let mut host = after_old_note("Off", "Speed", "10")?;
    let mut events: Vec<_> = (1..30).map(|step| Change::transport(1511 * step)).collect();
    events.extend((1..40).map(|step| host.change(1001 * step, "Gain", "0")).collect::<Result<Vec<_>>>()?);
    assert_ends_on(&host.play(&tone(NEW_HZ, 1), &events, MAX_BLOCK_SAMPLES)?, OLD_HZ);
    Ok(())
}

#[test]
fn bars_are_the_hosts_own_after_a_pickup_also_in_a_split_block() -> Result<()> {
    // After a pickup of two and a half beats, bars start at 1.25 and 3.25 s. Counted from zero, one would at 2 s.
    let mut host = active(1, &[("Retrigger", "Bar"), ("Freeze", "On")])?;
    host.set_pickup(2.5);
    host.locate(0);
    let automation = (1..90).map(|step| host.change(500 * step, "Gain", "0")).collect::<Result<Vec<_>>>()?;
    for (played_hz, held_hz) in [(OLD_HZ, OLD_HZ), (NEW_HZ, NEW_HZ), (OLD_HZ, NEW_HZ), (OLD_HZ, OLD_HZ)] {
        assert_ends_on(&host.play(&tone(played_hz, 1), &automation, 1100)?, held_hz);
    }
    Ok(())
}
