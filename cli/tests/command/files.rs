//! Kinds of file, damaged headers, clipping and limits.

use std::fs;

use hound::SampleFormat::{Float, Int};
use hound::WavSpec;
use sassafras_cli::audio::Reader;

use super::{Folder, MONO, assert_scaled, folder_with_tone, level_at};

#[test]
fn flac_holds_the_same_samples_as_wav_under_any_name() {
    let folder = Folder::new();
    for (channels, bits_per_sample, frames) in [(1, 8, 5000), (2, 16, 9001), (2, 24, 4096), (1, 16, 1)] {
        folder.write_tone("ma pièce 音.WAV", WavSpec { channels, bits_per_sample, ..MONO }, frames);
        folder.succeed(&["render", "ma pièce 音.WAV", "é b.FLAC"]);
        folder.succeed(&["render", "ma pièce 音.WAV", "out.wav"]);
        let read = |name| Reader::open(&folder.0.path().join(name)).unwrap().read_to_end().unwrap();
        assert!(fs::read(folder.0.path().join("é b.FLAC")).unwrap().starts_with(b"fLaC"));
        assert!(read("é b.FLAC") == read("out.wav"), "{channels} channels of {bits_per_sample} bits");
    }
    folder.write_tone("empty.wav", MONO, 0);
    folder.refuse(&["render", "empty.wav", "out.flac"], &["at least one sample"]);
}

#[test]
fn an_unfinished_wav_is_read_to_its_end_with_a_warning() {
    let folder = folder_with_tone();
    let whole = fs::read(folder.0.path().join("in.wav")).unwrap();
    for size in [0, 2000, 1_000_000, u32::MAX] {
        let mut bytes = whole.clone();
        bytes[4..8].copy_from_slice(&size.saturating_add(36).to_le_bytes());
        bytes[40..44].copy_from_slice(&size.to_le_bytes());
        // Half of one more sample.
        bytes.push(1);
        fs::write(folder.0.path().join("crash.wav"), bytes).unwrap();
        assert!(folder.warnings(&["render", "crash.wav", "out.wav"]).contains("unfinished header"), "{size}");
        assert_scaled(&folder.read("out.wav").1, &folder.read("in.wav").1, 1.0);
    }
}

#[test]
fn an_unfinished_aiff_or_flac_is_read_to_its_end_with_a_warning() {
    let folder = folder_with_tone();
    let samples = folder.read("in.wav").1;
    let mut aiff = b"FORM\0\0\0\0AIFFCOMM\0\0\0\x12\0\x01\0\0\0\0\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0SSND".to_vec();
    aiff.extend([0; 12]);
    aiff.extend(samples.iter().flat_map(|sample| ((sample * 32768.0) as i16).to_be_bytes()));
    folder.succeed(&["render", "in.wav", "whole.flac"]);
    let mut flac = fs::read(folder.0.path().join("whole.flac")).unwrap();
    // The length and the checksum.
    flac[22..42].fill(0);
    for bytes in [aiff, flac] {
        fs::write(folder.0.path().join("crash"), bytes).unwrap();
        assert!(folder.warnings(&["render", "crash", "out.wav"]).contains("unfinished header"));
        assert_scaled(&folder.read("out.wav").1, &samples, 1.0);
    }
}

#[test]
fn what_follows_the_sound_is_not_played() {
    let folder = folder_with_tone();
    let whole = fs::read(folder.0.path().join("in.wav")).unwrap();
    for tail in [&b"iXML\x04\0\0\0text"[..], b"TAGa title"] {
        fs::write(folder.0.path().join("tagged.wav"), [&whole[..], tail].concat()).unwrap();
        assert_eq!(folder.warnings(&["render", "tagged.wav", "out.wav"]), "");
        assert_eq!(folder.read("out.wav").1.len(), 44_100);
    }
}

#[test]
fn too_long_an_output_is_refused() {
    let folder = Folder::new();
    let header = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\0\0\0\0";
    fs::write(folder.0.path().join("long.wav"), [&header[..], &vec![128; 8000 * 1800]].concat()).unwrap();
    folder.refuse(&["render", "long.wav", "out.wav", "--stretch", "100"], &["50.0 hours", "48 hours"]);
}

#[test]
fn unchanged_sound_is_bit_exact_in_every_format() {
    let folder = Folder::new();
    for (bits_per_sample, sample_format) in [(8, Int), (16, Int), (24, Int), (32, Float)] {
        folder.write_tone("in.wav", WavSpec { channels: 2, bits_per_sample, sample_format, ..MONO }, 9001);
        folder.succeed(&["render", "in.wav", "out.aiff"]);
        folder.succeed(&["render", "out.aiff", "out.wav"]);
        assert!(folder.read("out.wav") == folder.read("in.wav"), "{bits_per_sample} bits");
    }
    // This goes through all the stages, and changes nothing.
    folder.write_tone("in.wav", MONO, 9001);
    folder.succeed(&["render", "in.wav", "out.wav", "--set", "key=D"]);
    assert!(folder.read("out.wav") == folder.read("in.wav"));
}

#[test]
fn changed_sound_of_16_bits_is_dithered_and_has_no_harmonics() {
    let folder = Folder::new();
    folder.write_tone("loud.wav", MONO, 44_100);
    folder.succeed(&["render", "loud.wav", "in.wav", "--set", "gain=-40"]);
    // 1.6 steps, which plain rounding would give a third harmonic of a tenth of a step.
    folder.succeed(&["render", "in.wav", "out.wav", "--set", "gain=-40"]);
    let steps = |hz: f64| 32_768.0 * level_at(&folder.read("out.wav").1, hz / 44_100.0);
    assert!((steps(220.0) - 1.638).abs() < 0.02, "{}", steps(220.0));
    assert!([660.0, 1100.0, 1540.0].iter().all(|hz| steps(*hz) < 0.02));
}

#[test]
fn the_gain_that_a_clipping_warning_names_avoids_it() {
    let folder = folder_with_tone();
    for (mix, peak) in [("mix=100", "+12.0 dBFS"), ("mix=50", "+7.0 dBFS")] {
        let render = |gain: &str| folder.warnings(&["render", "in.wav", "out.wav", "--set", mix, "--set", gain]);
        let warning = render("gain=18");
        assert!(warning.contains("clipped") && warning.contains(peak), "{warning}");
        assert_eq!(render(warning.split(' ').find(|word| word.starts_with("gain=")).unwrap()), "");
        assert!(folder.read("out.wav").1.iter().any(|sample| *sample > 0.98));
    }
}
