//! The signal processing of Sassafras. It knows no host, window or file.
//!
//! An [`Engine`] changes a stream, a [`Stretcher`] changes the length of a whole sound, and a [`FrameReader`] only
//! measures one. This plays a second of A 220 an octave up:
//!
//! ```
//! use sassafras_engine::{Setting, Engine, Settings};
//!
//! let mut sound: Vec<f32> = (0..48_000).map(|at| (std::f32::consts::TAU * 220.0 * at as f32 / 48e3).sin()).collect();
//! let mut engine = Engine::new(48_000.0, 1)?;
//! engine.process(&mut [&mut sound], &Settings::default().with(Setting::Pitch, 12.0));
//!
//! // The output is late by `engine.latency_with(&settings)`, so count the periods of the last half second.
//! let periods = sound[24_000..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
//! assert!(periods.abs_diff(220) <= 1);
//! # Ok::<(), sassafras_engine::SetupError>(())
//! ```
//!
//! Sound flows one way, and `pipeline` reads as this list:
//!
//! - [`analysis`]: audio to measured frames: a lead, and the rest.
//! - [`time`]: the capture of those frames, and the playhead that picks from it.
//! - `effects`: a measured frame to targets, one file for each SAS parameter.
//! - [`synthesis`]: targets to audio.
//! - [`body`]: audio through a resonator.
//!
//! A stage imports [`model`], [`dsp`] and [`parameters`], and never another stage. `stream` is the host's side of the
//! pipeline, and `deprecated` keeps released names working.

pub mod analysis;
pub mod body;
mod deprecated;
pub mod dsp;
mod effects;
pub mod model;
pub mod parameters;
mod pipeline;
mod stream;
pub mod synthesis;
pub mod time;

/// The engine's own time base: its hop, and how each mode spends its latency.
pub mod clock {
    pub use crate::dsp::clock::Clock;
    pub use crate::model::schedule::Schedule;
}

/// Times the stages for the benchmark. It is empty without the `stopwatch` feature.
pub mod stopwatch {
    #[cfg(feature = "stopwatch")]
    pub use crate::dsp::stopwatch::{enable, take};
}

#[cfg(feature = "training")]
#[doc(hidden)]
pub use analysis::network::training::feature_table;
pub use deprecated::root::*;
pub use model::{Fit, MelodyPoint, Note, NoteEdits, Scala, ScalaError};
pub use parameters::{BodyTuning, DECLARATIONS, Declaration, MidiUse, Mode, Retrigger, Setting, Settings, Source};
pub use stream::{
    AutomationTiming, CAPTURE_S, Engine, FrameReader, FrameView, FrozenMirror, FrozenSound, FrozenSoundError,
    KeyFinder, KeyGuess, MOST_CHANNELS, MeasuredPartial, Midi, Mirrored, ModelPlayer, MultichannelEngine,
    PreparedFreeze, STRETCH_RANGE, SetupError, SidechainReader, Snapshot, Stretcher, TimedMidi, TracePoint, Transport,
};
