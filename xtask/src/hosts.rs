//! Runs the tests that need other programs: `tests/hosts` on the VST3 in pedalboard, dawdreamer and Ardour, and
//! `tests/window` on both formats' windows.

use std::env;
use std::ffi::OsString;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{apt, bundle, cargo, output, python, run};

/// Ardour's scripts are those of Debian's package, and the windows need X11. Other systems run the rest.
const IS_LINUX: bool = cfg!(target_os = "linux");

/// Ardour's package also brings the X11 and sound libraries that the Python hosts link to.
const PACKAGES: [&str; 12] = [
    "ardour",
    "libatomic1",
    "libegl1",
    "libgl1",
    "libgl1-mesa-dri",
    "libxkbcommon-x11-0",
    "openbox",
    "x11-apps",
    "x11-xkb-utils",
    "xauth",
    "xdotool",
    "xvfb",
];

/// `arguments` go to Python's `unittest`. With any, only those tests run.
pub fn hosts(arguments: &[OsString]) -> Result<()> {
    let system_python = python::find()?;
    if IS_LINUX {
        apt::install(&PACKAGES)?;
    }
    let bundles = bundle::build()?;
    let target = bundles.parent().context("the bundles have no target folder")?;
    let tests = env::current_dir()?.join("tests").join("hosts");
    let python = python::environment(system_python, &target.join("hosts-venv"), &tests.join("requirements.txt"))?;

    if IS_LINUX && arguments.is_empty() {
        // They share the mouse and the keyboard, so they take turns.
        let tests = cargo(&[
            "test",
            "--workspace",
            "--test",
            "window",
            "--test",
            "formats",
            "--",
            "--ignored",
            "--test-threads",
            "1",
        ]);
        run(&mut on_a_screen(tests), "the test of the windows")?;
    }
    run(&mut cargo(&["build", "--workspace", "--example", "places"]), "the build of the editor's layout")?;
    let places = output(&mut Command::new(target.join("debug/examples/places")), "laying the editor out")?;
    let mut command = Command::new(python);
    command.args(["-B", "-m", "unittest", "--verbose"]).args(arguments);
    let mut command = if IS_LINUX { on_a_screen(command) } else { command };
    command.env("SASSAFRAS_PLACES", places);
    run(command.current_dir(tests).env("SASSAFRAS_VST3", bundles.join("Sassafras.vst3")), "the test in hosts")
}

/// Gives a program an X server of its own, wide enough for two editors.
pub fn on_a_screen(program: Command) -> Command {
    let mut command = Command::new("xvfb-run");
    command.args(["--auto-servernum", "--server-args=-screen 0 2400x1300x24 -noreset"]);
    command.arg(program.get_program()).args(program.get_args());
    command
}
