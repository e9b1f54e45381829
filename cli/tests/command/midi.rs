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
