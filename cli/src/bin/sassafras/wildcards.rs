//! `*` and `?` in the names of inputs, which the shells of Windows hand on as they are.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use wildmatch::WildMatch;

/// Whether a name is no file's, and its last part has a wildcard.
pub fn is_pattern(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().contains(['*', '?'])) && !path.exists()
}

/// Replaces each pattern with the files that match it in any letter case, in the order of their names.
pub fn expand(paths: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let lists = paths.into_iter().map(|path| if is_pattern(&path) { matches(&path) } else { Ok(vec![path]) });
    Ok(lists.collect::<Result<Vec<_>>>()?.concat())
}

fn matches(path: &Path) -> Result<Vec<PathBuf>> {
    let pattern = WildMatch::new_case_insensitive(&path.file_name().unwrap_or_default().to_string_lossy());
    let entries = path.with_file_name(".").read_dir().with_context(|| format!("cannot read the folder of {path:?}"))?;
    let names = entries.flatten().map(|entry| entry.file_name());
    let names =
        names.filter(|name| !name.as_encoded_bytes().starts_with(b".") && pattern.matches(&name.to_string_lossy()));
    let mut files: Vec<PathBuf> = names.map(|name| path.with_file_name(name)).filter(|file| file.is_file()).collect();
    ensure!(!files.is_empty(), "no file matches {path:?}; check the path");
    files.sort();
    Ok(files)
}
