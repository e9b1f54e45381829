//! A preset or a scale on disk.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use sassafras_engine::Scala;
use tempfile::NamedTempFile;

use crate::encoding::decode;
use crate::{Preset, PresetError};

/// Far more than any preset, and little enough that a sound file given by mistake is refused at once.
const MOST_BYTES: u64 = 1 << 20;

impl Preset {
    /// Reads a file in UTF-8 or UTF-16. A preset without a name takes the file's.
    pub fn read_file(path: &Path) -> Result<Self, PresetError> {
        let mut preset = Self::parse(&read_text(path)?).map_err(|error| error.in_file(path))?;
        if preset.name.is_empty() {
            preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(preset)
    }

    /// Writes a file atomically: after an error, a file that was there is as it was.
    pub fn write_file(&self, path: &Path) -> Result<(), PresetError> {
        let write = || {
            let (file, path) = draft(path, self.to_text().as_bytes())?;
            Ok(file.persist(path)?)
        };
        write().map(drop).map_err(|error| PresetError::io("write", path, error))
    }
}

/// Reads a Scala file.
pub fn read_scala(path: &Path) -> Result<Scala, PresetError> {
    let bytes = read_start(path, Scala::MOST_BYTES as u64 + 1)?;
    let scala = match is_keyboard_map(&bytes, path) {
        true => Err(PresetError::new(
            "this is a keyboard map (.kbm), which only lays a scale out on keys; give that scale's .scl file",
        )),
        false => Scala::parse(&bytes).map_err(PresetError::new),
    };
    scala.map_err(|error| error.in_file(path))
}

/// A keyboard map opens with its size, four keys, a frequency and a degree. A scale's first line is its description.
fn is_keyboard_map(bytes: &[u8], path: &Path) -> bool {
    let text = String::from_utf8_lossy(bytes).replace(['\0', '\u{feff}', '\u{fffd}'], "");
    let lines = text
        .split(['\r', '\n'])
        .filter_map(|line| line.split_whitespace().next())
        .filter(|word| !word.starts_with('!'));
    let words: Vec<&str> = lines.take(7).collect();
    let are_keys = |words: &[&str]| words.iter().all(|word| word.parse::<u8>().is_ok_and(|key| key < 128));
    let is_like_one = words.len() == 7 && are_keys(&words[..5]) && words[5].parse::<f64>().is_ok();
    is_like_one && text.lines().find(|line| !line.starts_with('!')).is_some_and(|first| !first.trim().is_empty())
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("kbm"))
}

fn read_start(path: &Path, most_bytes: u64) -> Result<Vec<u8>, PresetError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most_bytes).read_to_end(&mut bytes))
        .map_err(|error| PresetError::io("read", path, error))?;
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String, PresetError> {
    let bytes = read_start(path, MOST_BYTES + 1)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(PresetError::new("this is too large to be a preset").in_file(path));
    }
    decode(&bytes).map_err(|error| error.in_file(path))
}

/// Gives a file another name, unless that is taken. A plain rename would overwrite, and not every disk has hard links.
pub fn move_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    let (file, to) = draft(to, &std::fs::read(from)?)?;
    file.persist_noclobber(to)?;
    std::fs::remove_file(from)
}

/// A whole, hidden file beside `path`, and the name that it is to take.
fn draft(path: &Path, bytes: &[u8]) -> io::Result<(NamedTempFile, PathBuf)> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // On Windows, only this form of a path may have over 260 characters. Some drives do not have it.
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    // Made by `File`, it has the permissions of an ordinary file, not a temporary one's.
    let mut file = tempfile::Builder::new()
        .prefix(".sassafras-")
        .suffix(".part")
        .make_in(&folder, |path| File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok((file, folder.join(path.file_name().ok_or(io::ErrorKind::IsADirectory)?)))
}
