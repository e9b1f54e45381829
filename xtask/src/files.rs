//! Copies, lists and removes what may be a file or a folder, as a bundle is, depending on the format and the system.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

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

/// The files in a folder and in those below it, in order.
pub fn within(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = fs::read_dir(path)?.map(|entry| within(&entry?.path())).collect::<Result<Vec<_>>>()?.concat();
    files.sort();
    Ok(files)
}

/// Lets `write` make a file under another name, so that an interrupted one is not taken for finished.
pub fn write_whole(path: PathBuf, write: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let unfinished = path.with_file_name(format!("unfinished-{}", std::process::id()));
    let written = write(&unfinished).and_then(|()| Ok(fs::rename(&unfinished, &path)?));
    remove(&unfinished)?;
    written.with_context(|| format!("cannot write {path:?}"))?;
    Ok(path)
}
