//! What the project's tasks and tests share. None of it ships with the product.
//!
//! - `host`: a CLAP host without a window.
//! - `vst3`: a VST3 host, for the tests.
//! - `demo`: the takes that `cargo xtask demo` bounces.
//! - `finale`: the last of them, which stretches and freezes a note.
//! - `phrase`: a synthesized sung phrase.
//! - `manual`: the manual's page of parameters.

pub mod demo;
mod finale;
pub mod host;
pub mod manual;
pub mod phrase;
pub mod vst3;

/// One `Vec` for each channel, all of one length.
pub type Sound = Vec<Vec<f32>>;
