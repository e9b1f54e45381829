//! What a preset may be called.

use crate::PresetError;

/// At four bytes a character, the file's name stays within the 255 bytes that disks allow.
const MOST_CHARACTERS: usize = 60;

/// Names are equal in any letter case, as files are on Windows and macOS.
pub fn same(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// The name without the space around it, if every system can hold a file of that name.
pub fn check(name: &str) -> Result<&str, PresetError> {
    let name = name.trim();
    let cause = if name.is_empty() {
        return Err(PresetError::new("a preset needs a name"));
    } else if let Some(character) = name.chars().find(|&each| each.is_control() || r#"/\:*?"<>|"#.contains(each)) {
        format!("leave out {character:?}")
    } else if name.starts_with('.') {
        "leave out the dot at its start".to_owned()
    } else if name.chars().count() > MOST_CHARACTERS {
        format!("use at most {MOST_CHARACTERS} characters")
    } else if is_device(name) {
        "Windows keeps that name for a device".to_owned()
    } else {
        return Ok(name);
    };
    Err(PresetError::new(format!("a preset cannot be called {name:?}; {cause}")))
}

fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt")).and_then(|number| number.parse::<char>().ok());
    ["con", "conin$", "conout$", "prn", "aux", "nul"].contains(&&*stem)
        || matches!(port, Some('0'..='9' | '¹' | '²' | '³'))
}
