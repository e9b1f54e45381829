//! The built CLAP bundle, in a host.
//!
//! - `loading`: loading and unloading.
//! - `parameters`: what the host is shown, and typed text.
//! - `timing`: layouts, latency, tail and automation.
//! - `playhead`: freeze, notes and the transport.
//! - `state`: saved projects.
//! - `sound`: what comes out.
//! - `support`: the bundle, test signals and measures.

#[cfg(target_os = "linux")]
mod loading;
mod parameters;
mod playhead;
mod sound;
mod state;
mod support;
mod timing;
