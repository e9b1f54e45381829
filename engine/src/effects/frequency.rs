//! Frequency: transposition.

use crate::dsp::math::ratio_of_semitones;
use crate::{Control, Settings};

/// Moves `F`, and returns by how many semitones.
pub fn transpose(settings: &Settings, frequency_hz: &mut f32) -> f32 {
    let interval = settings.get(Control::Pitch);
    *frequency_hz *= ratio_of_semitones(interval);
    interval
}
