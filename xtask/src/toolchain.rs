//! Finds or installs what builds for another system: its standard library, and its linker.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::{apt, cargo, files, output, python, run};

/// Linux archives are linked against this glibc, the oldest that Rust supports, whichever the build machine has.
const GLIBC: &str = "2.17";

pub fn rustc() -> Command {
    Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
}

/// `cargo ACTION` for a target. `folder` is Cargo's target folder.
pub fn cargo_for(action: &str, target: &str, folder: &Path) -> Result<Command> {
    let mut command = cargo(&[action, "--target", target]);
    let debian = folder.join("debian-rust");
    if !has_standard_library(target)? && (debian.exists() || !add_with_rustup(target)) {
        use_debians_compiler(&mut command, &debian)
            .with_context(|| format!("there is no standard library for {target}"))?;
    }
    Ok(command)
}

/// `cargo build` for a target, with a linker whose programs run on other machines than this.
pub fn portable_build(target: &str, folder: &Path) -> Result<Command> {
    if target == "x86_64-pc-windows-gnu"
        && cfg!(target_os = "linux")
        && Command::new("x86_64-w64-mingw32-gcc").output().is_err()
    {
        apt::install(&["gcc-mingw-w64-x86-64"])?;
    }
    if !target.ends_with("linux-gnu") {
        return cargo_for("build", target, folder);
    }
    anyhow::ensure!(
        has_standard_library(target)? || add_with_rustup(target),
        "there is no standard library for {target}"
    );
    let python =
        python::environment(python::find()?, &folder.join("zig-venv"), Path::new("xtask/zig-requirements.txt"))?;
    let mut command = Command::new(python.with_file_name("cargo-zigbuild"));
    command.args(["zigbuild", "--target", &format!("{target}.{GLIBC}")]).env("CARGO_ZIGBUILD_PYTHON_PATH", python);
    Ok(command)
}

fn has_standard_library(target: &str) -> Result<bool> {
    Ok(Path::new(output(rustc().args(["--print", "target-libdir", "--target", target]), "rustc")?.trim()).is_dir())
}

fn add_with_rustup(target: &str) -> bool {
    Command::new("rustup").args(["target", "add", target]).status().is_ok_and(|status| status.success())
}

/// Where rustup cannot help, Debian has a compiler with the standard library's source, from which Cargo builds it.
fn use_debians_compiler(command: &mut Command, root: &Path) -> Result<()> {
    if !root.exists() {
        eprintln!("xtask: rustup has not added the target; unpacking Debian's compiler into {}", root.display());
        unpack_debians_compiler(root)?;
    }
    let libraries: [PathBuf; 2] = [root.join("usr/lib"), root.join(format!("usr/lib/{}-linux-gnu", env::consts::ARCH))];
    command.env("RUSTC", root.join("usr/bin/rustc")).env("RUSTDOC", root.join("usr/bin/rustdoc"));
    command.env("LD_LIBRARY_PATH", env::join_paths(libraries)?).env("RUSTC_BOOTSTRAP", "1");
    command.arg("-Zbuild-std=std,panic_unwind");
    Ok(())
}

/// They are not installed, since they would stand beside rustup's on the PATH.
fn unpack_debians_compiler(root: &Path) -> Result<()> {
    apt::update()?;
    let runtime = apt::dependency("libstd-rust-web-dev", "libstd-rust-web-")?;
    apt::install(&[&apt::dependency(&runtime, "libllvm")?])?;
    let unfinished = root.with_extension("part");
    files::remove(&unfinished)?;
    fs::create_dir_all(&unfinished)?;
    let packages = ["rustc-web", "rust-web-src", "libstd-rust-web-dev", &runtime];
    run(Command::new("apt-get").arg("download").args(packages).current_dir(&unfinished), "apt-get")?;
    for package in fs::read_dir(&unfinished)?.collect::<Result<Vec<_>, _>>()? {
        run(Command::new("dpkg-deb").arg("--extract").arg(package.path()).arg(&unfinished), "dpkg-deb")?;
        fs::remove_file(package.path())?;
    }
    Ok(fs::rename(unfinished, root)?)
}
