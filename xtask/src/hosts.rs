//! Runs `tests/hosts` on the built VST3: in pedalboard, dawdreamer and Ardour.

use std::env;
use std::ffi::OsString;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::score::{environment, find_python, succeeds};
use crate::{bundle, run};

/// Ardour's scripts are those of Debian's package, so other systems run the other two hosts only.
const WITH_ARDOUR: bool = cfg!(target_os = "linux");

/// `arguments` go to Python's `unittest`.
pub fn hosts(arguments: &[OsString]) -> Result<()> {
    let system_python = find_python()?;
    if WITH_ARDOUR && !has_ardour() {
        install_ardour().context("cannot install Ardour; install it with your system's package manager")?;
    }
    let bundles = bundle::build()?;
    let target = bundles.parent().context("the bundles have no target folder")?;
    let tests = env::current_dir()?.join("tests").join("hosts");
    let python = environment(system_python, &target.join("hosts-venv"), &tests.join("requirements.txt"))?;

    let mut command = Command::new(python);
    command.current_dir(tests).args(["-B", "-m", "unittest", "--verbose"]).args(arguments);
    run(command.env("SASSAFRAS_VST3", bundles.join("Sassafras.vst3")), "the test in hosts")
}

fn has_ardour() -> bool {
    succeeds(Command::new("sh").args(["-c", "ls /usr/bin/ardour*-lua"]))
}

/// Ardour's package also brings the X11 and sound libraries that the Python hosts link to.
fn install_ardour() -> Result<()> {
    eprintln!("Installing Ardour with apt-get");
    let is_root = Command::new("id").arg("-u").output()?.stdout.trim_ascii() == b"0";
    for arguments in [&["update"][..], &["install", "--no-install-recommends", "ardour", "libgl1", "libatomic1"]] {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-y"]).args(arguments), "apt-get")?;
    }
    ensure!(has_ardour(), "the package has no Lua interpreter");
    Ok(())
}
