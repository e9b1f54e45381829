//! Builds and runs `bench/`, a workspace of its own, with Signalsmith Stretch where that can be built.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{bundle, cargo, run};

/// Paths in `sounds` are relative to `callers_folder`.
pub fn bench(callers_folder: &Path, sounds: &[PathBuf]) -> Result<()> {
    let sounds: Vec<PathBuf> = sounds.iter().map(|sound| callers_folder.join(sound)).collect();
    // The build takes minutes, so a mistyped path is refused before it.
    for sound in &sounds {
        ensure!(sound.is_file(), "there is no file {sound:?}; name WAV or FLAC files, or none");
    }
    let mut features = &["--features", "signalsmith"][..];
    if run(package("build").args(features), "the build").is_err() {
        eprintln!("xtask: trying again without Signalsmith Stretch, which needs a C++ compiler and libclang");
        features = &[];
    }
    run(package("run").args(features).arg("--").args(sounds), "the benchmark")
}

/// The measures that take minutes: many instances at once, and the command on an hour's file.
pub fn long() -> Result<()> {
    let command = bundle::build()?.with_file_name("release").join(format!("sassafras{}", env::consts::EXE_SUFFIX));
    run(package("run").args(["--", "--long"]).arg(command), "the benchmark")
}

fn package(action: &str) -> Command {
    let target = env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from);
    let mut command = cargo(&[action, "--release", "--manifest-path", "bench/Cargo.toml", "--target-dir"]);
    command.arg(target.join("bench"));
    command
}
