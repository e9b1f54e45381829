//! The built CLAP bundle, in a host.
//!
//! - `loading`: loading and unloading.
//! - `parameters`: what the host is shown, and typed text.
//! - `timing`: layouts, latency, tail and automation.
//! - `state`: saved projects.
//! - `sound`: what comes out.
//! - `support`: the bundle, test signals and measures.

#[cfg(target_os = "linux")]
mod loading;
mod parameters;
mod sound;
mod state;
mod support;
mod timing;
