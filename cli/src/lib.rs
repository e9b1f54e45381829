//! What the `sassafras` command is made of, for the project's other tools too.
//!
//! - `atomic`: a file that takes its name only once it is whole.
//! - `audio`: sound files, read and written block by block.
//! - `batch`: many files into one folder.
//! - `job`: what a render is given, and what it has to tell.
//! - `key`: the key of a file.
//! - `learn`: a recorded note into a preset for the body.
//! - `metadata`: tags, markers and loops, from one file to another.
//! - `midi`: the file of `--midi`.
//! - `models`: the files of `analyze`, `synth` and `inspect`.
//! - `notes`: the notes of a file, and the edits of `--notes`.
//! - `output`: a render's file, and its limit of length.
//! - `preset`: the value of `--preset`.
//! - `progress`: the progress bar.
//! - `render`: a file through the engine.
//! - `seam`: a loop that stays seamless.
//! - `sidechain`: the file of `--sidechain`.
//! - `stretch`: a file made longer or shorter.
//! - `synth`: a model through the effects.
//! - `transfer`: a sound's way from its reader to its output.
//! - `warnings`: settings that will not do what was meant, and clipping.

pub mod atomic;
pub mod audio;
pub mod batch;
mod job;
pub mod key;
pub mod learn;
mod metadata;
pub mod midi;
pub mod models;
pub mod notes;
pub mod output;
pub mod preset;
pub mod progress;
pub mod render;
mod seam;
pub mod sidechain;
pub mod stretch;
pub mod synth;
mod transfer;
pub mod warnings;

#[cfg(fuzzing)]
pub mod fuzzing;
