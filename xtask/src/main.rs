//! The project's tasks, run as `cargo xtask`.
//!
//! - `bench`: the benchmark, in a Cargo workspace of its own.
//! - `bundle`: the release build, and the plugin bundles, for a `platform` and with its `toolchain`. `macos` finishes them there.
//! - `dist`: the archive and the `deb` for users, with the `licences` of all that is in them, and a check of their `needs`.
//! - `framework`: the patched copies of nice-plug, baseview and egui-baseview that the bundles are built with.
//! - `install`: the bundles into and out of the user's `folders`. It shares `files` with `dist`.
//! - `hosts`: the tests in real hosts and of the real window. `apt` installs what they need.
//! - `released`: the check that programs written for the last release still build.
//! - `score`: the scoreboard, in a `python` environment of its own.
//! - `train`: the melody network's weights.
//! - `wine`: the tests of the Windows build.
//! - `../tools`: the tasks that need the engine or a host, as programs of their own.

mod apt;
mod bench;
mod bundle;
mod deb;
mod dist;
mod files;
mod folders;
mod framework;
mod hosts;
mod install;
mod licences;
mod macos;
mod needs;
mod platform;
mod python;
mod released;
mod score;
mod toolchain;
mod train;
mod wine;

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Parser;

use platform::Platform;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Builds the VST3 and CLAP bundles and the sassafras command, for release
    Bundle,
    /// Builds the bundles, and puts them in your VST3 and CLAP folders
    Install,
    /// Removes the bundles from your VST3 and CLAP folders; your presets stay
    Uninstall,
    /// Builds the bundles, and packs them with the command and all licences into target/dist/
    Dist {
        /// A Rust target such as x86_64-pc-windows-gnu, or universal-apple-darwin; without it, this machine's
        #[arg(long)]
        target: Option<Platform>,
    },
    /// Checks that all code compiles for another system, without linking it
    Check {
        /// As for dist
        #[arg(long)]
        target: Platform,
    },
    /// On Linux, builds for Windows and runs the tests under Wine; installs what that needs
    Windows {
        /// Passed on to `cargo test`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Builds the bundles, and bounces a sound through the CLAP into WAV files
    Demo {
        /// A mono or stereo WAV, AIFF, FLAC, MP3 or Ogg Vorbis file; without it, a synthesized sung phrase
        sound: Option<PathBuf>,
    },
    /// Builds the bundles and runs every test, those that load the CLAP among them
    Test {
        /// Passed on to `cargo test`, such as a part of the names of the tests to run
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Builds the bundles, tests their windows, and tests the VST3 in pedalboard, dawdreamer and Ardour; installs all three
    Hosts {
        /// Passed on to Python's unittest, such as test_ardour
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Builds the bundles, and measures their sound quality; needs Python 3.11 or 3.12
    Score {
        /// A folder of FLAC recordings named KIND-name; without it, only the synthetic rows and the checks run
        #[arg(long, value_name = "DIR")]
        sounds: Option<PathBuf>,
        /// Passed on to the scoreboard: the starts of rows' names, --cases, --live, --monitor, --peers or --seed N
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Measures the engine's speed and memory, beside Signalsmith Stretch and Rubber Band
    Bench {
        /// WAV or FLAC files to measure on; without any, synthetic sounds
        #[arg(value_name = "SOUND")]
        sounds: Vec<PathBuf>,
        /// Runs the long measures instead: 32 instances for ten minutes, and the command on an hour's file
        #[arg(long, conflicts_with = "sounds")]
        long: bool,
    },
    /// Checks that every library crate keeps all that the last release made public; installs cargo-semver-checks
    Released,
    /// Makes the melody network's weights again; needs Debian or Ubuntu, and Python 3.11 or 3.12
    Train {
        /// Passed on to the training, such as --seed N
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Writes docs/parameters.md from the declaration of the parameters
    Manual,
}

fn main() -> ExitCode {
    match perform(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn perform(task: Task) -> Result<()> {
    let callers_folder = env::current_dir()?;
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match task {
        Task::Bundle => bundle::build().map(drop),
        Task::Install => install::install(),
        Task::Uninstall => install::uninstall(),
        Task::Dist { target } => dist::dist(&target.map_or_else(Platform::host, Ok)?),
        Task::Check { target } => bundle::check(&target),
        Task::Windows { arguments } => wine::test(&arguments),
        Task::Demo { sound } => {
            let sound = sound.map(|sound| callers_folder.join(sound));
            // The build takes minutes, so a mistyped path is refused before it.
            if let Some(sound) = &sound {
                ensure!(sound.is_file(), "there is no file {sound:?}; name a sound file, or none for a sung phrase");
            }
            let bundles = bundle::build()?;
            run(tool("demo").arg(bundles).args(sound), "the demo")
        }
        Task::Test { arguments } => {
            bundle::build()?;
            run(cargo(&["test", "--workspace", "--no-fail-fast"]).args(arguments), "the test run")
        }
        Task::Hosts { arguments } => hosts::hosts(&arguments),
        Task::Score { sounds, arguments } => score::score(&callers_folder, sounds.as_deref(), &arguments),
        Task::Bench { long: true, .. } => bench::long(),
        Task::Bench { sounds, .. } => bench::bench(&callers_folder, &sounds),
        Task::Released => released::check(),
        Task::Train { arguments } => train::train(&arguments),
        Task::Manual => run(&mut tool("manual"), "writing the manual"),
    }
}

/// A program of `../tools`. It is built for release, so that it shares the engine with the bundles.
fn tool(name: &str) -> Command {
    cargo(&["run", "--release", "-p", "sassafras-tools", "--bin", name, "--"])
}

/// The Cargo that started this task.
fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments);
    command
}

fn run(command: &mut Command, what: &str) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {what}"))?;
    ensure!(status.success(), "{what} failed");
    Ok(())
}

/// Runs it, and gives what it has printed.
fn output(command: &mut Command, what: &str) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot start {what}"))?;
    ensure!(output.status.success(), "{what} failed");
    Ok(String::from_utf8(output.stdout)?)
}
