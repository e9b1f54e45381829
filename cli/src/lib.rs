//! What the `sassafras` command is made of, for the project's other tools too.
//!
//! - `audio`: sound files, read and written block by block.
//! - `render`: a file through the engine.
//! - `stretch`: a file made longer or shorter.

pub mod audio;
pub mod render;
pub mod stretch;
