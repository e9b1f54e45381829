//! MIDI Out, and notes in a saved project.

use anyhow::Result;
use sassafras_tools::host::{Change, Host};
use serde_json::Value;

use crate::support::{active, framed, loaded, tone};

fn sent(host: &Host) -> Vec<(u16, bool)> {
    host.sent_notes.iter().map(|note| (note.key, note.is_on)).collect()
}

#[test]
fn midi_out_sends_the_notes_in_time_with_the_sound() -> Result<()> {
    let song =
        vec![[vec![0.0; 24_000], tone(220.0, 1).remove(0), tone(330.0, 1).remove(0), vec![0.0; 24_000]].concat()];
    let mut host = active(1, &[("MIDI Out", "On"), ("Pitch", "2")])?;
    host.bounce(&song, &[])?;
    assert_eq!(sent(&host), [(59, true), (59, false), (66, true), (66, false)]);
    let latency = host.latency_samples()?;
    for (note, sample) in host.sent_notes.iter().zip([24_000, 72_000, 72_000, 120_000]) {
        assert!(note.sample.abs_diff(sample + latency) < 1700, "{note:?}");
    }
    let mut host = active(1, &[])?;
    host.bounce(&song, &[])?;
    assert_eq!(sent(&host), []);
    Ok(())
}

#[test]
fn no_note_is_left_hanging() -> Result<()> {
    let interruptions: [fn(&mut Host) -> Result<()>; 5] = [
        |host| host.reset(),
        |host| host.activate(44_100, 1),
        |host| host.activate(4_000, 1),
        |host| host.type_in("MIDI Out", "Off"),
        |host| host.type_in("Bypass", "On"),
    ];
    for interrupt in interruptions {
        let mut host = active(1, &[("MIDI Out", "On")])?;
        host.play(&tone(220.0, 1), &[], 512)?;
        assert_eq!(sent(&host), [(57, true)]);
        interrupt(&mut host)?;
        host.play(&vec![vec![0.0; 24_000]], &[], 512)?;
        assert_eq!(sent(&host), [(57, false)]);
    }
    Ok(())
}

#[test]
fn notes_pass_through_as_late_as_the_sound_unless_midi_out_is_on() -> Result<()> {
    let (notes, silence) = ([Change::note_on(1000, 40), Change::note_off(9000, 40)], vec![vec![0.0; 24_000]]);
    for settings in [&[][..], &[("Mode", "Live"), ("MIDI", "Pitch")], &[("MIDI Out", "On"), ("Bypass", "On")]] {
        let mut host = active(1, settings)?;
        host.play(&silence, &notes, 97)?;
        let latency = host.latency_samples()?;
        assert_eq!(sent(&host), [(40, true), (40, false)]);
        assert!(host.sent_notes.iter().map(|note| note.sample - latency).eq([1000, 9000]));
    }
    let mut host = active(1, &[("MIDI Out", "On")])?;
    host.play(&silence, &notes, 97)?;
    assert_eq!(sent(&host), []);
    Ok(())
}

#[test]
fn no_note_that_has_passed_through_is_left_hanging() -> Result<()> {
    let interruptions: [fn(&mut Host) -> Result<()>; 3] =
        [|host| host.reset(), |host| host.activate(44_100, 1), |host| host.type_in("MIDI Out", "On")];
    for interrupt in interruptions {
        let (mut host, silence) = (active(1, &[])?, vec![vec![0.0; 24_000]]);
        // The second note is still on its way.
        host.play(&silence, &[Change::note_on(0, 40), Change::note_on(23_000, 41)], 512)?;
        assert_eq!(sent(&host), [(40, true)]);
        interrupt(&mut host)?;
        host.play(&silence, &[], 512)?;
        assert_eq!(sent(&host), [(40, false)]);
    }
    Ok(())
}

#[test]
fn damage_in_the_notes_or_the_frozen_sound_spares_the_other_and_the_parameters() -> Result<()> {
    let mut state: Value = serde_json::from_str(include_str!("../fixtures/state-frozen-1.json"))?;
    state["fields"]["~notes"] = include_str!("../fixtures/notes-1.txt").replace("\r\n", "\n").into();
    state["fields"]["pitch"] = "3".into();
    let whole = format!(r#"{{"version":"0.2.0","params":{},"fields":{}}}"#, state["params"], state["fields"]);
    for (damaged, spared) in [("~notes", "~frozen"), ("~frozen", "~notes")] {
        let (mut host, mut bytes) = (loaded(&[])?, whole.clone().into_bytes());
        bytes[whole.find(damaged).expect("it has both") + 40..][..4].copy_from_slice(b"\"\xff\0}");
        host.load_state(&framed(&bytes))?;
        let saved: Value = serde_json::from_slice(&host.save_state()?[8..])?;
        assert_eq!([&saved["fields"][damaged], &saved["fields"][spared]], [&Value::Null, &state["fields"][spared]]);
        assert_eq!(host.shown("Pitch")?, "3.00 st");
    }
    Ok(())
}
