//! Puts the bundles into the user's plugin folders, and takes them out again.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::bundle::{self, NAMES};
use crate::{files, folders};

/// The copy on its way in and the bundle on its way out. No host takes either name for a plugin.
const INCOMING: &str = ".Sassafras-incoming";
const OUTGOING: &str = ".Sassafras-outgoing";

/// Windows does not let go of a library that a host has loaded.
const ADVICE: &str = "close any DAW that uses it, and check that you may write there";

pub fn install() -> Result<()> {
    // The build takes minutes, so a missing home is refused before it.
    let folders = folders::of_this_user()?;
    let bundles = bundle::build()?;
    for (name, folder) in NAMES.into_iter().zip(folders) {
        put(&bundles, name, &folder).with_context(|| format!("cannot install {name} in {folder:?}; {ADVICE}"))?;
        println!("Installed {}", folder.join(name).display());
    }
    println!("Restart your DAW, and let it scan for plugins.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for (name, folder) in NAMES.into_iter().zip(folders::of_this_user()?) {
        let found = take(name, &folder).with_context(|| format!("cannot remove {name} from {folder:?}; {ADVICE}"))?;
        println!("{} {}", if found { "Removed" } else { "There is no" }, folder.join(name).display());
    }
    Ok(())
}

/// The bundle is copied beside its place and renamed into it. So a failure leaves the old one whole, and a library
/// that a running host has mapped is never written over.
fn put(bundles: &Path, name: &str, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    clear_leftovers(folder)?;
    let [place, incoming, outgoing] = [name, INCOMING, OUTGOING].map(|name| folder.join(name));
    let outcome = files::copy(&bundles.join(name), &incoming).and_then(|()| {
        let replaces = place.symlink_metadata().is_ok();
        if replaces {
            fs::rename(&place, &outgoing)?;
        }
        let arrival = fs::rename(&incoming, &place);
        if arrival.is_err() && replaces {
            fs::rename(&outgoing, &place).with_context(|| format!("the old bundle is now {outgoing:?}"))?;
        }
        Ok(arrival?)
    });
    if let Err(error) = files::remove(if outcome.is_ok() { &outgoing } else { &incoming }) {
        eprintln!("xtask: {error:#}; the next install or uninstall removes it");
    }
    outcome
}

/// Returns whether the bundle was there.
fn take(name: &str, folder: &Path) -> Result<bool> {
    clear_leftovers(folder)?;
    files::remove(&folder.join(name))
}

/// Removes what an interrupted installation left.
fn clear_leftovers(folder: &Path) -> Result<()> {
    [INCOMING, OUTGOING].into_iter().try_for_each(|name| files::remove(&folder.join(name)).map(drop))
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    fn folder_with(files: &[(&str, &str)]) -> TempDir {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    fn names_in(folder: &Path) -> Vec<String> {
        let name = |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
        let mut names: Vec<_> = fs::read_dir(folder).unwrap().map(name).collect();
        names.sort();
        names
    }

    #[test]
    fn a_new_bundle_replaces_all_of_the_old_and_nothing_else() {
        let built = folder_with(&[("Sassafras.vst3/Contents/new", ""), ("Sassafras.clap", "new")]);
        let folder = folder_with(&[
            ("Sassafras.vst3/Contents/old", ""),
            ("Sassafras.clap", "old"),
            ("Other.clap", ""),
            (".Sassafras-incoming/Contents/half", ""),
        ]);
        for name in NAMES {
            put(built.path(), name, folder.path()).unwrap();
        }
        assert_eq!(names_in(folder.path()), ["Other.clap", "Sassafras.clap", "Sassafras.vst3"]);
        assert_eq!(names_in(&folder.path().join("Sassafras.vst3/Contents")), ["new"]);
        assert_eq!(fs::read(folder.path().join("Sassafras.clap")).unwrap(), b"new");
    }

    #[test]
    fn a_failed_copy_keeps_the_old_bundle() {
        let folder = folder_with(&[("Sassafras.clap", "old")]);
        assert!(put(folder_with(&[]).path(), "Sassafras.clap", folder.path()).is_err());
        assert_eq!(names_in(folder.path()), ["Sassafras.clap"]);
        assert_eq!(fs::read(folder.path().join("Sassafras.clap")).unwrap(), b"old");
    }

    #[test]
    fn uninstalling_removes_only_our_bundles() {
        let folder =
            folder_with(&[("Sassafras.vst3/Contents/old", ""), ("Sassafras.clap", ""), ("Sassafras 2.clap", "")]);
        for was_there in [true, false] {
            assert_eq!(NAMES.map(|name| take(name, folder.path()).unwrap()), [was_there; 2]);
            assert_eq!(names_in(folder.path()), ["Sassafras 2.clap"]);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_link_to_the_build_goes_and_the_build_stays() {
        let (built, folder) = (folder_with(&[("Sassafras.vst3/library", "")]), folder_with(&[]));
        let (name, bundle) = (NAMES[0], built.path().join(NAMES[0]));
        let link = || std::os::unix::fs::symlink(&bundle, folder.path().join(name)).unwrap();
        link();
        assert!(take(name, folder.path()).unwrap());
        link();
        put(built.path(), name, folder.path()).unwrap();
        assert!(!folder.path().join(name).is_symlink());
        assert_eq!(names_in(&bundle), ["library"]);
    }
}
