//! `render --out-dir`.

use std::fs;

use super::{MONO, assert_scaled, folder_with_tone};

#[test]
fn a_bad_file_and_a_shared_name_do_not_stop_the_rest() {
    let folder = folder_with_tone();
    folder.write_tone("IN.aiff", MONO, 10);
    folder.write_tone("take.2.wav", MONO, 500);
    fs::write(folder.0.path().join("bad.wav"), "This is text.").unwrap();
    let output =
        folder.run(&["render", "bad.wav", "in.wav", "IN.aiff", "take.2.wav", "--out-dir=a/b", "--set=gain=-20"]);
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 3), "{message}");
    assert!(["bad.wav", "\"IN.aiff\" is left out", "2 of 4"].iter().all(|word| message.contains(word)), "{message}");
    assert_eq!(fs::read_dir(folder.0.path().join("a/b")).unwrap().count(), 2);
    for name in ["in.wav", "take.2.wav"] {
        assert_scaled(&folder.read(&format!("a/b/{name}")).1, &folder.read(name).1, 0.1);
    }
}

#[test]
fn a_batch_never_replaces_an_input() {
    let folder = folder_with_tone();
    folder.refuse(&["render", "in.wav", "--out-dir", "."], &["in.wav", "is the input"]);
    folder.succeed(&["render", "in.wav", "--out-dir", ".", "--format", "flac"]);
    assert!(fs::read(folder.0.path().join("in.flac")).unwrap().starts_with(b"fLaC"));
    folder.refuse(&["render", "in.wav", "in.flac", "out.wav"], &["--out-dir"]);
}

#[test]
fn wildcards_that_the_shell_leaves_are_expanded_and_never_name_an_output() {
    let folder = folder_with_tone();
    ["take [1] é.WAV", "take 1.wav", "._take 1.wav", "take.aiff"]
        .iter()
        .for_each(|name| folder.write_tone(name, MONO, 10));
    folder.refuse(&["render", "take*.wav", "in.wav"], &["--out-dir"]);
    folder.refuse(&["render", "*.mp3", "--out-dir=a"], &["no file matches", "*.mp3"]);
    for (pattern, out, count) in [("*.wav", "a", 3), ("take [1] ?.wav", "b", 1), ("a/take*", "c", 2)] {
        folder.succeed(&["render", pattern, "--out-dir", out]);
        assert_eq!(fs::read_dir(folder.0.path().join(out)).unwrap().count(), count, "{pattern}");
    }
}
