//! Builds the plugin and the command for release, and packs the plugin as VST3 and CLAP.

use std::path::PathBuf;

use anyhow::{Context, Result};
use cargo_metadata::MetadataCommand;

use crate::{cargo, framework, run};

pub const PLUGIN: &str = "sassafras-plugin";
pub const COMMAND: &str = "sassafras-cli";
/// The VST3 bundle, then the CLAP.
pub const NAMES: [&str; 2] = ["Sassafras.vst3", "Sassafras.clap"];

/// Returns the folder that holds the bundles.
pub fn build() -> Result<PathBuf> {
    let workspace = MetadataCommand::new().exec().context("cannot read the workspace")?;
    let target = workspace.target_directory.as_std_path();
    let path_override = framework::path_override(&workspace)?;
    run(
        &mut cargo(&["build", "--release", "-p", PLUGIN, "-p", COMMAND, "--config", &path_override]),
        "the release build",
    )?;
    nice_plug_xtask::bundle(target, PLUGIN, &["--release".to_owned()], false)?;
    Ok(target.join("bundled"))
}
