//! Packs the bundles, the command and all their licences into one archive for this system.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::{bundle, files, licences, run};

pub fn dist() -> Result<()> {
    // The build takes minutes, so a dependency without a licence is refused before it.
    let licences = licences::of_dependencies()?;
    let bundles = bundle::build()?;
    let name = format!("sassafras-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let dist = bundles.with_file_name("dist");
    let contents = dist.join(&name);
    files::remove(&contents)?;
    fs::create_dir_all(&contents).with_context(|| format!("cannot create {contents:?}"))?;

    for name in bundle::NAMES {
        files::copy(&bundles.join(name), &contents.join(name))?;
    }
    let command = format!("sassafras{EXE_SUFFIX}");
    files::copy(&bundles.with_file_name("release").join(&command), &contents.join(&command))?;
    files::copy(Path::new("LICENSE"), &contents.join("LICENSE"))?;
    files::copy(Path::new("docs/installing.md"), &contents.join("INSTALLING.md"))?;
    files::copy(&licences::of_standard_library()?, &contents.join("LICENSES-RUST.html"))?;
    fs::write(contents.join("LICENSES-DEPENDENCIES.txt"), licences).context("cannot write the licences")?;

    let archive = pack(&dist, &name)?;
    files::remove(&contents)?;
    println!("Wrote {}", archive.display());
    Ok(())
}

/// Packs the folder `name` within `parent`, and returns the archive. The `tar` of macOS and Windows can write ZIP.
fn pack(parent: &Path, name: &str) -> Result<PathBuf> {
    let extension = if cfg!(any(windows, target_os = "macos")) { "zip" } else { "tar.gz" };
    let tar = match env::var_os("SystemRoot") {
        // The PATH may lead to GNU tar first, which cannot.
        Some(root) if cfg!(windows) => Path::new(&root).join(r"System32\tar.exe"),
        _ if cfg!(target_os = "macos") => "/usr/bin/tar".into(),
        _ => "tar".into(),
    };
    let unfinished = format!("unfinished.{extension}");
    run(Command::new(tar).current_dir(parent).args(["-a", "-c", "-f", &unfinished, name]), "tar")?;
    let archive = parent.join(format!("{name}.{extension}"));
    fs::rename(parent.join(unfinished), &archive).with_context(|| format!("cannot write {archive:?}"))?;
    Ok(archive)
}
