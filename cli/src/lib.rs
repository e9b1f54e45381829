//! What the `sassafras` command is made of, for the project's other tools too.
//!
//! - `audio`: sound files, read and written block by block.
//! - `preset`: the value of `--preset`.
//! - `render`: a file through the engine.
//! - `sidechain`: the file of `--sidechain`.
//! - `stretch`: a file made longer or shorter.
//! - `warnings`: settings that will not do what was meant.

pub mod audio;
pub mod preset;
pub mod render;
pub mod sidechain;
pub mod stretch;
pub mod warnings;
