//! Runs `tests/scoreboard` on the built bundles, in a Python environment under the target folder.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{bundle, python, run};

/// Paths in `sounds` and `arguments` are relative to `callers_folder`.
pub fn score(callers_folder: &Path, sounds: Option<&Path>, arguments: &[OsString]) -> Result<()> {
    // The build takes minutes, so a mistyped path or a missing Python is refused before it.
    if let Some(sounds) = sounds {
        ensure!(callers_folder.join(sounds).is_dir(), "there is no folder {sounds:?}");
    }
    let system_python = python::find()?;
    let bundles = bundle::build()?;
    let target = bundles.parent().context("the bundles have no target folder")?;
    let scoreboard = env::current_dir()?.join("tests").join("scoreboard");
    let python =
        python::environment(system_python, &target.join("scoreboard-venv"), &scoreboard.join("requirements.txt"))?;

    let mut command = Command::new(python);
    command.current_dir(callers_folder).arg(scoreboard.join("main.py")).arg("--target").arg(target);
    command.envs(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYTHONDONTWRITEBYTECODE"].map(|name| (name, "1")));
    if let Some(sounds) = sounds {
        command.arg("--sounds").arg(sounds);
    }
    run(command.args(arguments), "the scoreboard")
}
