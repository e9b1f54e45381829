//! Loading and unloading the bundle, on Linux.

use std::{fs, thread};

use anyhow::Result;
use sassafras_tools::host::Host;

use crate::support::BUNDLE;

/// A host thread that has used the plugin runs a little of its code as it ends, so that code must never be unmapped.
#[test]
fn the_code_stays_in_memory_after_unloading() -> Result<()> {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    // Each copy is a library of its own, which no other test holds. Closing the second makes the loader sweep up
    // the first, whose thread has ended by then.
    for name in ["first.clap", "second.clap"] {
        let copy = folder.path().join(name);
        fs::copy(&*BUNDLE, &copy)?;
        thread::spawn(move || Host::load(&copy).map(drop)).join().expect("loading does not panic")?;
    }
    assert!(fs::read_to_string("/proc/self/maps")?.contains("first.clap"));
    Ok(())
}
