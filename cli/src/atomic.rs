//! A file that is written under a temporary name, and takes its own only once it is whole.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail, ensure};
use tempfile::TempPath;

const HELD: &str = "another program has it open; close it there, or choose another name";

/// The temporary names in use, for a signal's handler to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes Ctrl-C, SIGTERM and SIGHUP remove every unfinished [`AtomicFile`] and end the process with status 130.
///
/// A process that already ignores or handles one of them, as under `nohup`, is left as it is.
pub fn clean_up_on_interrupt() {
    let handler = || {
        // Held to the end, so that no other thread begins or renames a file meanwhile.
        let paths = unfinished();
        for path in paths.iter() {
            fs::remove_file(path).ok();
        }
        std::process::exit(130);
    };
    ctrlc::try_set_handler(handler).ok();
}

/// An unbuffered file in the making. Dropped before [`commit`](Self::commit), it leaves nothing behind.
pub struct AtomicFile {
    // Declared before `temporary`, so that it is closed before it is removed.
    file: File,
    temporary: TempPath,
    listed: Listed,
    path: PathBuf,
}

/// An entry of `UNFINISHED`.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

impl AtomicFile {
    /// Begins the file that will be `path`. A link is followed, and a file that is replaced hands on its permissions.
    pub fn create(path: &Path) -> Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        ensure!(!path.is_dir(), "it is a folder; name a file");
        let replaced = fs::metadata(&path).ok();
        ensure!(replaced.as_ref().is_none_or(fs::Metadata::is_file), "it is a device or a pipe; name a file");
        ensure!(!is_held(&path), HELD);
        // A rename is atomic only within one file system, so the temporary file lies beside the final one.
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {folder:?}; create it first");
        let mut paths = unfinished();
        // `create_new` gives the usual permissions, where a temporary file's are private.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".sassafras-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        paths.push(temporary.to_path_buf());
        if let Some(replaced) = replaced {
            // Some file systems have no permissions.
            file.set_permissions(replaced.permissions()).ok();
        }
        Ok(Self { file, listed: Listed(temporary.to_path_buf()), temporary, path })
    }

    /// The temporary file itself.
    pub fn as_file(&self) -> &File {
        &self.file
    }

    /// Puts the file on the disk and gives it its name, in place of any file that has it.
    pub fn commit(self) -> Result<()> {
        self.file.sync_all()?;
        drop(self.file);
        let paths = unfinished();
        // Unlike `persist`, this takes a path of over 260 characters on Windows.
        let renamed = fs::rename(&self.temporary, &self.path);
        drop((self.temporary, paths, self.listed));
        match renamed {
            Err(_) if is_held(&self.path) => bail!(HELD),
            renamed => Ok(renamed?),
        }
    }
}

/// Whether a program has the file open, and does not let it be replaced. Players and DAWs on Windows do that.
#[cfg(windows)]
fn is_held(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const RIGHT_TO_DELETE: u32 = 0x1_0000;
    const SHARING_VIOLATION: i32 = 32;
    File::options()
        .access_mode(RIGHT_TO_DELETE)
        .open(path)
        .is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

#[cfg(not(windows))]
fn is_held(_: &Path) -> bool {
    false
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
