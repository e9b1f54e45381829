//! The bundle, test signals and measures.

use std::f64::consts::{PI, TAU};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use anyhow::Result;
use sassafras_tools::Sound;
use sassafras_tools::host::Host;

pub const RATE_HZ: u32 = 48_000;

/// The bundle, brought up to date first, so that a plain `cargo test` never tests a missing or a stale one.
/// `SASSAFRAS_CLAP` names another: one for Wine, or an installed one.
pub static BUNDLE: LazyLock<PathBuf> = LazyLock::new(|| {
    if let Some(bundle) = std::env::var_os("SASSAFRAS_CLAP") {
        return bundle.into();
    }
    let build = Command::new(env!("CARGO")).args(["xtask", "bundle"]).output().expect("Cargo starts");
    assert!(build.status.success(), "cargo xtask bundle failed:\n{}", String::from_utf8_lossy(&build.stderr));
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bundled").join("Sassafras.clap")
});

/// An instance that is not active, with each named parameter set to typed text.
pub fn loaded(settings: &[(&str, &str)]) -> Result<Host> {
    let mut host = Host::load(&BUNDLE)?;
    settings.iter().try_for_each(|(name, text)| host.type_in(name, text))?;
    Ok(host)
}

/// The same, active at [`RATE_HZ`].
pub fn active(channels: usize, settings: &[(&str, &str)]) -> Result<Host> {
    let mut host = loaded(settings)?;
    host.activate(RATE_HZ, channels)?;
    Ok(host)
}

/// One second of twelve harmonics, falling 6 dB an octave. Each channel has its own level and phases.
pub fn tone(pitch_hz: f64, channels: usize) -> Sound {
    let sample = |channel: f64, index: u32| -> f32 {
        let phase = TAU * pitch_hz * f64::from(index) / f64::from(RATE_HZ);
        let sum: f64 = (1..=12).map(f64::from).map(|harmonic| (harmonic * phase + channel).sin() / harmonic).sum();
        (0.2 / (1.0 + channel) * sum) as f32
    };
    (0..channels).map(|channel| (0..RATE_HZ).map(|index| sample(channel as f64, index)).collect()).collect()
}

/// The power of the difference between two sounds, against that of the second.
pub fn error_db(actual: &Sound, expected: &Sound) -> f64 {
    assert!(actual.iter().map(Vec::len).eq(expected.iter().map(Vec::len)), "the sounds differ in shape");
    let pairs = || actual.iter().flatten().zip(expected.iter().flatten());
    let error: f64 = pairs().map(|(actual, expected)| f64::from(actual - expected).powi(2)).sum();
    10.0 * (error / pairs().map(|(_, &expected)| f64::from(expected).powi(2)).sum::<f64>()).log10()
}

/// The amplitude of the sinusoid at one frequency, against full scale, through a Hann window over all the samples.
pub fn level_db(samples: &[f32], frequency_hz: f64) -> f64 {
    let length = samples.len() as f64;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (index, &sample) in (0..).map(f64::from).zip(samples) {
        let windowed = f64::from(sample) * (PI * index / length).sin().powi(2);
        let (sine, cosine) = (TAU * frequency_hz * index / f64::from(RATE_HZ)).sin_cos();
        real += windowed * cosine;
        imaginary += windowed * sine;
    }
    20.0 * (4.0 * f64::hypot(real, imaginary) / length).log10()
}

/// JSON as a CLAP state: the framework puts its length before it, in eight bytes.
pub fn framed(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes()[..], json].concat()
}

/// Random numbers from a seed.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }
}
