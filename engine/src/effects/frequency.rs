//! Frequency: transposition.

use crate::dsp::math::ratio_of_semitones;
use crate::{Setting, Settings};

/// Moves `F` by Pitch and a further `bend` in semitones, and returns by how many in all.
pub fn transpose(settings: &Settings, bend: f32, frequency_hz: &mut f32) -> f32 {
    let interval = settings.get(Setting::Pitch) + bend;
    *frequency_hz *= ratio_of_semitones(interval);
    interval
}
