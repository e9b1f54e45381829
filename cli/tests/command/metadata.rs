//! Tags, pictures, markers, loops, the root note and the time stamp go with the sound.

use lofty::prelude::*;

use super::{Folder, fixture, folder_with_tone};

pub fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &words(&[body.len() as u32])[..], body, &[0][..body.len() % 2]].concat()
}

/// The body of the first chunk with this name, or with a name that is followed by its size and then by the rest.
pub fn body_of(file: &[u8], id: &[u8; 4]) -> Vec<u8> {
    let at = file.windows(4).position(|name| name == id).unwrap_or_else(|| panic!("no {}", id.escape_ascii()));
    let size = *file[at + 4..].first_chunk().unwrap();
    let size = if file.starts_with(b"FORM") { u32::from_be_bytes(size) } else { u32::from_le_bytes(size) };
    file[at + 8..][..size as usize].to_vec()
}

pub fn has(file: &[u8], text: &str) -> bool {
    file.windows(text.len()).any(|bytes| bytes == text.as_bytes())
}

const STAMP: u64 = 5_000_000_123;

/// A tone with root note A3, a loop over samples 1000 to 2999, and a marker at 22050. Some chunks follow the sound.
fn folder_with_sample() -> Folder {
    let folder = folder_with_tone();
    let (tone, mut broadcast) = (folder.bytes("in.wav"), vec![0; 602]);
    broadcast[..6].copy_from_slice(b"Take 7");
    broadcast[338..346].copy_from_slice(&STAMP.to_le_bytes());
    let chunks = [
        chunk(b"bext", &broadcast),
        tone[12..].to_vec(),
        chunk(b"smpl", &words(&[0, 0, 22_675, 57, 0, 0, 0, 1, 0, 0, 0, 1000, 2999, 0, 0])),
        chunk(b"cue ", &words(&[1, 1, 22_050, u32::from_le_bytes(*b"data"), 0, 0, 22_050])),
        chunk(b"LIST", &[b"adtl", &chunk(b"labl", b"\x01\0\0\0Chorus\0")[..]].concat()),
        chunk(b"LIST", &[b"INFO", &chunk(b"INAM", b"\xc9tude\0")[..]].concat()),
        chunk(b"iXML", b"<BWFXML/>"),
    ];
    folder.put("in.wav", chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat()));
    folder
}

/// The root note, the loop's first and last sample, the marker's position and name, and the time stamp.
fn sampler_of(wav: &[u8]) -> (Vec<u8>, Vec<u8>, Vec<u8>, bool, Vec<u8>) {
    let sampler = body_of(wav, b"smpl");
    (
        sampler[12..20].into(),
        sampler[44..52].into(),
        body_of(wav, b"cue ")[24..].into(),
        has(wav, "Chorus"),
        body_of(wav, b"bext")[338..346].into(),
    )
}

#[test]
fn a_file_that_replaces_itself_keeps_all_with_positions_scaled_and_the_root_moved() {
    let folder = folder_with_sample();
    assert_eq!(folder.warnings(&["render", "in.wav", "in.wav", "--stretch", "2", "--set", "pitch=7.5"]), "");
    let file = folder.bytes("in.wav");
    assert_eq!(
        sampler_of(&file),
        (words(&[64, 1 << 31]), words(&[2000, 5999]), words(&[44_100]), true, STAMP.to_le_bytes().into())
    );
    assert_eq!((body_of(&file, b"INAM"), body_of(&file, b"iXML")), (b"\xc9tude\0".into(), b"<BWFXML/>".into()));
    assert!(has(&file, "Take 7"));
}

#[test]
fn aiff_and_flac_keep_what_they_can_and_one_line_names_the_rest() {
    let folder = folder_with_sample();
    for name in ["out.aiff", "out.flac"] {
        let warning = folder.warnings(&["render", "in.wav", name]);
        assert!(warning.lines().count() == 1 && warning.contains("iXML") && warning.contains("BWF"), "{warning}");
        assert_eq!(folder.warnings(&["render", name, "back.wav"]), "");
        assert_eq!(sampler_of(&folder.bytes("back.wav")), sampler_of(&folder.bytes("in.wav")), "{name}");
        assert!(has(&folder.bytes("back.wav"), "Étude"), "{name}");
    }
    // Base note 57, and a forward loop between the markers 2 and 3.
    assert_eq!(body_of(&folder.bytes("out.aiff"), b"INST")[..14], [57, 0, 0, 127, 1, 127, 0, 0, 0, 1, 0, 2, 0, 3]);
    assert!(
        ["LOOPSTART=1000", "LOOPLENGTH=2000", "CHAPTER000=00:00:00.500"]
            .iter()
            .all(|field| has(&folder.bytes("out.flac"), field))
    );
}

#[test]
fn tags_and_cover_art_go_from_every_format_into_every_other() {
    let folder = Folder::new();
    for (input, has_cover, has_own_field) in [
        ("tone.mp3", true, true),
        ("tone.flac", true, true),
        ("aac.m4a", true, false),
        ("tone.ogg", false, true),
        ("tone.opus", false, true),
        ("alac.caf", false, true),
    ] {
        folder.put(input, fixture(input));
        for output in ["out.wav", "out.aiff", "out.flac"] {
            assert_eq!(folder.warnings(&["render", input, output]), "", "{input} to {output}");
            assert_eq!(folder.warnings(&["render", output, output]), "", "{input} to {output}");
            let file = lofty::read_from_path(folder.0.path().join(output)).unwrap();
            let tag = file.primary_tag().unwrap();
            assert_eq!(
                (tag.title().as_deref(), tag.artist().as_deref()),
                (Some("Étude 音"), Some("Tone")),
                "{input} to {output}"
            );
            assert_eq!(
                tag.pictures().iter().filter(|picture| picture.data().starts_with(b"\x89PNG")).count(),
                usize::from(has_cover),
                "{input} to {output}"
            );
            assert_eq!(has(&folder.bytes(output), "TAKE"), has_own_field, "{input} to {output}");
        }
    }
}

/// The tone, with these chunks before it.
fn folder_with_chunks(chunks: &[Vec<u8>]) -> Folder {
    let folder = folder_with_tone();
    folder.put("in.wav", chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..], &folder.bytes("in.wav")[12..]].concat()));
    folder
}

/// An ID3 tag of short text frames.
fn id3(frames: &[(&str, &str)]) -> Vec<u8> {
    let frame = |(id, text): &(&str, &str)| {
        [id.as_bytes(), &[0, 0, 0, text.len() as u8 + 1, 0, 0, 3], text.as_bytes()].concat()
    };
    let body: Vec<u8> = frames.iter().flat_map(frame).collect();
    chunk(b"id3 ", &[b"ID3\x04\0\0\0\0\0", &[body.len() as u8][..], &body].concat())
}

#[test]
fn a_loudness_is_kept_only_with_the_sound_that_it_measures() {
    let mut broadcast = vec![0; 602];
    broadcast[346] = 2;
    broadcast[412..414].copy_from_slice(&(-2300_i16).to_le_bytes());
    let folder = folder_with_chunks(&[chunk(b"bext", &broadcast), id3(&[("TXXX", "REPLAYGAIN_TRACK_GAIN\0-3.10 dB")])]);
    for (gain, loudness, is_kept) in [("gain=0", -2300, true), ("gain=-12", i16::MAX, false)] {
        let warnings = folder.warnings(&["render", "in.wav", "out.wav", "--set", gain]);
        let file = folder.bytes("out.wav");
        assert_eq!(body_of(&file, b"bext")[412..414], loudness.to_le_bytes());
        assert_eq!((has(&file, "REPLAYGAIN"), warnings.contains("loudness")), (is_kept, !is_kept), "{warnings}");
    }
}

#[test]
fn the_key_moves_with_pitch_or_is_dropped_between_two_keys() {
    let folder = folder_with_chunks(&[id3(&[("TKEY", "Am")])]);
    assert_eq!(folder.warnings(&["render", "in.wav", "out.flac", "--set=pitch=2"]), "");
    assert!(has(&folder.bytes("out.flac"), "KEY=Bm"));
    assert!(folder.warnings(&["render", "in.wav", "out.flac", "--set=pitch=0.5"]).contains("the key"));
    assert!(!has(&folder.bytes("out.flac"), "KEY="));
}

#[test]
fn adm_times_outlive_a_transposition_and_not_a_stretch() {
    let folder = folder_with_chunks(&[chunk(b"axml", b"<audioObject duration=\"00:00:01.00000\"/>")]);
    for (option, is_kept) in [("--set=pitch=2", true), ("--stretch=2", false)] {
        let warnings = folder.warnings(&["render", "in.wav", "out.wav", option]);
        assert_eq!((has(&folder.bytes("out.wav"), "audioObject"), warnings.contains("ADM")), (is_kept, !is_kept));
    }
}

#[test]
fn text_that_is_not_utf_8_is_windows_1252() {
    let folder =
        folder_with_chunks(&[chunk(b"LIST", &[b"INFO", &chunk(b"INAM", b"Don\x92t \x80 \xe9\0")[..]].concat())]);
    folder.succeed(&["render", "in.wav", "out.flac"]);
    assert!(has(&folder.bytes("out.flac"), "TITLE=Don’t € é"));
}

#[test]
fn an_id3_tag_with_a_checksum_and_restrictions_is_written_as_a_plain_one() {
    let head = b"ID3\x04\0\x40\0\0\0\x1b\0\0\0\x0e\x01\x30\x05\0\0\0\0\0\x01\0";
    let folder = folder_with_chunks(&[chunk(b"id3 ", &[&head[..], b"TKEY\0\0\0\x03\0\0\x03Am"].concat())]);
    folder.succeed(&["render", "in.wav", "out.wav"]);
    assert!(body_of(&folder.bytes("out.wav"), b"id3 ").starts_with(b"ID3\x04\0\0\0\0\0\x0dTKEY"));
}
