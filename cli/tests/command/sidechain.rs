//! `render --sidechain`.

use std::f64::consts::TAU;
use std::fs;

use hound::{SampleFormat, WavSpec, WavWriter};
use sassafras_cli::audio::{Encoding, Format};
use sassafras_cli::sidechain::Sidechain;

use super::{Folder, MONO, folder_with_tone};

const MORPH: [&str; 7] = ["render", "in.wav", "out.wav", "--set", "morph_frequency=100", "--sidechain", "side.wav"];

/// Writes `side.wav` from a function of the time and the channel.
fn write_side(folder: &Folder, sample_rate: u32, channels: u16, seconds: f64, sound: impl Fn(f64, u16) -> f64) {
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::create(folder.0.path().join("side.wav"), spec).unwrap();
    for frame in 0..(seconds * f64::from(sample_rate)) as u32 {
        for channel in 0..channels {
            writer.write_sample(sound(f64::from(frame) / f64::from(sample_rate), channel) as f32).unwrap();
        }
    }
    writer.finalize().unwrap();
}

fn sine(hz: f64, time: f64) -> f64 {
    0.4 * (TAU * hz * time).sin()
}

/// The first second of `side.wav` as the engine gets it, asked for in uneven blocks.
fn heard(folder: &Folder, sample_rate_hz: u32, channels: usize) -> Vec<Vec<f32>> {
    let format = Format { sample_rate_hz, channels, encoding: Encoding::Float32 };
    let mut sidechain = Sidechain::open(&folder.0.path().join("side.wav"), format).unwrap();
    let length = sample_rate_hz as usize;
    let mut sound = vec![vec![f32::NAN; length]; channels];
    for start in (0..length).step_by(777) {
        let part = start..length.min(start + 777);
        sidechain.fill(&mut sound.iter_mut().map(|channel| &mut channel[part.clone()]).collect::<Vec<_>>()).unwrap();
    }
    sound
}

/// Checks the pitch of the mono `out.wav` between two times, within 1 %.
fn assert_pitch(folder: &Folder, from_s: f32, to_s: f32, expected_hz: f32) {
    let (spec, samples) = folder.read("out.wav");
    let rate = spec.sample_rate as f32;
    let part = &samples[(from_s * rate) as usize..(to_s * rate) as usize];
    let rises: Vec<_> = (1..part.len()).filter(|&at| part[at - 1] < 0.0 && part[at] >= 0.0).collect();
    let hz = rate * (rises.len() - 1) as f32 / (rises[rises.len() - 1] - rises[0]) as f32;
    assert!((hz / expected_hz - 1.0).abs() < 0.01, "{hz} Hz from {from_s} s on, not {expected_hz}");
}

#[test]
fn any_rate_arrives_in_time_and_is_followed_by_silence() {
    let folder = Folder::new();
    let bump = |time: f64| (-((time - 0.3) / 0.005).powi(2)).exp();
    for (from, to) in
        [(44_100, 44_100), (48_000, 44_100), (44_100, 48_000), (1000, 96_000), (768_000, 8000), (22_051, 48_000)]
    {
        write_side(&folder, from, 1, 0.35, |time, _| bump(time));
        let sound = heard(&folder, to, 1).remove(0);
        let timed = || sound.iter().enumerate().map(|(at, sample)| (at as f64 / f64::from(to), f64::from(*sample)));
        let centre_s = timed().map(|(t, x)| t * x * x).sum::<f64>() / timed().map(|(_, x)| x * x).sum::<f64>();
        let late_samples = (centre_s - 0.3) * f64::from(from.min(to));
        assert!(late_samples.abs() <= 1.01, "{from} to {to} Hz is {late_samples} samples late");
        let worst = timed().map(|(t, x)| (x - bump(t - centre_s + 0.3)).abs()).fold(0.0, f64::max);
        assert!(worst < 1e-3, "{from} to {to} Hz is off by {worst}");
    }
}

#[test]
fn the_channels_become_the_inputs() {
    let folder = Folder::new();
    for (own, expected) in [(1, &[0.25][..]), (1, &[0.25, 0.25]), (2, &[0.5]), (2, &[0.25, 0.75])] {
        write_side(&folder, 8000, own, 1.0, |_, channel| 0.25 + 0.5 * f64::from(channel));
        let sound = heard(&folder, 8000, expected.len());
        assert_eq!(sound.iter().map(|channel| channel[4000]).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_faulty_sample_does_not_spread() {
    let folder = Folder::new();
    for fault in [f64::NAN, f64::INFINITY, 1e30] {
        write_side(&folder, 8000, 1, 1.0, |time, _| if time == 0.5 { fault } else { sine(300.0, time) });
        assert!(heard(&folder, 44_100, 1)[0].iter().all(|sample| sample.abs() < 0.5), "{fault}");
    }
}

#[test]
fn the_input_takes_the_pitch_of_a_longer_sidechain_and_keeps_its_format() {
    let folder = folder_with_tone();
    for (rate, channels) in [(44_100, 1), (48_000, 2), (8000, 1)] {
        write_side(&folder, rate, channels, 3.0, |time, _| sine(260.0, time));
        assert!(folder.succeed(&MORPH).stderr.is_empty());
        let (spec, samples) = folder.read("out.wav");
        assert_eq!((spec, samples.len()), (MONO, 44_100));
        assert_pitch(&folder, 0.3, 0.9, 260.0);
    }
}

#[test]
fn after_a_shorter_sidechain_the_input_has_its_own_pitch() {
    let folder = Folder::new();
    folder.write_tone("in.wav", MONO, 2 * MONO.sample_rate);
    write_side(&folder, 48_000, 1, 0.7, |time, _| sine(260.0, time));
    folder.succeed(&MORPH);
    assert_pitch(&folder, 0.3, 0.6, 260.0);
    assert_pitch(&folder, 1.3, 1.9, 220.0);

    write_side(&folder, 48_000, 1, 0.0, |_, _| 0.0);
    folder.succeed(&MORPH);
    assert_pitch(&folder, 0.3, 0.6, 220.0);
}

#[test]
fn it_runs_beside_the_output_stretched_or_not() {
    let folder = folder_with_tone();
    // 20 dB softer from 0.6 s on.
    write_side(&folder, 48_000, 2, 3.0, |time, _| sine(260.0, time) * if time < 0.6 { 1.0 } else { 0.1 });
    for factor in ["1", "0.8", "3"] {
        let options = ["--sidechain", "side.wav", "--set", "morph_amplitude=100", "--stretch", factor];
        let samples = super::rendered(&folder, &options);
        let last_loud_s = samples.iter().rposition(|sample| sample.abs() > 0.22).unwrap() as f32 / 44_100.0;
        assert!((last_loud_s - 0.6).abs() < 0.015, "the level falls at {last_loud_s} s with --stretch {factor}");
    }
}

#[test]
fn the_output_may_replace_the_sidechain() {
    let folder = folder_with_tone();
    write_side(&folder, 48_000, 1, 3.0, |time, _| sine(260.0, time));
    folder.succeed(&MORPH);
    folder.succeed(&MORPH.map(|argument| if argument == "out.wav" { "side.wav" } else { argument }));
    assert!(folder.read("side.wav") == folder.read("out.wav"));
}

#[test]
fn a_bad_sidechain_is_refused_by_name_even_half_way() {
    let folder = folder_with_tone();
    folder.write_cut_flac();
    fs::write(folder.0.path().join("notes.wav"), "This is text.").unwrap();
    folder.write_tone("surround.wav", WavSpec { channels: 17, ..MONO }, 100);
    folder.write_tone("fast.wav", WavSpec { sample_rate: 100_000_001, ..MONO }, 100);
    for (file, cause) in [
        ("missing.wav", "no such file"),
        ("notes.wav", "use a WAV"),
        (".", "folder"),
        ("surround.wav", "limit is 16"),
        ("fast.wav", "1000 to 768000 Hz"),
        ("cut.flac", "cut short"),
    ] {
        for factor in ["1", "2"] {
            let arguments = [&MORPH[..6], &[file, "--stretch", factor]].concat();
            folder.refuse(&arguments, &["--sidechain", file, cause]);
        }
    }
}

#[test]
fn an_input_that_is_lacking_or_unused_gets_a_warning() {
    let folder = folder_with_tone();
    for (options, words) in [
        (&["--sidechain", "in.wav"][..], "all Morph controls are 0"),
        (&["--set", "morph_color=1", "--set", "morph_warping=50"], "no sidechain for morph_color, morph_warping"),
        (&["--preset", "Follow the Melody", "--stretch", "2"], "no sidechain for morph_frequency"),
        (&["--set", "midi=Chord"], "a file has no notes"),
    ] {
        let output = folder.succeed(&[&["render", "in.wav", "out.wav"], options].concat());
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(message.lines().count(), 1, "{message}");
        assert!(message.starts_with("sassafras: warning: ") && message.contains(words), "{message}");
    }
}
