//! More than two channels.

use std::f64::consts::TAU;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::{Folder, fixture, level_at};

const RATE: f64 = 44_100.0;

/// Renders a second of a sound, given by time and channel, and gives each channel.
fn render(channels: u16, options: &[&str], mut sound: impl FnMut(f64, usize) -> f64) -> Vec<Vec<f32>> {
    let (folder, count) = (Folder::new(), usize::from(channels));
    let spec = WavSpec { channels, sample_rate: RATE as u32, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::create(folder.0.path().join("in.wav"), spec).unwrap();
    (0..RATE as usize * count)
        .for_each(|at| writer.write_sample(sound((at / count) as f64 / RATE, at % count) as f32).unwrap());
    writer.finalize().unwrap();
    folder.succeed(&[&["render", "in.wav", "out.wav"], options].concat());
    let samples = folder.read("out.wav").1;
    (0..count).map(|channel| samples.iter().skip(channel).step_by(count).copied().collect()).collect()
}

fn note(hz: f64, vibrato: f64, time: f64) -> f64 {
    let turns = hz * time + vibrato * (TAU * 5.5 * time).sin();
    (1..9).map(|rank| 0.1 * (TAU * f64::from(rank) * turns).sin() / f64::from(rank)).sum()
}

fn error_db(actual: &[f32], expected: &[f32], gain: f64) -> f64 {
    let power = |of: &dyn Fn(f64, f64) -> f64| {
        actual.iter().zip(expected).map(|(a, e)| of((*a).into(), gain * f64::from(*e)).powi(2)).sum::<f64>()
    };
    10.0 * (power(&|a, e| a - e) / power(&|_, e| e)).log10()
}

#[test]
fn a_source_keeps_its_place_among_the_channels() {
    let (gains, mut random) = ([1.0, -1.0, 0.3, 0.7, -0.45], fastrand::Rng::with_seed(1));
    let noise: Vec<f64> = (0..44_101).map(|_| 0.01 * (random.f64() - 0.5)).collect();
    let voice = |time: f64| note(220.0, 0.6, time) + noise[(time * RATE).round() as usize];
    let chord = |time: f64| note(196.0, 0.0, time) + note(311.0, 0.0, time) + voice(time);
    for options in
        [&["--set=pitch=5", "--set=formant=-2"][..], &["--stretch=1.7", "--set=pitch=-3"], &["--set=speed=50"]]
    {
        for sound in [&voice as &dyn Fn(f64) -> f64, &chord] {
            let output = render(5, options, |time, channel| gains[channel] * sound(time));
            let worst =
                (1..5).map(|channel| error_db(&output[channel], &output[0], gains[channel])).fold(f64::MIN, f64::max);
            assert!(worst < -50.0, "{options:?}: {worst} dB");
        }
    }
}

#[test]
fn a_source_keeps_its_place_beside_others_in_single_channels() {
    // Each channel's own note would give its pair a history of its own.
    let own = |time: f64, channel: usize| 0.2 * (TAU * (700.0 + 170.0 * channel as f64) * time).sin();
    let common = |time: f64| if time > 0.3 { 0.1 * (TAU * 305.0 * time).sin() } else { 0.0 };
    let output =
        render(6, &["--set=pitch=12", "--set=formant_follow=100"], |time, channel| own(time, channel) + common(time));
    for (channel, sound) in output.iter().enumerate() {
        let level = |sound: &[f32], hz: f64| level_at(&sound[22_050..39_690], hz / RATE);
        let difference: Vec<f32> = sound.iter().zip(&output[0]).map(|(own, first)| own - first).collect();
        assert!(
            (level(sound, 1400.0 + 340.0 * channel as f64) - 0.2).abs() < 0.01
                && (level(sound, 610.0) - 0.1).abs() < 0.005
        );
        assert!(level(&difference, 610.0) < 1e-3 && level(sound, 1400.0 + 340.0 * ((channel + 2) % 6) as f64) < 1e-4);
    }
}

#[test]
fn the_layers_of_sixteen_channels_add_up_to_the_input() {
    let sound = |time: f64, channel: usize| {
        note(220.0, 0.6, time - 1e-4 * channel as f64) + 0.01 * note(90.0 + 40.0 * channel as f64, 0.0, time)
    };
    for (channel, output) in render(16, &["--set=key=D"], sound).iter().enumerate() {
        let input: Vec<f32> = (0..output.len()).map(|at| sound(at as f64 / RATE, channel) as f32).collect();
        assert!(error_db(output, &input, 1.0) < -100.0, "channel {channel}");
    }
}

#[test]
fn the_speakers_stay_with_their_channels_in_every_format() {
    let folder = Folder::new();
    folder.put("in.opus", fixture("centre.opus"));
    for (input, output) in [("in.opus", "a.flac"), ("a.flac", "a.aiff"), ("a.aiff", "out.wav")] {
        folder.succeed(&["render", input, output]);
    }
    assert_eq!(folder.bytes("out.wav")[76..80], [0x3f, 0, 0, 0]);
    let samples = folder.read("out.wav").1;
    let is_loud = |channel: usize| samples.iter().skip(channel).step_by(6).any(|sample| *sample > 0.4);
    assert_eq!([0, 1, 2, 3, 4, 5].map(is_loud), [false, false, true, false, false, false]);
}
