//! Installs the Debian packages that a task needs.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{output, run};

pub fn install(packages: &[&str]) -> Result<()> {
    let missing: Vec<&str> = packages.iter().copied().filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    eprintln!("Installing with apt-get: {names}");
    update()
        .and_then(|()| apt_get(&[&["install", "--no-install-recommends"], &missing[..]].concat()))
        .with_context(|| format!("this task needs Debian or Ubuntu, and the right to install {names}"))
}

pub fn update() -> Result<()> {
    apt_get(&["update"])
}

/// The package that another depends on, by the start of its name.
pub fn dependency(package: &str, start: &str) -> Result<String> {
    let listing = output(Command::new("apt-cache").args(["depends", package]), "apt-cache")?;
    let name = listing.split_whitespace().find(|word| word.starts_with(start) && *word != package);
    Ok(name.with_context(|| format!("{package} depends on no {start}"))?.to_owned())
}

fn is_installed(package: &str) -> bool {
    let query = Command::new("dpkg-query").args(["--show", "--showformat=${db:Status-Status}", package]).output();
    query.is_ok_and(|query| query.stdout.starts_with(b"installed"))
}

fn apt_get(arguments: &[&str]) -> Result<()> {
    let is_root = Command::new("id").arg("-u").output()?.stdout.trim_ascii() == b"0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-y"]).args(arguments), "apt-get")
}
