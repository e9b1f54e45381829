//! Presets: the factory's, which are built in, and the user's, which are files.
//!
//! - `encoding`: a file's bytes to text.
//! - `syntax`: text to keys and values.
//! - `preset`: keys and values to a [`Preset`], and back.
//! - `file`: a preset or a scale on disk.
//! - `factory`: the built-in presets.
//! - `name`: what a preset may be called.
//! - `library`: all presets, by name.
//! - `error`: what went wrong, in one line.

mod encoding;
mod error;
mod factory;
mod file;
mod library;
mod name;
mod preset;
mod syntax;

pub use error::PresetError;
pub use file::read_scala;
pub use library::{Entry, Library};
pub use preset::Preset;
