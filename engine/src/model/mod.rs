//! What an instant of sound is. The stages share these types and nothing else.
//!
//! - `sound`: the four SAS parameters, with `color` and `warping`. `envelope` is the color without its detail.
//! - `frame`: all that is measured of one instant. It has a `lead`, with its `harmonics`, and a `rest`, with its `spectrum`
//!   and its `chord`. `peak_picker` cuts a spectrum into peaks.
//! - `melody`: a pitch as a note, its centre and its vibrato.
//! - `note`: a note of a take. `note_edits` are those that the user has changed.
//! - `targets`: what the effects want that instant to be.
//! - `tracks`: a sound that is known as partials already.
//! - `keys`: the keyboard, and the parts that sing its notes.
//! - `scala`: a scale from a Scala file.
//! - `reading`: which instants of the past the playhead wants.
//! - `schedule`: where the windows lie around an instant.

mod chord;
mod color;
mod envelope;
mod frame;
mod harmonics;
mod keys;
mod lead;
mod melody;
mod note;
mod note_edits;
mod peak_picker;
mod reading;
mod rest;
mod scala;
pub(crate) mod schedule;
mod sound;
mod spectrum;
mod targets;
mod tracks;
mod warping;

pub use crate::deprecated::model::*;
pub use crate::dsp::period::MAX_HARMONICS;
pub use crate::dsp::phasor::Partial;
pub(crate) use chord::{Chord, ChordNote, MOST_NOTES, Series};
pub use color::{BAND_COUNT, Color, Filter, TINT_POINTS, TINT_SPACING_HZ};
pub(crate) use envelope::SmoothEnvelope;
pub(crate) use frame::MeasuredFrame;
pub use frame::{Onset, Player};
pub use harmonics::{Harmonics, Pitch};
pub(crate) use keys::hz_of_key;
pub use keys::{Key, Keys, MAX_PARTS, Part, key_of_hz};
pub(crate) use lead::{AUDIBILITY_STEPS, Extraction, LONGEST_DELAY_S, Lead, Stiffness};
pub(crate) use melody::{Melody, USUAL_VIBRATO_HZ};
pub use note::{Fit, MelodyPoint, Note, velocity_of};
pub use note_edits::NoteEdits;
pub(crate) use reading::Performance;
pub use reading::{Cues, Head, Reading};
pub(crate) use rest::{Rest, Texture};
pub use scala::{Scala, ScalaError};
pub(crate) use schedule::{SLOWEST_SHORT_WINDOW, Schedule};
pub(crate) use sound::PHASE_RETURN_HZ;
pub use sound::{STAND_IN_HZ, Sound};
pub use spectrum::{Peak, Spectrum};
pub(crate) use targets::{Bend, HarmonyVoice, LATEST_VOICE_S, MelodyBend, Targets};
pub use targets::{Layer, Layers, Wobble};
pub(crate) use tracks::ReadPartial;
pub use tracks::{TrackPartial, Tracks};
pub use warping::{MEASURED_RANKS, Warping};
