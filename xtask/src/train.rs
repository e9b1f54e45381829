//! Makes the melody network's weights again, with the programs in `train/`.

use std::env;
use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;

use crate::{apt, bundle, cargo, python, run};

/// They render the sounds that it learns from.
const PACKAGES: [&str; 3] = ["espeak-ng", "fluid-soundfont-gm", "fluidsynth"];
const WEIGHTS: &str = "engine/src/analysis/network/weights.bin";

/// `arguments` go to `train/main.py`.
pub fn train(arguments: &[OsString]) -> Result<()> {
    let (system_python, target) = (python::find()?, bundle::workspace()?.target_directory.into_std_path_buf());
    apt::install(&PACKAGES)?;
    let python = python::environment(system_python, &target.join("train-venv"), "train/requirements.txt".as_ref())?;
    let build = ["build", "--release", "-p", "sassafras-engine", "--features", "training", "--example", "features"];
    run(&mut cargo(&build), "building the program that gives the features")?;
    let features = target.join("release/examples/features").with_extension(env::consts::EXE_EXTENSION);
    let mut command = Command::new(python);
    command.args(["-B", "train/main.py"]).arg(features).arg(WEIGHTS).args(arguments);
    // Each of the two processes that make sounds keeps to one core.
    run(command.env("OPENBLAS_NUM_THREADS", "1"), "the training")
}
