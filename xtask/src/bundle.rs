//! Builds the plugin and the command for release, and packs the plugin as VST3 and CLAP.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::{Metadata, MetadataCommand};

use crate::platform::{Platform, System};
use crate::{cargo, files, framework, macos, run, toolchain};

pub const PLUGIN: &str = "sassafras-plugin";
pub const COMMAND: &str = "sassafras-cli";
/// Has the plugin use what only the patched framework offers.
const PATCHED: &str = "--features=sassafras-plugin/patched";
/// The VST3 bundle, then the CLAP.
pub const NAMES: [&str; 2] = ["Sassafras.vst3", "Sassafras.clap"];

pub fn workspace() -> Result<Metadata> {
    MetadataCommand::new().exec().context("cannot read the workspace")
}

/// Builds for this machine, and returns the folder that holds the bundles.
pub fn build() -> Result<PathBuf> {
    let (workspace, platform) = (workspace()?, Platform::host()?);
    let folder = workspace.target_directory.as_std_path();
    compile(cargo(&["build"]), &workspace)?;
    assemble(&platform, &[folder.join("release")], &folder.join("bundled"))
}

/// Builds for any machine of a platform, and returns the folder that holds the bundles and the command.
pub fn build_for(platform: &Platform) -> Result<PathBuf> {
    let workspace = workspace()?;
    let folder = workspace.target_directory.as_std_path();
    let mut builds = Vec::new();
    for target in platform.targets() {
        compile(toolchain::portable_build(target, folder)?, &workspace)?;
        builds.push(folder.join(target).join("release"));
    }
    let bundles = assemble(platform, &builds, &folder.join(&platform.name).join("bundled"))?;
    let command = bundles.join(platform.command_file());
    place(&builds, platform.command_file(), &command)?;
    if platform.system == System::MacOs {
        macos::sign(&command)?;
    }
    Ok(bundles)
}

/// Checks the types of all code for a platform, which needs no linker.
pub fn check(platform: &Platform) -> Result<()> {
    let workspace = workspace()?;
    let patches = framework::path_override(&workspace)?;
    platform.targets().into_iter().try_for_each(|target| {
        let mut command = toolchain::cargo_for("check", target, workspace.target_directory.as_std_path())?;
        run(command.args(["--workspace", "--all-targets", PATCHED, "--config", &patches]), "the check")
    })
}

fn compile(mut build: Command, workspace: &Metadata) -> Result<()> {
    let patches = framework::path_override(workspace)?;
    run(build.args(["--release", "-p", PLUGIN, "-p", COMMAND, PATCHED, "--config", &patches]), "the release build")
}

fn assemble(platform: &Platform, builds: &[PathBuf], bundles: &Path) -> Result<PathBuf> {
    for (name, library) in NAMES.into_iter().zip(platform.places()) {
        place(builds, platform.library_file(), &bundles.join(library))?;
        if platform.system == System::MacOs {
            macos::describe(&bundles.join(name))?;
            macos::sign(&bundles.join(name))?;
        }
        eprintln!("Bundled {}", bundles.join(name).display());
    }
    Ok(bundles.to_owned())
}

/// Puts the file that each build has made at `path`. What is there is replaced, and not written over, since a host may
/// have it loaded.
fn place(builds: &[PathBuf], file: &str, path: &Path) -> Result<()> {
    fs::create_dir_all(path.parent().context("a bundle has no folder")?)?;
    let written = files::write_whole(path.to_owned(), |unfinished| match builds {
        [build] => files::copy(&build.join(file), unfinished),
        _ => macos::join(builds.iter().map(|build| build.join(file)), unfinished),
    });
    written.map(drop)
}
