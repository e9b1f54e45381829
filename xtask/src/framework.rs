//! Applies each of `patches/` to a copy of its crate under the target folder.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, ensure};
use cargo_metadata::Metadata;
use cargo_metadata::camino::{Utf8Path, Utf8PathBuf};
use diffy::patch_set::{ParseOptions, PatchSet};

const CRATES: [&str; 3] = ["baseview", "egui-baseview", "nice-plug"];

/// Brings the copies up to date, and returns the Cargo configuration that builds with them. Unlike `[patch]`, a path
/// override leaves `Cargo.lock` alone.
pub fn path_override(workspace: &Metadata) -> Result<String> {
    let copies = CRATES.iter().map(|name| Ok(patched_copy(workspace, name)?.into_string()));
    Ok(format!("paths = {:?}", copies.collect::<Result<Vec<_>>>()?))
}

/// A file that is already right is left untouched, so that Cargo does not build it again.
fn patched_copy(workspace: &Metadata, name: &str) -> Result<Utf8PathBuf> {
    let package = workspace.packages.iter().find(|package| package.name == name);
    let package = package.with_context(|| format!("{name} is not among the dependencies"))?;
    let source = package.manifest_path.parent().with_context(|| format!("{name} has no folder"))?;
    let copy = workspace.target_directory.join(format!("patched/{name}-{}", package.version));

    let (mut files, patch) = (BTreeMap::new(), format!("patches/{name}.patch"));
    read_tree(source, source, &mut files)?;
    apply(&patch, &mut files).with_context(|| format!("{patch} does not fit {name} {}", package.version))?;
    for (name, contents) in files {
        let path = copy.join(name);
        if fs::read(&path).ok().as_ref() != Some(&contents) {
            fs::create_dir_all(path.parent().unwrap_or(&copy))?;
            fs::write(&path, contents).with_context(|| format!("cannot write {path}"))?;
        }
    }
    Ok(copy)
}

/// Files by their path within the crate.
type Files = BTreeMap<Utf8PathBuf, Vec<u8>>;

fn read_tree(root: &Utf8Path, folder: &Utf8Path, files: &mut Files) -> Result<()> {
    for entry in folder.read_dir_utf8()? {
        let path = entry?.into_path();
        if path.is_dir() {
            read_tree(root, &path, files)?;
        } else {
            files.insert(path.strip_prefix(root)?.to_owned(), fs::read(&path)?);
        }
    }
    Ok(())
}

fn apply(path: &str, files: &mut Files) -> Result<()> {
    // Git may have checked the patch out with Windows line ends.
    let text = fs::read_to_string(path)?.replace("\r\n", "\n");
    for file_patch in PatchSet::parse(&text, ParseOptions::unidiff()) {
        let file_patch = file_patch?;
        let patch = file_patch.patch().as_text().context("a hunk is not text")?;
        let name = patch.modified().and_then(|name| name.strip_prefix("b/")).context("a hunk names no file")?;
        ensure!(files.contains_key(Utf8Path::new(name)), "there is no file {name}");
        let patched = diffy::apply(str::from_utf8(&files[Utf8Path::new(name)])?, patch).context(name.to_owned())?;
        files.insert(name.into(), patched.into_bytes());
    }
    Ok(())
}
