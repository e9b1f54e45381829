//! Every kind of input is read whole.

use super::{Folder, fixture, folder_with_tone, level_at};

/// The rate and the samples of what some bytes render to.
fn render(bytes: &[u8]) -> (f64, Vec<f32>) {
    let folder = Folder::new();
    folder.put("in", bytes);
    assert_eq!(folder.warnings(&["render", "in", "out.wav"]), "");
    let (spec, samples) = folder.read("out.wav");
    (spec.sample_rate.into(), samples)
}

/// Checks the length, which may be longer by a codec's last block, and that the end still has the tone.
fn assert_whole(name: &str, bytes: &[u8], seconds: f64, padding_s: f64) {
    let (rate, sound) = render(bytes);
    let (length_s, end) = (sound.len() as f64 / rate, (seconds * rate) as usize);
    assert!((seconds..=seconds + padding_s).contains(&length_s), "{name} lasts {length_s} s");
    let level = level_at(&sound[end - (0.2 * rate) as usize..end], 440.0 / rate);
    assert!((level - 0.5).abs() < 0.04, "{name} ends at a level of {level}");
}

#[test]
fn each_codec_gives_its_tone_in_time() {
    for (name, padding_s) in [
        ("tone.mp3", 0.0),
        ("tone.flac", 0.0),
        ("flac.oga", 0.0),
        ("tone.ogg", 0.0),
        ("tone.opus", 0.0),
        ("aac.m4a", 0.0),
        ("alac.m4a", 0.0),
        ("alac.caf", 0.0),
        ("ima4.aifc", 0.0),
        ("ima.wav", 0.13),
        ("microsoft.wav", 0.13),
    ] {
        assert_whole(name, &fixture(name), 0.5, padding_s);
        let (rate, sound) = render(&fixture(name));
        let exact = |at: usize| 0.5 * (std::f64::consts::TAU * 440.0 * at as f64 / rate).sin() as f32;
        let worst = (2000..6000).map(|at| (sound[at] - exact(at)).abs()).fold(0.0, f32::max);
        assert!(worst < 0.08, "{name} is off by {worst}");
    }
}

#[test]
fn quiet_ima4_does_not_buzz() {
    let (rate, sound) = render(&fixture("quiet-ima4.aifc"));
    let exact = |at: usize| 0.005 * (std::f64::consts::TAU * 440.0 * at as f64 / rate).sin() as f32;
    assert!((2000..6000).all(|at| (sound[at] - exact(at)).abs() < 5e-4));
}

#[test]
fn an_mp3_without_a_length_is_read_to_its_end() {
    assert_whole("no-length.mp3", &fixture("no-length.mp3"), 3.0, 0.12);
}

#[test]
fn joined_files_are_read_whole() {
    for (first, second, seconds, padding_s) in [
        ("tone.mp3", "tone.mp3", 1.0, 0.0),
        ("tone.mp3", "no-length.mp3", 3.5, 0.12),
        ("no-length.mp3", "tone.mp3", 3.66, 0.1),
        ("tone.ogg", "tone.ogg", 1.0, 0.0),
        ("tone.opus", "tone.opus", 1.0, 0.0),
    ] {
        assert_whole(&format!("{first} and {second}"), &[fixture(first), fixture(second)].concat(), seconds, padding_s);
    }
}

#[test]
fn a_picture_between_two_mp3s_does_not_pass_for_sound() {
    let frames_of_sound = &fixture("other-rate.mp3")[400..1424];
    let tag = [b"ID3\x04\0\0\0\0\x08\x0aAPIC\0\0\x08\0\0\0", frames_of_sound].concat();
    assert_whole("a tag", &[fixture("no-length.mp3"), tag, fixture("no-length.mp3")].concat(), 6.1, 0.12);
}

#[test]
fn joined_files_that_cannot_be_one_sound_are_refused_with_the_cause() {
    let folder = Folder::new();
    for (first, second, cause) in [
        ("tone.mp3", "other-rate.mp3", "16000 Hz to 1 at 22050 Hz"),
        ("no-length.mp3", "other-rate.mp3", "sample rate or channels change"),
        ("tone.ogg", "other-rate.ogg", "16000 Hz to 1 at 22050 Hz"),
        ("tone.flac", "tone.flac", "joined"),
        ("ima.wav", "ima.wav", "joined"),
    ] {
        folder.put("in", [fixture(first), fixture(second)].concat());
        folder.refuse(&["render", "in", "out.wav"], &[cause]);
    }
}

#[test]
fn an_id3v1_tag_after_flac_is_no_damage() {
    assert_whole("a tag", &[&fixture("tone.flac")[..], b"TAG", &[b' '; 125]].concat(), 0.5, 0.0);
}

#[test]
fn big_endian_wav_is_read() {
    let samples = b"\x40\0\xc0\0\0\x01";
    let header = b"RIFX\0\0\0\x2aWAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\x1f\x40\0\0\x3e\x80\0\x02\0\x10data\0\0\0\x06";
    assert_eq!(render(&[&header[..], samples].concat()), (8000.0, vec![0.5, -0.5, 1.0 / 32_768.0]));
}

#[test]
fn adpcm_whose_step_grows_without_end_keeps_its_length() {
    let whole = fixture("microsoft.wav");
    let mut damaged = whole.to_vec();
    damaged[128..256].fill(0x88);
    assert_eq!(render(&damaged).1.len(), render(&whole).1.len());
}

#[test]
fn a_header_that_claims_a_huge_size_costs_nothing() {
    let folder = folder_with_tone();
    let (whole, huge) = (folder.bytes("in.wav"), b"\xf0\xff\xff\xff");
    for id in [b"LIST", b"id3 ", b"cue ", b"fmt "] {
        folder.put("huge.wav", [&whole[..12], id, huge, &whole[12..]].concat());
        folder.refuse(&["render", "huge.wav", "out.wav"], &["damaged"]);
    }
    // The counts of markers and of loops.
    folder.put(
        "huge.wav",
        [&whole[..36], b"cue \x04\0\0\0", huge, b"smpl\x24\0\0\0", &[0; 28], huge, &[0; 4], &whole[36..]].concat(),
    );
    folder.succeed(&["render", "huge.wav", "out.wav"]);
    assert!(folder.read("out.wav") == folder.read("in.wav"));
}
