//! `--midi`.

use super::{folder_with_tone, level_at};

/// At 60 beats a minute from its first track: E4 for half a second, and then A4 with C#5.
const MIDI: &[u8] = b"MThd\0\0\0\x06\0\x01\0\x02\0\x60MTrk\0\0\0\x0b\0\xff\x51\x03\x0f\x42\x40\0\xff\x2f\0\
    MTrk\0\0\0\x11\0\x90\x40\x7f\x30\x40\0\0\x45\x7f\0\x49\x7f\0\xff\x2f\0";

#[test]
fn the_notes_of_a_file_sound_at_their_times_in_a_render_a_stretch_and_a_model() {
    let folder = folder_with_tone();
    folder.put("notes.mid", MIDI);
    folder.succeed(&["analyze", "in.wav", "tone.sdif"]);
    for start in [&["render", "in.wav"][..], &["render", "in.wav", "--stretch=1.3"], &["synth", "tone.sdif"]] {
        let arguments =
            [start, &["out.wav", "--midi=notes.mid", "--set=midi=Chord", "--set=formant_follow=100", "--set=gain=-6"]]
                .concat();
        assert_eq!(folder.warnings(&arguments), "");
        let sound = folder.read("out.wav").1;
        let heard =
            |from: usize| [329.63, 440.0, 554.37].map(|hz| level_at(&sound[from..from + 4410], hz / 44_100.0) > 0.2);
        assert_eq!([heard(17_200), heard(24_300)], [[true, false, false], [false, true, true]], "{start:?}");
    }
}

#[test]
fn a_damaged_midi_file_is_refused_and_an_unused_one_is_named() {
    let folder = folder_with_tone();
    folder.put("notes.mid", MIDI);
    assert!(folder.warnings(&["render", "in.wav", "out.wav", "--midi=notes.mid"]).contains("--midi does nothing"));
    let impossible_frame_rate = [&MIDI[..12], b"\x80\x3c", &MIDI[14..]].concat();
    for bytes in [&MIDI[..MIDI.len() - 6], b"text", b"MThd\xff\xff\xff\xff", &impossible_frame_rate] {
        folder.put("notes.mid", bytes);
        folder.refuse(&["render", "in.wav", "out.wav", "--midi=notes.mid"], &["--midi", "notes.mid"]);
    }
}

/// A file of these tracks, in which a tick is 10 ms.
fn file_of(tracks: &[&[u8]]) -> Vec<u8> {
    let chunk = |track: &&[u8]| [b"MTrk", &(track.len() as u32 + 4).to_be_bytes(), *track, b"\0\xff\x2f\0"].concat();
    [b"MThd\0\0\0\x06\0\x01\0", &[tracks.len() as u8, 0, 50][..], &tracks.iter().flat_map(chunk).collect::<Vec<_>>()]
        .concat()
}

#[test]
fn no_other_notes_end_cuts_a_note_and_none_hangs() {
    // A4 from 0.1 to 0.7 s.
    const NOTE: &[u8] = b"\x0a\x90\x45\x7f\x3c\x80\x45\0";
    let folder = folder_with_tone();
    for (case, tracks) in [
        ("a later track's note ends as it starts", &[NOTE, b"\0\x90\x45\x7f\x0a\x80\x45\0"][..]),
        ("a later track ends all notes as it starts", &[NOTE, b"\x0a\xb0\x7b\0"]),
        ("an overlap of 10 ms", &[NOTE, b"\0\x90\x45\x7f\x0b\x90\x45\0"]),
        ("an overlap of 300 ms", &[NOTE, b"\0\x90\x45\x7f\x28\x80\x45\0"]),
        ("one note off for two note ons", &[NOTE, b"\x44\x90\x45\x7f"]),
    ] {
        folder.put("notes.mid", file_of(tracks));
        let chord = ["--midi=notes.mid", "--set=midi=Chord", "--set=formant_follow=100"];
        folder.succeed(&[&["render", "in.wav", "out.wav"][..], &chord].concat());
        let sound = folder.read("out.wav").1;
        let [during, after] = [24_000, 36_000].map(|from| level_at(&sound[from..from + 4410], 440.0 / 44_100.0));
        assert!(during > 0.2 && after < 1e-3, "{case}: {during}, then {after}");
    }
}

#[test]
fn bend_range_counts_in_a_render_a_stretch_and_a_model() {
    let folder = folder_with_tone();
    // F#4, with the wheel a quarter of the way up.
    folder.put("notes.mid", file_of(&[b"\0\x90\x42\x7f\0\xe0\0\x50"]));
    folder.succeed(&["analyze", "in.wav", "tone.sdif"]);
    for start in [&["render", "in.wav"][..], &["render", "in.wav", "--stretch=1.3"], &["synth", "tone.sdif"]] {
        let chord = ["--midi=notes.mid", "--set=midi=Chord", "--set=formant_follow=100", "--set=bend_range=12"];
        folder.succeed(&[start, &["out.wav"], &chord].concat());
        assert!(level_at(&folder.read("out.wav").1[11_025..33_075], 440.0 / 44_100.0) > 0.2, "{start:?}");
    }
}

#[test]
fn a_stray_last_byte_and_a_running_status_across_a_meta_event_change_nothing() {
    let folder = folder_with_tone();
    let plain = file_of(&[b"\x0a\x90\x45\x7f\0\xff\x01\x01a\x3c\x90\x45\0"]);
    let running = file_of(&[b"\x0a\x90\x45\x7f\0\xff\x01\x01a\x3c\x45\0"]);
    let sounds = [plain.clone(), [&plain[..], &[0]].concat(), running].map(|file| {
        folder.put("notes.mid", file);
        folder.succeed(&[
            "render",
            "in.wav",
            "out.wav",
            "--midi=notes.mid",
            "--set=midi=Chord",
            "--set=formant_follow=100",
        ]);
        folder.read("out.wav").1
    });
    assert!(level_at(&sounds[0][11_025..22_050], 440.0 / 44_100.0) > 0.2);
    assert!(sounds[1] == sounds[0] && sounds[2] == sounds[0]);
}
