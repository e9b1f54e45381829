//! What a frame of sound is. The stages share these types and nothing else.
//!
//! - `sound`: the four SAS parameters, with `color` and `warping`.
//! - `harmonics`: one pitched source as measured, with its phases.
//! - `spectrum`: a sound cut into peaks, for chords, mixes and bells.
//! - `frame`: all that is known of one instant.
//! - `keys`: the keyboard, and the parts that sing its notes.
//! - `reading`: which instants of the past the playhead wants.

mod color;
mod frame;
mod harmonics;
mod keys;
mod reading;
mod sound;
mod spectrum;
mod warping;

pub use color::{BAND_COUNT, Color, Filter, TINT_POINTS, TINT_SPACING_HZ};
pub use frame::{Ensemble, Frame, Layers, Onset, Player, Voice, Wobble};
pub use harmonics::{Harmonics, MAX_HARMONICS, Pitch};
pub use keys::{Key, Keys, MAX_PARTS, Part, key_of_hz};
pub use reading::{Cues, Head, Reading};
pub use sound::{EASE_HZ, Partial, STAND_IN_HZ, Sound};
pub use spectrum::{Peak, Spectrum};
pub use warping::{MEASURED_RANKS, Warping};
