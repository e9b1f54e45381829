//! Copies and removes a bundle, which is a file or a folder depending on the format and the system.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};

/// Copies a file, or a folder with all that it holds. Files keep their permissions.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let failure = || format!("cannot copy {from:?} to {to:?}");
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(failure);
    }
    fs::create_dir_all(to).with_context(failure)?;
    for entry in fs::read_dir(from).with_context(failure)? {
        let name = entry.with_context(failure)?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

/// Removes a file, a folder or a link, but never what a link points to. Returns whether there was one.
pub fn remove(path: &Path) -> Result<bool> {
    let removal = match path.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        // Windows counts a link to a folder as a folder.
        Ok(found) if found.is_symlink() => fs::remove_file(path).or_else(|_| fs::remove_dir(path)),
        _ => fs::remove_file(path),
    };
    removal.map(|()| true).with_context(|| format!("cannot remove {path:?}"))
}
