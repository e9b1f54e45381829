//! The host's side of the pipeline.
//!
//! - `engine` cuts a stream's blocks into hops, `stretcher` changes a whole sound's length, and `frames` only measures.
//! - `tracks` plays a sound whose partials are known, `offline` stands in for a host, and `multichannel` takes up to 16 channels.
//! - `smoothing` smooths the parameters, and `transport`, with its `bars`, and `keyboard`, with its `channels`, follow the host.
//! - `passes` restarts the stages with the transport, so that every pass sounds the same.
//! - `bridge` lowers a high sample rate, `guard` catches a hop that is not finite, and `mixer` blends the result with the input.
//! - `melody_out` turns the melody into MIDI notes.
//! - `frozen` takes a freeze into a saved project and back.
//! - `snapshot` shows the stages to a display, `trace` keeps their recent pitches, `key` finds the key in what they show,
//!   and `setup` says what cannot be played.

mod bars;
mod bridge;
mod channels;
mod engine;
mod frames;
mod frozen;
mod guard;
mod key;
mod keyboard;
mod melody_out;
mod mixer;
mod multichannel;
mod offline;
mod passes;
mod setup;
mod smoothing;
mod snapshot;
mod stretcher;
mod trace;
mod tracks;
mod transport;

pub(crate) use bridge::Bridge;
pub use engine::{CAPTURE_S, Engine};
pub use frames::FrameReader;
pub use frozen::{FrozenMirror, FrozenSound, FrozenSoundError, Mirrored, PreparedFreeze};
pub use key::{KeyFinder, KeyGuess};
pub use keyboard::Midi;
pub use multichannel::{MOST_CHANNELS, MultichannelEngine};
pub use offline::{SidechainReader, TimedMidi};
pub use setup::SetupError;
pub use snapshot::{FrameView, MeasuredPartial, Snapshot};
pub use stretcher::{STRETCH_RANGE, Stretcher};
pub use trace::TracePoint;
pub use tracks::ModelPlayer;
pub use transport::{AutomationTiming, Transport};
