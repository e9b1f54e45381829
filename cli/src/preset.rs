//! The value of `--preset`.

use std::path::{Path, is_separator};

use sassafras_presets::{Library, Preset, PresetError};

/// Reads the library's preset of this name or, if there is none and the text can be a file's, that file.
pub fn find_preset(library: &Library, name_or_file: &Path) -> Result<Preset, PresetError> {
    let text = name_or_file.to_string_lossy().to_lowercase();
    let is_listed = library.entries().iter().any(|entry| entry.name.to_lowercase() == text);
    let can_be_file = text.ends_with(".toml") || text.contains(is_separator) || name_or_file.is_file();
    if can_be_file && !is_listed {
        Preset::read_file(name_or_file)
    } else {
        library.load(&name_or_file.to_string_lossy())
    }
}
