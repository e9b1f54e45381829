//! The notes of a take. The engine hears the melody and applies the edits; this finds the notes, and keeps them.
//!
//! - `finder`: a melody to notes.
//! - `table`: the notes of a take, as they are heard again and edited. `shaping` splits and joins them.
//! - `tempo`: the bars and beats that they lie in.
//! - `files`: a table as CSV, as a MIDI file, and in a saved project.
//! - `notebook`: the table of a plugin, between the audio thread, the editor and the host.

mod files;
mod finder;
mod notebook;
mod shaping;
mod table;
mod tempo;

pub use files::{NotesError, NotesFile, read_csv, write_csv, write_midi};
pub use finder::{NoteFinder, Passage};
pub use notebook::{MOST_NOTES, NoteLink, Notebook};
pub use shaping::{join, split};
pub use table::{Table, is_same_note};
pub use tempo::{GridLine, TempoMap};
