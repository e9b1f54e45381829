//! `key` and `--scale`.

use std::f32::consts::TAU;
use std::fs;

use crate::{Folder, MONO, folder_with_tone};

#[test]
fn a_scala_file_replaces_scale_and_a_bad_one_is_refused_with_its_line() {
    let folder = folder_with_tone();
    fs::write(folder.0.path().join("quarter.scl"), b"! A quarter tone up\r\nCaf\xe9\r\n2\r\n950.0\r\n2/1\r\n").unwrap();
    for stretch in [&[][..], &["--stretch", "1.5"]] {
        folder.succeed(
            &[&["render", "in.wav", "out.wav", "--scale", "quarter.scl", "--set", "tune=100"], stretch].concat(),
        );
        let samples = &folder.read("out.wav").1[18_000..40_050];
        assert!(samples.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count().abs_diff(113) <= 1);
    }
    fs::write(folder.0.path().join("bad.scl"), "Bad\n2\n3/2\noctave\n").unwrap();
    folder.refuse(&["render", "in.wav", "new.wav", "--scale", "bad.scl"], &["bad.scl", "line 4", "octave"]);
    folder.refuse(&["render", "in.wav", "new.wav", "--scale", "missing.scl"], &["missing.scl"]);
}

#[test]
fn key_prints_the_key_and_the_tuning_or_says_that_it_is_unsure() {
    let folder = Folder::new();
    let (mut writer, mut phase) = (hound::WavWriter::create(folder.0.path().join("tune.wav"), MONO).unwrap(), 0.0_f32);
    for step in [0_i8, 2, 3, 5, 7, 7, 8, 7, 5, 3, 2, 3, 0, -1, 0, 3, 7, 3, 2, 0, 0] {
        for _ in 0..16_000 {
            phase = (phase + 217.5 * (f32::from(step) / 12.0).exp2() / 44_100.0).fract();
            writer.write_sample((8e3 * ((TAU * phase).sin() + 0.5 * (2.0 * TAU * phase).sin())) as i16).unwrap();
        }
    }
    writer.finalize().unwrap();
    let printed = |name| String::from_utf8(folder.succeed(&["key", name]).stdout).unwrap();
    assert_eq!(printed("tune.wav"), "A Minor, 435.0 Hz\n");
    folder.write_tone("note.wav", MONO, 44_100);
    assert!(printed("note.wav").contains("unsure"));
    folder.write_tone("empty.wav", MONO, 10);
    folder.refuse(&["key", "empty.wav"], &["no notes"]);
}

#[test]
fn a_keyboard_map_is_refused_as_what_it_is_under_any_name() {
    let folder = folder_with_tone();
    let map = "! Size\n12\n0\n127\n60\n69\n440.0\n12\n! Mapping\n0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n";
    for name in ["white.kbm", "renamed.scl"] {
        folder.put(name, map);
        folder.refuse(&["render", "in.wav", "out.wav", "--scale", name], &[name, "keyboard map"]);
    }
}
