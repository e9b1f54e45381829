//! `analyze`, `synth`, `inspect` and `learn`.

use std::fs;

use hound::WavReader;

use crate::{Folder, MONO};

/// A float file's length in samples, and its frequency by the rising zero crossings in its middle half.
fn length_and_hz(folder: &Folder, name: &str) -> (usize, f32) {
    let samples: Vec<f32> =
        WavReader::open(folder.0.path().join(name)).unwrap().samples().map(Result::unwrap).collect();
    let middle = &samples[samples.len() / 4..3 * samples.len() / 4];
    let crossings = middle.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    (samples.len(), crossings as f32 * 44_100.0 / middle.len() as f32)
}

#[test]
fn a_model_is_played_transposed_and_stretched() {
    let folder = Folder::new();
    folder.write_tone("in.wav", MONO, 44_100);
    for model in ["tone.sdif", "tone.SAS"] {
        folder.succeed(&["analyze", "in.wav", model]);
        folder.succeed(&["synth", model, "plain.wav"]);
        folder.succeed(&["synth", model, "moved.wav", "--set", "pitch=12", "--stretch", "2"]);
        let [plain, moved] = ["plain.wav", "moved.wav"].map(|name| length_and_hz(&folder, name));
        assert_eq!((plain.0, moved.0), (44_100, 88_200));
        assert!((plain.1 - 220.0).abs() < 2.1 && (moved.1 - 440.0).abs() < 1.1, "{plain:?} {moved:?}");
    }
}

#[test]
fn a_sound_or_a_model_is_drawn_and_summed_up() {
    let folder = Folder::new();
    folder.write_tone("in.wav", MONO, 22_050);
    folder.succeed(&["analyze", "in.wav", "tone.sdif"]);
    for input in ["in.wav", "tone.sdif"] {
        let printed = String::from_utf8(folder.succeed(&["inspect", input, "out.png"]).stdout).unwrap();
        assert!(printed.contains("220.0 Hz") && printed.contains("Vibrato: none"), "{printed}");
        assert!(fs::read(folder.0.path().join("out.png")).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_damaged_model_or_a_wrong_name_gets_one_line() {
    let folder = Folder::new();
    folder.write_tone("in.wav", MONO, 8000);
    for model in ["cut.sdif", "cut.sas"] {
        folder.succeed(&["analyze", "in.wav", model]);
        let whole = fs::read(folder.0.path().join(model)).unwrap();
        fs::write(folder.0.path().join(model), &whole[..whole.len() / 2]).unwrap();
        folder.refuse(&["synth", model, "out.wav"], &[model, "cut off"]);
    }
    folder.refuse(&["analyze", "in.wav", "out.txt"], &[".sdif or .sas"]);
    folder.refuse(&["synth", "in.wav", "out.wav"], &["no model"]);
    folder.refuse(&["inspect", "in.wav", "out.jpg"], &[".png"]);
}

#[test]
fn learn_makes_a_preset_of_a_note_that_rings_and_refuses_one_that_is_held() {
    let folder = Folder::new();
    folder.write_tone("held.wav", MONO, 44_100);
    folder.refuse(&["learn", "held.wav", "held.toml"], &["does not ring"]);
    let mut writer = hound::WavWriter::create(folder.0.path().join("pluck.wav"), MONO).unwrap();
    for time in (0..44_100).map(|index| index as f32 / 44_100.0) {
        writer
            .write_sample((2e4 * (-6.9078 * time).exp() * (std::f32::consts::TAU * 330.0 * time).sin()) as i16)
            .unwrap();
    }
    writer.finalize().unwrap();
    let printed = String::from_utf8(folder.succeed(&["learn", "pluck.wav", "pluck.toml"]).stdout).unwrap();
    assert!(printed.starts_with("330.00 Hz, decay 1.00 s"), "{printed}");
    folder.succeed(&["render", "held.wav", "out.wav", "--preset", "pluck.toml"]);
}
