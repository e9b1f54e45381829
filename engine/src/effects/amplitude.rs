//! Amplitude: the levels of the three layers. Gain is in the mixer, where it can move from sample to sample.

use crate::dsp::math::gain_of_db;
use crate::model::Layers;
use crate::{Control, Settings};

/// `swell` is the gain of the tremolo.
pub fn layers(settings: &Settings, swell: f32) -> Layers {
    let gain = |control: Control| swell * gain_of_db(settings.get(control));
    Layers { partials: gain(Control::Partials), noise: gain(Control::Noise), transients: gain(Control::Transients) }
}
