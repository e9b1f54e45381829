//! Frames to frames. Each file changes one SAS parameter and leaves the other three alone.

mod amplitude;
mod color;
mod frequency;
mod warping;

use crate::Settings;
use crate::model::{Frame, Sound};

pub fn apply(settings: &Settings, frame: &mut Frame) {
    frame.layers = amplitude::layers(settings);
    transform(settings, &mut frame.voice.sound);
    if frame.ensemble.is_new {
        transform(settings, &mut frame.ensemble.sound);
    }
}

fn transform(settings: &Settings, sound: &mut Sound) {
    let interval = frequency::transpose(settings, &mut sound.frequency_hz);
    color::recolor(settings, interval, &mut sound.color);
    warping::warp(settings, &mut sound.warping);
}
