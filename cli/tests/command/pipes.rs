//! `-` for standard input and output.

use std::io::{Read, Write};
use std::process::{Output, Stdio};

use super::{Folder, fixture, folder_with_tone};

fn pipe(folder: &Folder, arguments: &[&str], input: Vec<u8>) -> Output {
    let mut child =
        folder.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let feeder = std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    _ = feeder.join().unwrap();
    output
}

#[test]
fn a_pipe_gives_what_a_file_does_whatever_length_its_header_states() {
    let folder = folder_with_tone();
    folder.succeed(&["render", "in.wav", "out.wav", "--set", "pitch=7"]);
    let file = folder.bytes("out.wav");
    for size in [u32::MAX, 0x7fff_f000, 0, 2000, 88_200, 1_000_000] {
        let mut input = folder.bytes("in.wav");
        input[40..44].copy_from_slice(&size.to_le_bytes());
        let output = pipe(&folder, &["render", "-", "-", "--set", "pitch=7"], input);
        assert!(output.status.success() && output.stderr.is_empty(), "{size}: {}", output.stderr.escape_ascii());
        assert_eq!(output.stdout[36..44], *b"data\xff\xff\xff\xff");
        assert!(output.stdout[44..] == file[file.len() - 88_200..], "{size}");
    }
}

#[test]
fn compressed_files_can_be_piped_and_a_chunk_after_the_sound_is_not_played() {
    let folder = folder_with_tone();
    for name in ["tone.mp3", "tone.flac", "tone.ogg"] {
        assert!(pipe(&folder, &["render", "-", "out.wav"], fixture(name)).status.success(), "{name}");
        assert_eq!(folder.read("out.wav").1.len(), 8000);
    }
    let output =
        pipe(&folder, &["render", "-", "out.wav"], [&folder.bytes("in.wav")[..], b"iXML\x04\0\0\0text"].concat());
    assert!(String::from_utf8(output.stderr).unwrap().contains("what follows the sound"));
    assert_eq!(folder.read("out.wav").1.len(), 44_100);
}

#[test]
fn what_a_pipe_cannot_give_is_refused_with_the_cause() {
    let folder = folder_with_tone();
    let huge = b"RIFF\xff\xff\xff\xffWAVELIST\xf0\xff\xff\xff".to_vec();
    for (option, input, cause) in [
        ("--duration=2", folder.bytes("in.wav"), "has to be a file"),
        ("--stretch=2", huge, "64 MiB"),
        ("--sidechain=-", vec![], "only once"),
    ] {
        let output = pipe(&folder, &["render", "-", "out.wav", option], input);
        assert!(!output.status.success() && String::from_utf8(output.stderr).unwrap().contains(cause), "{option}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = folder_with_tone();
    let mut child = folder
        .command(&["render", "in.wav", "-", "--stretch=100"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}
