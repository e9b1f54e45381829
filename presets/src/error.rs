//! What went wrong, in one line.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a preset cannot be read or written. It displays as one line, with the file and the line where there are any.
#[derive(Clone, Debug, PartialEq)]
pub struct PresetError {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl PresetError {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, line: None, cause: cause.to_string() }
    }

    pub(crate) fn on_line(line: usize, cause: impl fmt::Display) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub(crate) fn io(action: &str, path: &Path, error: io::Error) -> Self {
        Self::new(format!("cannot {action} \"{}\": {error}", path.display()))
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { file: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for PresetError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("\"{}\", line {line}: ", file.display()),
            (Some(file), None) => format!("\"{}\": ", file.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        out.write_str(&(place + &self.cause).replace(char::is_control, " "))
    }
}

impl std::error::Error for PresetError {}

/// The word that `typed` is most like, in any letter case.
pub(crate) fn nearest<'a>(typed: &str, words: impl IntoIterator<Item = &'a str>) -> &'a str {
    let similarity = |word: &str| strsim::jaro_winkler(&word.to_lowercase(), &typed.to_lowercase());
    words.into_iter().min_by(|a, b| similarity(b).total_cmp(&similarity(a))).unwrap_or_default()
}
