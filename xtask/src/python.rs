//! Python environments under the target folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::run;

/// The names that Python goes by, each with the arguments that choose its version.
const PYTHONS: [(&str, &[&str]); 6] = [
    ("python3", &[]),
    ("python", &[]),
    ("python3.12", &[]),
    ("python3.11", &[]),
    ("py", &["-3.12"]),
    ("py", &["-3.11"]),
];

/// The pinned SciPy needs 3.11, and the pinned NumPy ends at 3.12.
const VERSION_TEST: &str = "import sys; sys.exit(sys.version_info[:2] not in [(3, 11), (3, 12)])";

pub fn find() -> Result<Command> {
    let command = |(name, arguments): (&str, &[&str])| {
        let mut command = Command::new(name);
        command.args(arguments);
        command
    };
    let found = PYTHONS.into_iter().find(|&python| succeeds(command(python).args(["-c", VERSION_TEST])));
    found.map(command).context("this task needs Python 3.11 or 3.12, and neither is on the PATH")
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// Returns the environment's Python. The environment is made afresh if it is broken or its requirements have changed.
pub fn environment(mut system_python: Command, folder: &Path, requirements: &Path) -> Result<PathBuf> {
    let python = folder.join(if cfg!(windows) { r"Scripts\python.exe" } else { "bin/python" });
    let wanted = fs::read(requirements).with_context(|| format!("cannot read {requirements:?}"))?;
    // Written last, so that an interrupted installation starts again.
    let installed = folder.join("requirements.txt");
    if fs::read(&installed).ok().as_ref() != Some(&wanted) || !succeeds(Command::new(&python).arg("--version")) {
        eprintln!("Installing Python packages into {}", folder.display());
        run(system_python.args(["-m", "venv", "--clear"]).arg(folder), "making the Python environment")?;
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"];
        run(Command::new(&python).args(install).arg(requirements), "installing the Python packages")?;
        fs::write(&installed, wanted).with_context(|| format!("cannot write {installed:?}"))?;
    }
    Ok(python)
}
