//! A table of notes in files: CSV, which `reading` takes in and `writing` gives; `midi`; and the text in a `project`.

mod midi;
pub(crate) mod project;
mod reading;
mod writing;

use std::fmt;

use sassafras_engine::Note;

pub use midi::write_midi;
pub use reading::read_csv;
pub use writing::write_csv;

/// The columns of a notes file, and then those that only a project has.
const COLUMNS: [&str; 11] =
    ["start", "end", "key", "pitch", "formant", "gain", "vibrato", "level", "shaped", "fit", "curve"];
const FILE_COLUMNS: usize = 7;

/// What a notes file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct NotesFile {
    pub notes: Vec<Note>,
    /// The headings of the columns that mean nothing here.
    pub unknown_columns: Vec<String>,
}

/// Why a text is no table of notes. It displays as one line that says where, and what would be right.
#[derive(Clone, Debug, PartialEq)]
pub struct NotesError(String);

impl fmt::Display for NotesError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for NotesError {}
