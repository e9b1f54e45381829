//! Amplitude: the levels of the three layers. Gain is in the mixer, where it can move from sample to sample.

use crate::dsp::math::gain_of_db;
use crate::model::Layers;
use crate::{Setting, Settings};

/// `swell` is the gain of the tremolo.
pub fn layers(settings: &Settings, swell: f32) -> Layers {
    let gain = |control: Setting| swell * gain_of_db(settings.get(control));
    Layers { partials: gain(Setting::Partials), noise: gain(Setting::Noise), transients: gain(Setting::Transients) }
}
