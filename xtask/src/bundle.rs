//! Builds the plugin and the command for release, and packs the plugin as VST3 and CLAP.

use std::path::PathBuf;

use anyhow::{Context, Result};
use cargo_metadata::MetadataCommand;

use crate::{cargo, framework, run};

const PLUGIN: &str = "sassafras-plugin";

/// Returns the folder that holds the bundles.
pub fn build() -> Result<PathBuf> {
    let workspace = MetadataCommand::new().exec().context("cannot read the workspace")?;
    let target = workspace.target_directory.as_std_path();
    let patched = framework::patched_copy(&workspace)?;
    // Unlike `[patch]`, a path override leaves `Cargo.lock` alone.
    let path_override = format!("paths = [{:?}]", patched.as_str());
    run(
        &mut cargo(&["build", "--release", "-p", PLUGIN, "-p", "sassafras-cli", "--config", &path_override]),
        "the release build",
    )?;
    nice_plug_xtask::bundle(target, PLUGIN, &["--release".to_owned()], false)?;
    Ok(target.join("bundled"))
}
