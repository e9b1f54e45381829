//! Holds every library crate to the public items of the last release, with `cargo-semver-checks`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{bundle, cargo, run};

/// The commit of version 0.3.0.
const RELEASE: &str = "e464597";
const TOOL: &str = "cargo-semver-checks";
/// It reads rustdoc's JSON, whose format changes, so a much newer Rust needs a newer version.
const TOOL_VERSION: &str = "0.51.0";

pub fn check() -> Result<()> {
    let workspace = bundle::workspace()?;
    let mut command = Command::new(tool(&workspace.target_directory.as_std_path().join("semver-checks-tool"))?);
    // Before version 1, a new minor version would otherwise excuse any break.
    command.args(["semver-checks", "--baseline-rev", RELEASE, "--release-type", "minor"]);
    // The tool ignores `Cargo.lock`, and would take dependencies that are too new for this compiler.
    command.env("CARGO_RESOLVER_INCOMPATIBLE_RUST_VERSIONS", "fallback");
    for package in workspace.workspace_packages() {
        let is_published = package.publish.as_ref().is_none_or(|registries| !registries.is_empty());
        if is_published && package.targets.iter().any(|target| target.is_lib()) {
            command.args(["--package", &package.name]);
        }
    }
    run(&mut command, "the check against the last release")
}

/// The tool in `folder`, which is installed there unless that version is.
fn tool(folder: &Path) -> Result<PathBuf> {
    let program = folder.join("bin").join(format!("{TOOL}{}", env::consts::EXE_SUFFIX));
    let version = Command::new(&program).arg("--version").output();
    if !version.is_ok_and(|output| output.stdout.trim_ascii_end().ends_with(TOOL_VERSION.as_bytes())) {
        // Unoptimized, it builds in a fraction of the time, and is still quick enough.
        let mut install = cargo(&["install", "--locked", "--debug", TOOL, "--version", TOOL_VERSION, "--root"]);
        run(install.arg(folder).env("CARGO_PROFILE_DEV_DEBUG", "0"), "installing cargo-semver-checks")?;
    }
    Ok(program)
}
