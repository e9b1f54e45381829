//! Builds for Windows on Linux, and runs the tests under Wine.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::hosts::on_a_screen;
use crate::{apt, bundle, cargo, run, toolchain};

const TARGET: &str = "x86_64-pc-windows-gnu";
const PACKAGES: [&str; 7] = ["gcc-mingw-w64-x86-64", "libgl1", "libgl1-mesa-dri", "wine", "wine64", "xauth", "xvfb"];
const TESTED: [&str; 5] =
    ["sassafras-engine", "sassafras-models", "sassafras-presets", "sassafras-cli", "sassafras-tests"];
/// Windows's display scaling at 150 and at 100 %, in dots per inch, and a part of the names of the tests for each.
const SCALES: [(&str, &str); 2] = [("144", "scale"), ("96", "")];

/// `arguments` go to `cargo test`. With any, only those tests run.
pub fn test(arguments: &[OsString]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this task is for Linux; on Windows, run cargo xtask test");
    apt::install(&PACKAGES)?;
    let bundles = bundle::build_for(&TARGET.parse()?)?;
    let folder = bundle::workspace()?.target_directory.into_std_path_buf();
    let prefix = folder.join("wine");
    prepare(&prefix)?;
    let tests = || -> Result<Command> {
        let mut command = toolchain::cargo_for("test", TARGET, &folder)?;
        command.args(TESTED.iter().flat_map(|package| ["-p", package])).arg("--no-fail-fast");
        command
            .env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine")
            .env("SASSAFRAS_CLAP", bundles.join(bundle::NAMES[1]));
        Ok(command)
    };
    if !arguments.is_empty() {
        return run_in(&prefix, tests()?.args(arguments), "the test under Wine");
    }
    run_in(&prefix, tests()?.arg("--tests"), "the test under Wine")?;
    for (dots, names) in SCALES {
        let setting =
            ["reg", "add", r"HKCU\Control Panel\Desktop", "/v", "LogPixels", "/t", "REG_DWORD", "/f", "/d", dots];
        run_in(&prefix, Command::new("wine").args(setting), "setting the scale")?;
        // They share the mouse and the keyboard, so they take turns.
        run_in(
            &prefix,
            tests()?.args(["--test", "window", "--", "--ignored", "--test-threads", "1", names]),
            "the test of the windows",
        )?;
    }
    println!("Screenshots are in {}", bundles.with_file_name("tmp").display());
    bundle::build()?;
    let mut comparison = cargo(&["test", "--workspace", "--test", "wine", "--", "--ignored", "--nocapture"]);
    comparison.env("SASSAFRAS_EXE", bundles.join("sassafras.exe"));
    run_in(&prefix, &mut comparison, "the comparison with Linux")
}

/// Makes a Windows installation of the tests' own.
fn prepare(prefix: &Path) -> Result<()> {
    let random = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
    if !random.exists() {
        run_in(prefix, Command::new("wine").args(["wineboot", "--init"]), "setting up Wine")?;
    }
    if !random.exists() {
        let mut compiler = Command::new("x86_64-w64-mingw32-gcc");
        run(compiler.args(["-shared", "xtask/wine/bcryptprimitives.c", "-ladvapi32", "-o"]).arg(random), "MinGW")?;
    }
    Ok(())
}

/// Each run has a screen of its own, so Wine's server ends with it.
fn run_in(prefix: &Path, program: &mut Command, what: &str) -> Result<()> {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#""$@"; status=$?; wineserver --wait; exit $status"#, "sh"]);
    shell.arg(program.get_program()).args(program.get_args());
    let mut command = on_a_screen(shell);
    command.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
    // Wine would offer to download .NET and a browser, and in the C locale it cannot name a file beyond ASCII.
    command.envs([
        ("WINEDEBUG", "-all"),
        ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe="),
        ("LC_ALL", "C.UTF-8"),
    ]);
    run(command.env("WINEPREFIX", prefix), what)
}
