//! Color: the formant shift, the filters, and the balance of odd and even partials.

use crate::dsp::math::{TINY, ratio_of_semitones, smooth};
use crate::model::{Color, Filter};
use crate::{Setting, Settings};

/// Whatever is narrower than this many hertz, plus this share of its frequency, is a formant. The rest is the trend.
const FORMANT_WIDTH: (f32, f32) = (400.0, 0.2);
/// The most that Contrast raises or lowers a partial, 24 dB. More would make partials of the noise between them.
const DEEPEST_RELIEF: f32 = 16.0;

/// `interval` is how many semitones the pitch has moved.
pub fn recolor(settings: &Settings, interval: f32, color: &mut Color) {
    let follow = settings.get(Setting::FormantFollow) / 100.0;
    color.slide = ratio_of_semitones(settings.get(Setting::Formant) + follow * interval);
    color.filter = Filter::new(settings.get(Setting::Tilt), Setting::COLOR_BANDS.map(|band| settings.get(band)));
    let balance = settings.get(Setting::OddEven) / 100.0;
    color.parity = [(1.0 + balance).min(1.0), (1.0 - balance).min(1.0)];
    set_contrast(settings.get(Setting::Contrast) / 100.0, color);
}

/// Scales the envelope's distance from its trend, in decibels.
fn set_contrast(contrast: f32, color: &mut Color) {
    color.relief.clear();
    if contrast == 1.0 {
        return;
    }
    color.relief.extend_from_slice(&color.roots);
    smooth(&mut color.relief, |index| FORMANT_WIDTH.0 / color.spacing_hz + FORMANT_WIDTH.1 * index as f32);
    for (relief, root) in color.relief.iter_mut().zip(&color.roots) {
        let height = (root / (*relief + TINY)).powi(4).clamp(1.0 / DEEPEST_RELIEF, DEEPEST_RELIEF);
        *relief = libm::powf(height, contrast - 1.0);
    }
}
