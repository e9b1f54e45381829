//! `cargo xtask manual`: writes the page of parameters.

use anyhow::{Context, Result};
use sassafras_tools::manual;

fn main() -> Result<()> {
    std::fs::write(manual::PATH, manual::page()).context("cannot write docs/parameters.md")?;
    println!("Wrote docs/parameters.md");
    Ok(())
}
