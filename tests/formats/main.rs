//! Both built bundles, in hosts that do whatever real ones are known to.
//!
//! - `any_host`: a seeded host that does it all at random, with the `buffers` of its choice, through either `format`.
//! - `layouts`: a mono track with a stereo output.
//! - `vst3`: what that format asks of a plugin, one promise at a time.
//! - `panics`: what the host is told of one.

mod any_host;
mod buffers;
mod format;
mod layouts;
mod panics;
#[path = "../clap/support.rs"]
#[allow(dead_code, reason = "the tests of the CLAP use the rest")]
mod support;
mod vst3;
