//! Notes as CSV, as a MIDI file and in a project.

use midly::{MetaMessage, MidiMessage, Smf, TrackEventKind};
use sassafras_engine::Fit;
use sassafras_notes::{TempoMap, read_csv, write_csv, write_midi};

use super::*;
use crate::songs::*;

fn two_notes() -> Vec<Note> {
    let [mut first, mut second] = [Note::new(0.5, 1.25), Note::new(61.5, 62.125)];
    (first.key, first.pitch, second.gain_db, second.vibrato) = (Some(57.25), -1.5, f32::NEG_INFINITY, 50.0);
    vec![first, second]
}

#[test]
fn a_table_reads_alike_however_a_spreadsheet_has_saved_it() {
    let plain = write_csv(&two_notes());
    let utf16: Vec<u8> =
        format!("\u{feff}{}", plain.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts: [&[u8]; 6] = [
        plain.as_bytes(),
        &utf16,
        b"\xef\xbb\xbfStart;END;Key;Pitch;Gain;Vibrato\r\n0,5;1,25;57,25;-1,5;;\r\n;;;;;\r\n\r\n61,5;62,125;;;-inf;50\r\n",
        b"Ana\xefs, take 2: start of the \"verse\r\rgain (dB),end,start,vibrato,pitch,key,\r,1.25,0.5,,-1.5 st,57.25\rmute,1:02.125,1:01.5,50%",
        b"sep=,\n\"start\",\"end\",key,pitch,gain,vibrato\n\"0,5\",\"1,25\",\"57,25\",\"-1,5\"\n\"61,5\",\"62,125\",,,-INF,50\n",
        "start, end, key, pitch, gain, vibrato\n0.5, 1.25, 57.25, −1.5\n# the last note\n61.5, 62.125, , , −∞, +50\n".as_bytes(),
    ];
    for text in texts {
        let file = read_csv(text).unwrap();
        assert_eq!((file.notes, file.unknown_columns.len()), (two_notes(), 0), "{}", String::from_utf8_lossy(text));
    }
    assert_eq!(read_csv(b"start,end,pich\n0,1,2").unwrap().unknown_columns, ["pich"]);
}

#[test]
fn a_bad_cell_gets_its_line_and_column() {
    for (text, words) in [
        ("Title\r\n\r\nstart,end,pitch\r\n0,1,2\r\n\r\n1,2,up\r\n", "line 6, column 3 (pitch): it cannot be \"up\""),
        ("start;end;vibrato\n0;1;900", "line 2, column 3 (vibrato)"),
        ("end,start\n1,", "line 2, column 2 (start): it is empty"),
        ("start,end\n2,1", "line 2, column 2 (end): it has to be later"),
        ("start,end,pitch\n0,5,1,5,2", "line 2, column 4: the header has no such column"),
        ("start,end,gain\n0,1,nan", "line 2, column 3 (gain)"),
        ("start,end\n0.5,\"1,234\"", "line 2, column 2 (end)"),
        ("start,end,End", "line 1: there are two columns end"),
        ("0,1,2", "no header"),
    ] {
        let error = read_csv(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn bars_and_a_midi_file_follow_the_hosts_tempo() {
    // Two bars of 4/4 at 120, and then 3/4 at 60.
    let mut tempo = TempoMap::default();
    for tenth in 10..120 {
        let time_s = f64::from(tenth) / 10.0;
        let (beats, bpm, first, length) =
            if time_s < 4.0 { (2.0 * time_s, 120.0, 0.0, 4.0) } else { (4.0 + time_s, 60.0, 8.0, 3.0) };
        let transport = Transport {
            is_playing: true,
            position_samples: Some(tenth.into()),
            position_beats: Some(beats),
            bar_start_beats: Some(first + length * ((beats - first) / length).floor()),
            beats_per_bar: Some(length),
            tempo_bpm: Some(bpm),
        };
        tempo.follow(transport, 10.0);
    }
    let bars: Vec<_> = tempo.grid(0.0..11.0).iter().filter_map(|line| Some((line.bar?, line.time_s))).collect();
    assert_eq!(bars, [(1, 0.0), (2, 2.0), (3, 4.0), (4, 7.0), (5, 10.0)]);

    let mut notes = two_notes();
    (notes[0].end_s, notes[1].key) = (5.0, Some(60.0));
    let (bytes, mut tick, mut events) = (write_midi(&notes, &tempo), 0, Vec::new());
    for event in &Smf::parse(&bytes).unwrap().tracks[0] {
        tick += event.delta.as_int();
        events.extend(match event.kind {
            TrackEventKind::Midi {
                message: MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. },
                ..
            } => Some((tick, key.as_int().into())),
            TrackEventKind::Meta(MetaMessage::Tempo(length)) => Some((tick, length.as_int())),
            _ => None,
        });
    }
    assert_eq!(events, [(0, 500_000), (960, 56), (1920, 500_000), (7680, 1_000_000), (8640, 56)]);
}

#[test]
fn ten_minutes_fit_in_a_third_of_a_megabyte_and_damage_is_reported() {
    let (sound, notebook) = (sing(&song(1)), Notebook::default());
    let (notes, length_s) = (Track::listening_to(&sound).notes(), sound.len() as f64 / RATE);
    for round in 0..(600.0 / length_s).ceil() as u8 {
        let mut later = notes.clone();
        for note in &mut later {
            [note.start_s, note.end_s] = [note.start_s, note.end_s].map(|time_s| time_s + f64::from(round) * length_s);
            (note.pitch, note.formant, note.gain_db) = (1.234, -2.25, -3.5);
        }
        notebook.replace(&[], &later);
    }
    let text = notebook.save().unwrap();
    assert!(text.len() < 333_000, "{}", text.len());
    for damaged in [&text[..text.len() / 2], &text.replacen("1.234", "1.284", 1), ""] {
        notebook.load(Some(damaged));
        assert!(notebook.table().notes().is_empty() && notebook.take_trouble().unwrap().contains("damaged"));
    }
}

#[test]
fn the_notes_of_version_1_load() {
    let notebook = Notebook::default();
    notebook.load(Some(&include_str!("../../../tests/fixtures/notes-1.txt").replace("\r\n", "\n")));
    let mut notes = two_notes();
    (notes[0].level_db, notes[0].is_shaped, notes[0].curve) =
        (Some(-12.0), true, [Some(57.0), None, Some(57.3)].into());
    (notes[1].formant, notes[1].fit) = (2.0, Fit::Other);
    assert_eq!(notebook.table().notes(), notes);
    assert_eq!(notebook.tempo().grid(0.1..4.0)[2].bar, Some(2));
}
