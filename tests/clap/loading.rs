//! Loading and unloading the bundle.

use std::{fs, thread};

use anyhow::Result;
use sassafras_tools::host::Host;

use crate::support::BUNDLE;

/// Hosts scan plugins on threads of their own. The fault that this guards against ends the whole test program.
#[test]
fn a_thread_can_end_after_it_has_unloaded_the_plugin() -> Result<()> {
    // A copy is a library of its own, which no other test holds in memory.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let copy = folder.path().join("Sassafras.clap");
    fs::copy(&*BUNDLE, &copy)?;
    let scan = thread::spawn(move || Host::load(&copy)?.parameters());
    assert!(!scan.join().expect("the scan does not panic")?.is_empty());
    Ok(())
}
