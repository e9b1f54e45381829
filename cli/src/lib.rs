//! What the `sassafras` command is made of, for the project's other tools too.
//!
//! - `audio`: sound files, read and written block by block.
//! - `preset`: the value of `--preset`.
//! - `render`: a file through the engine.
//! - `stretch`: a file made longer or shorter.

pub mod audio;
pub mod preset;
pub mod render;
pub mod stretch;
