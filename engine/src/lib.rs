//! The signal processing of Sassafras. It knows no host, window or file.
//!
//! Sound flows one way, and `pipeline` reads as this list:
//!
//! - [`analysis`]: audio to frames.
//! - `effects`: frames to frames, one file for each SAS parameter.
//! - [`synthesis`]: frames to audio.
//!
//! The stages share the types of [`model`] and the tools of [`dsp`]. Around them, `engine` cuts the host's blocks into
//! hops, `controls` smooths the [`parameters`], and `mixer` blends the result with the input.

pub mod analysis;
pub mod clock;
mod controls;
pub mod dsp;
mod effects;
mod engine;
mod mixer;
pub mod model;
pub mod parameters;
mod pipeline;
pub mod synthesis;

pub use engine::{Engine, SetupError};
pub use parameters::{Control, Mode, PARAMETERS, Parameter, Settings, Source};
