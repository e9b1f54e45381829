//! The built CLAP bundle, in a host.
//!
//! - `loading`: loading and unloading.
//! - `parameters`: what the host is shown, and typed text.
//! - `timing`: layouts, latency, tail and automation.
//! - `playhead`: freeze, notes and the transport.
//! - `sidechain`: a second input, present or absent.
//! - `midi`: chords, the wheel and the pedal.
//! - `notes`: MIDI Out, and notes in a saved project.
//! - `state`: saved projects.
//! - `frozen`: a frozen sound in a saved project.
//! - `compatibility`: what released versions have saved.
//! - `endurance`: one instance through every change of setup.
//! - `project`: clips and gaps, while all else changes.
//! - `sound`: what comes out.
//! - `support`: the bundle, test signals and measures.

mod compatibility;
mod endurance;
mod frozen;
#[cfg(target_os = "linux")]
mod loading;
mod midi;
mod notes;
mod parameters;
mod playhead;
mod project;
mod sidechain;
mod sound;
mod state;
mod support;
mod timing;
