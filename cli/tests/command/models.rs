//! `analyze`, `synth`, `inspect` and `learn`.

use std::fs;

use hound::WavReader;

use sassafras_models::{Model, Point, sdif};

use crate::{Folder, MONO, level_at};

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
        assert!(printed.contains("Pitch: 220.0 to 220.") && printed.contains("Vibrato: none"), "{printed}");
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

/// Four seconds of tracks, each given by its frequency over time, with no phases.
fn put_model(folder: &Folder, frequencies: &[&dyn Fn(f64) -> f64]) {
    let point = |hz: &dyn Fn(f64) -> f64, time_s: f64| Point {
        time_s,
        frequency_hz: hz(time_s) as f32,
        amplitude: 0.2,
        ..Point::default()
    };
    let tracks =
        frequencies.iter().map(|hz| (0..=800).map(|step| point(hz, f64::from(step) / 200.0)).collect()).collect();
    folder.put("in.sdif", sdif::write(&Model { rate_hz: 44_100, duration_s: 4.0, tracks, ..Model::default() }));
}

#[test]
fn two_partials_3_hz_apart_are_exactly_those_two_when_transposed() {
    let folder = Folder::new();
    put_model(&folder, &[&|_| 440.0, &|_| 443.0]);
    for stretch in ["--stretch=1", "--stretch=1.5"] {
        folder.succeed(&["synth", "in.sdif", "out.wav", "--set", "pitch=12", stretch]);
        let sound = &folder.read("out.wav").1[22_050..154_350];
        let levels = [880.0, 886.0].map(|hz| level_at(sound, hz / 44_100.0));
        let power = sound.iter().map(|sample| f64::from(*sample).powi(2)).sum::<f64>() * 2.0 / sound.len() as f64;
        assert!(levels.iter().all(|level| (level - 0.2).abs() < 0.005), "{levels:?}");
        assert!(((levels[0].powi(2) + levels[1].powi(2)) / power - 1.0).abs() < 1e-4, "{levels:?} of {power}");
    }
}

#[test]
fn a_models_vibrato_keeps_its_rate_when_stretched_or_frozen_and_can_be_tuned_away() {
    let folder = Folder::new();
    put_model(&folder, &[&|time| 446.0 + 11.0 * (std::f64::consts::TAU * 5.5 * time).sin()]);
    let levels = |options: &[&str], frequencies: [f64; 2]| {
        folder.succeed(&[&["synth", "in.sdif", "out.wav"], options].concat());
        frequencies.map(|hz| level_at(&folder.read("out.wav").1[66_150..110_250], hz / 44_100.0))
    };
    // A swing of twice the rate leaves 0.58 of the amplitude in the first sideband.
    for option in ["--stretch=2", "--set=speed=50", "--set=freeze=On"] {
        let [first, second] = levels(&[option], [451.5, 440.5]);
        assert!((first - 0.115).abs() < 0.025 && (second - 0.115).abs() < 0.025, "{option}: {first} {second}");
    }
    let [tuned, third] = levels(
        &["--set=tune=100", "--set=vibrato=0", "--set=voice_1=4", "--set=voice_1_level=0", "--set=voice_spread=0"],
        [440.0, 554.37],
    );
    assert!(tuned > 0.19 && third > 0.19, "{tuned} {third}");
}

#[test]
fn the_name_value_table_has_ircams_stream_and_an_older_one_is_still_read() {
    let folder = Folder::new();
    put_model(&folder, &[&|_| 440.0]);
    let mut bytes = folder.bytes("in.sdif");
    assert_eq!((&bytes[16..20], &bytes[32..36]), (&b"1NVT"[..], &[0xff, 0xff, 0xff, 0xfd][..]));
    let model = sdif::read(&bytes).unwrap();
    bytes[32..36].fill(0);
    assert_eq!(sdif::read(&bytes).unwrap(), model);
}
