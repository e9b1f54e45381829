//! `notes` and `render --notes`.

use std::f32::consts::TAU;

use sassafras_cli::midi::read_midi;
use sassafras_cli::notes::read_notes;
use sassafras_engine::Midi;

use crate::{Folder, MONO};

/// Keys 57, 60 and 64, for half a second each, in every channel.
fn folder_with_tune(channels: u16, sample_rate: u32) -> Folder {
    let (folder, mut phase) = (Folder::new(), 0.0_f32);
    let spec = hound::WavSpec { channels, sample_rate, ..MONO };
    let mut writer = hound::WavWriter::create(folder.0.path().join("in.wav"), spec).unwrap();
    for key in [57.0_f32, 60.0, 64.0].into_iter().flat_map(|key| std::iter::repeat_n(key, sample_rate as usize / 2)) {
        phase = (phase + 440.0 * ((key - 69.0) / 12.0).exp2() / sample_rate as f32).fract();
        let sample = (8e3 * ((TAU * phase).sin() + 0.5 * (2.0 * TAU * phase).sin())) as i16;
        (0..channels).for_each(|_| writer.write_sample(sample).unwrap());
    }
    writer.finalize().unwrap();
    folder
}

/// Each note's start in twentieths of a second, and its key in tenths.
fn notes_of(folder: &Folder, name: &str) -> Vec<(f64, f32)> {
    folder.succeed(&["notes", name, "found.csv"]);
    let notes = read_notes(&folder.0.path().join("found.csv")).unwrap().0;
    notes.iter().map(|note| ((20.0 * note.start_s).round(), (10.0 * note.key.unwrap()).round())).collect()
}

#[test]
fn an_edit_of_the_table_comes_out_in_any_format_and_stretched() {
    for (channels, sample_rate) in [(1, 44_100), (4, 16_000), (2, 96_000)] {
        let folder = folder_with_tune(channels, sample_rate);
        assert_eq!(notes_of(&folder, "in.wav"), [(0.0, 570.0), (10.0, 600.0), (20.0, 640.0)]);
        folder.put("edits.csv", "Verse\r\nStart;End;Key;Pitch\r\n0,5;1;60;1,5\r\n");
        assert_eq!(folder.warnings(&["render", "in.wav", "out.wav", "--notes", "edits.csv"]), "");
        assert_eq!(notes_of(&folder, "out.wav"), [(0.0, 570.0), (10.0, 615.0), (20.0, 640.0)]);
        folder.succeed(&["render", "in.wav", "out.wav", "--notes", "edits.csv", "--stretch", "2"]);
        assert_eq!(notes_of(&folder, "out.wav"), [(0.0, 570.0), (20.0, 615.0), (40.0, 640.0)]);
    }
}

#[test]
fn a_table_without_edits_or_with_stale_ones_changes_nothing_and_says_so() {
    let folder = folder_with_tune(1, 44_100);
    folder.succeed(&["notes", "in.wav", "plain.csv"]);
    folder.put("stale.csv", "start,end,key,pitch\n0.5,1,62,3\n");
    for (table, words) in [("plain.csv", "edits no note"), ("stale.csv", "the first at 0.5 s")] {
        assert!(folder.warnings(&["render", "in.wav", "out.wav", "--notes", table]).contains(words));
        assert!(folder.read("out.wav") == folder.read("in.wav"));
    }
}

#[test]
fn the_notes_go_into_a_midi_file_and_bad_files_are_refused() {
    let folder = folder_with_tune(1, 44_100);
    folder.succeed(&["notes", "in.wav", "tune.MID"]);
    let struck =
        read_midi(&folder.0.path().join("tune.MID")).unwrap().into_iter().filter_map(|timed| match timed.message {
            Midi::NoteOn { key, .. } => Some(((20.0 * timed.time_s).round(), key)),
            _ => None,
        });
    assert_eq!(struck.collect::<Vec<_>>(), [(0.0, 57), (10.0, 60), (20.0, 64)]);
    folder.put("bad.csv", "start,end,gain\n0,1,loud\n");
    folder.refuse(&["render", "in.wav", "out.wav", "--notes", "bad.csv"], &["bad.csv", "line 2, column 3", "loud"]);
    folder.refuse(&["render", "in.wav", "out.wav", "--notes", "tune.MID"], &["MIDI file"]);
    folder.refuse(&["notes", "in.wav", "out.wav"], &[".csv", ".mid"]);
    folder.refuse(&["notes", "missing.wav", "out.csv"], &["missing.wav"]);
}
