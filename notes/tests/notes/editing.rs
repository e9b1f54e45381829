//! Edits, as they sound and as they are kept.

use sassafras_engine::{Fit, Setting};
use sassafras_notes::{join, split};

use super::*;
use crate::songs::*;

const KEYS: [f64; 4] = [57.2, 59.0, 60.8, 57.0];

/// Each note is at its key from 70 ms after its start to as long before its end.
#[track_caller]
fn assert_sings(sound: &[f32], keys: &[f64], skipped: usize) {
    for note in legato(keys).iter().skip(skipped) {
        for (from_s, to_s) in [(0.07, 0.2), (0.2, 0.4), (0.4, 0.53)] {
            let off = off_by(sound, note.start_s + from_s, note.start_s + to_s, note.key);
            assert!(off.abs() < 0.03, "{} is off by {off} at {from_s}", note.key);
        }
    }
}

fn edited() -> (Track, Vec<f32>) {
    let sound = sing(&legato(&KEYS));
    let track = Track::listening_to(&sound);
    track.edit(1, |note| note.pitch = 4.5);
    track.notebook.listen(false);
    (track, sound)
}

const EDITED: [f64; 4] = [KEYS[0], KEYS[1] + 4.5, KEYS[2], KEYS[3]];

#[test]
fn an_edit_sounds_in_every_mode_and_from_the_middle_of_its_note_without_a_click() {
    let (mut track, sound) = edited();
    for (control, value) in [(Setting::Mode, 0.0), (Setting::Mode, 1.0), (Setting::Monitor, 1.0)] {
        let settings = Settings::default().with(control, value);
        track.engine.restart();
        let output = track.play(&sound, 0.0, settings);
        assert_sings(&output, &EDITED, 0);
        let sharpest =
            |sound: &[f32]| sound.windows(3).map(|near| (near[0] - 2.0 * near[1] + near[2]).abs()).fold(0.0, f32::max);
        assert!(sharpest(&output) < 2.0 * sharpest(&sound));

        let looped = track.play(&sound, 1.3, settings);
        assert!(off_by(&looped, 1.45, 1.63, EDITED[1]).abs() < 0.05);
        assert_sings(&looped, &EDITED, 2);
    }
}

#[test]
fn a_saved_edit_bounces_to_the_same_bits_in_other_blocks_and_without_edits_nothing_changes() {
    let ((mut track, sound), mut other) = (edited(), Track::new());
    other.notebook.load(track.notebook.save().as_deref());
    other.block_samples = 77;
    assert_eq!(other.notes(), track.notes());
    track.engine.reset();
    assert_eq!(track.play(&sound, 0.0, Settings::default()), other.play(&sound, 0.0, Settings::default()));

    track.edit(1, |note| note.pitch = 0.0);
    track.engine.reset();
    let settings = Settings::default().with(Setting::Tune, 80.0);
    assert_eq!(track.play(&sound, 0.0, settings), Track::new().play(&sound, 0.0, settings));
}

#[test]
fn tune_leaves_an_edited_note_alone_and_a_voice_follows_it() {
    let (mut track, sound) = edited();
    assert_sings(
        &track.play(&sound, 0.0, Settings::default().with(Setting::Tune, 100.0).with(Setting::TuneTime, 10.0)),
        &[57.0, 63.5, 61.0, 57.0],
        0,
    );
    track.edit(1, |note| note.pitch = 5.0);
    let thirds =
        [(Setting::Scale, 1.0), (Setting::Voice1, 2.0), (Setting::Voice1Level, 12.0), (Setting::VoiceSpread, 0.0)];
    let output = track.play(
        &sound,
        0.0,
        thirds.iter().fold(Settings::default(), |settings, (control, value)| settings.with(*control, *value)),
    );
    assert!(off_by(&output, 1.25, 1.6, 67.0).abs() < 0.03, "a third above E is G");
}

#[test]
fn gain_formant_and_vibrato_change_their_note_alone() {
    let mut song = legato(&[55.0, 59.0, 62.0, 55.0, 59.0]);
    song[2].vibrato = 0.5;
    let sound = sing(&song);
    let mut track = Track::listening_to(&sound);
    track.edit(0, |note| note.gain_db = f32::NEG_INFINITY);
    track.edit(2, |note| (note.gain_db, note.vibrato) = (-6.0, 0.0));
    track.edit(4, |note| note.formant = 7.0);
    let output = track.play(&sound, 0.0, Settings::default());
    let db = |index: usize, of: fn(&[f32]) -> f32| {
        let power = |sound: &[f32]| {
            sound[at(song[index].start_s + 0.1)..at(song[index].end_s - 0.1)].windows(2).map(of).sum::<f32>()
        };
        10.0 * (power(&output) / power(&sound)).log10()
    };
    let (level, treble) =
        (|index| db(index, |pair| pair[0].powi(2)), |index| db(index, |pair| (pair[0] - pair[1]).powi(2)));
    assert!(level(0) < -80.0 && level(1).abs() < 0.1 && (level(2) + 6.0).abs() < 0.3 && level(4).abs() < 0.5);
    assert!(treble(3).abs() < 0.1 && treble(4) > 1.5, "{}", treble(4));
    let swing = |sound: &[f32]| {
        (0..6)
            .map(|step| 2.0 + 0.025 * f64::from(step))
            .map(|at| off_by(sound, at, at + 0.07, 62.0).abs())
            .fold(0.0, f64::max)
    };
    assert!(swing(&sound) > 0.35 && swing(&output) < 0.12, "{}", swing(&output));
}

#[test]
fn hearing_again_refreshes_the_notes_and_keeps_edits_splits_and_joins() {
    let (mut track, sound) = edited();
    let notes = track.notes();
    track.notebook.replace(&notes[..1], &split(&notes[0], 0.8).unwrap());
    track.notebook.listen(true);
    let before = track.notes();
    for from_s in [0.0, 0.9, 2.0] {
        track.play(&sound, from_s, Settings::default());
    }
    assert_eq!((&track.notes()[..3], track.notes().len()), (&before[..3], 5));

    track.notebook.replace(&before[..2], &[join(&before[..2]).unwrap()]);
    track.play(&sing(&legato(&[KEYS[0], KEYS[1], KEYS[2], 65.0, 64.0])), 0.0, Settings::default());
    let keys: Vec<_> = track.notes().iter().map(|note| (note.key.unwrap().round(), note.pitch)).collect();
    assert_eq!(keys, [(57.0, 0.0), (59.0, 4.5), (61.0, 0.0), (65.0, 0.0), (64.0, 0.0)]);
}

#[test]
fn an_edit_over_another_note_is_stale_and_silent_until_its_note_is_back() {
    let (mut track, sound) = edited();
    let other = [57.2, 60.0, 61.5, 57.0];
    for _ in 0..2 {
        assert_sings(&track.play(&sing(&legato(&other)), 0.0, Settings::default()), &other, 0);
        assert_eq!(track.notes()[1].fit, Fit::Other);
    }
    track.play(&sound, 0.0, Settings::default());
    assert_eq!(track.notes()[1].fit, Fit::Same);

    // A pass with the track muted must not cost the next bounce its edits.
    track.play(&vec![0.0; sound.len()], 0.0, Settings::default());
    assert_eq!(track.notes()[1].fit, Fit::Silence);
    assert_sings(&track.play(&sound, 0.0, Settings::default()), &EDITED, 0);
}

#[test]
fn an_edit_stays_with_its_note_at_half_speed() {
    let (mut track, sound) = edited();
    track.engine.reset();
    let output = track.play(&[&sound[..], &sound[..]].concat(), 0.0, Settings::default().with(Setting::Speed, 50.0));
    for (time_s, key) in [(1.4, EDITED[0]), (2.6, EDITED[1]), (3.8, EDITED[2])] {
        assert!(off_by(&output, time_s, time_s + 0.4, key).abs() < 0.03, "{time_s}");
    }
}
