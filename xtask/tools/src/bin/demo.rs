//! `cargo xtask demo`, once the bundles are built: writes the takes, and says where everything is.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use sassafras_cli::audio::{Encoding, Format, Reader, Writer};
use sassafras_tools::demo::TAKES;
use sassafras_tools::{Sound, phrase};

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("demo: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let mut arguments = env::args_os().skip(1).map(PathBuf::from);
    let bundles = arguments.next().context("no folder of bundles is named; run cargo xtask demo")?;
    let (vst3, clap) = (bundles.join("Sassafras.vst3"), bundles.join("Sassafras.clap"));
    let (sound, sample_rate_hz) = match arguments.next() {
        Some(path) => read(&path)?,
        None => (vec![phrase::sing()], phrase::SAMPLE_RATE_HZ),
    };

    let folder = bundles.with_file_name("demo");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {folder:?}"))?;
    // Floats, so that a take that is louder than its input is not clipped.
    let format = Format { sample_rate_hz, channels: sound.len(), encoding: Encoding::Float32 };
    let save = |number: usize, name: &str, description: &str, sound: &Sound| -> Result<()> {
        let file = format!("{number}-{name}.wav");
        let mut writer = Writer::create(&folder.join(&file), format)?;
        writer.write(sound)?;
        writer.finish()?;
        println!("  {file:15} {description}");
        Ok(())
    };
    println!("\nBounced through the CLAP, in {}:", folder.display());
    save(0, "input", "the sound as it went in", &sound)?;
    for (number, take) in (1..).zip(TAKES) {
        save(number, take.name, take.description, &take.bounce(&clap, &sound, sample_rate_hz)?)?;
    }

    let summary = sassafras_cli::models::inspect(&folder.join("0-input.wav"), &folder.join("0-input.png"))?;
    println!("  {:15} the input's partials, amplitude, frequency, color and warping\n\n{summary}", "0-input.png");

    println!("\nThe bundles are {} and {}.", vst3.display(), clap.display());
    println!("To install them, run `cargo xtask install`, and let your DAW scan for plugins.");
    Ok(())
}

/// A file's sound and its sample rate. One that the plugin would refuse is refused here, before anything is written.
fn read(path: &Path) -> Result<(Sound, u32)> {
    let reader = Reader::open(path)?;
    let Format { sample_rate_hz, channels, .. } = reader.format();
    sassafras_engine::Engine::new(sample_rate_hz as f32, channels).with_context(|| format!("cannot play {path:?}"))?;
    let sound = reader.read_to_end()?;
    ensure!(!sound[0].is_empty(), "{path:?} holds no samples; name a file with sound in it");
    Ok((sound, sample_rate_hz))
}
