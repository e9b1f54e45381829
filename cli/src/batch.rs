//! Many files into one folder: the names of the outputs, and the threads that render them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use anyhow::{Context, Result, bail};

/// Creates the folder, and gives each input its output there, or the reason why it has none: no output may replace an
/// input, the sidechain or an earlier output.
pub fn name_outputs(
    inputs: &[PathBuf],
    sidechain: Option<&Path>,
    folder: &Path,
    extension: &str,
) -> Result<Vec<Result<PathBuf>>> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create the folder {folder:?}"))?;
    let real_folder = real_path(folder);
    let sources = inputs.iter().map(PathBuf::as_path).chain(sidechain);
    let mut taken: HashMap<_, _> =
        sources.filter(|path| path.exists()).map(|path| (identity(path), format!("the input {path:?}"))).collect();
    let name_output = |input: &PathBuf| {
        let name = input.file_name().with_context(|| format!("cannot read {input:?}: it is a folder; name files"))?;
        let name = Path::new(name).with_extension(extension);
        let (output, identity) = (folder.join(&name), identity(&real_folder.join(&name)));
        if let Some(owner) = taken.get(&identity) {
            bail!("{input:?} is left out, because {output:?} is {owner}; rename it or use another --out-dir");
        }
        taken.insert(identity, format!("the output of {input:?}"));
        Ok(output)
    };
    Ok(inputs.iter().map(name_output).collect())
}

/// The same for two paths that are one file, through a link or on a disk that ignores letter case.
fn identity(path: &Path) -> String {
    real_path(path).to_string_lossy().to_lowercase()
}

/// With its links followed, where the file exists and its drive can say. Some drives on Windows cannot.
fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Calls `work` with every index below `count`, on all cores, and counts the calls that returned `true`.
pub fn on_all_cores(count: usize, work: impl Fn(usize) -> bool + Sync) -> usize {
    let (next, successes) = (AtomicUsize::new(0), AtomicUsize::new(0));
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(count) {
            scope.spawn(|| {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                let done = indices.take_while(|&index| index < count).filter(|&index| work(index)).count();
                successes.fetch_add(done, Ordering::Relaxed);
            });
        }
    });
    successes.into_inner()
}
