//! The signal processing of Sassafras. It knows no host, window or file.
//!
//! Sound flows one way, and `pipeline` reads as this list:
//!
//! - [`analysis`]: audio to frames.
//! - [`time`]: the capture, and the playhead that reads from it.
//! - `effects`: frames to frames, one file for each SAS parameter.
//! - [`synthesis`]: frames to audio.
//! - [`body`]: audio through a resonator.
//!
//! The stages share the types of [`model`] and the tools of [`dsp`]. Around them, `engine` cuts the host's blocks into
//! hops, `controls` smooths the [`parameters`], `transport` and `keyboard` follow the host, and `mixer` blends the result with the input.
//! `stretcher` drives the same stages through a whole file, and `sight` shows them to a display.
//! `bridge` lowers a high sample rate, and `stopwatch` times the stages.

pub mod analysis;
pub mod body;
mod bridge;
pub mod clock;
mod controls;
pub mod dsp;
mod effects;
mod engine;
mod keyboard;
mod mixer;
pub mod model;
pub mod parameters;
mod pipeline;
mod sight;
pub mod stopwatch;
mod stretcher;
pub mod synthesis;
pub mod time;
mod transport;

pub use engine::{CAPTURE_S, Engine, SetupError};
pub use keyboard::Midi;
pub use parameters::{BodyTuning, Control, MidiUse, Mode, PARAMETERS, Parameter, Retrigger, Settings, Source};
pub use sight::Sight;
pub use stretcher::{STRETCH_RANGE, SidechainReader, Stretcher};
pub use transport::Transport;
