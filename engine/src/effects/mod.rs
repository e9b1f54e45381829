//! Frames to frames. `amplitude`, `frequency`, `color` and `warping` each change one SAS parameter and leave the other
//! three alone. `modulation` works out the vibrato and tremolo to add, from each track's `swing`.

mod amplitude;
mod color;
mod frequency;
mod modulation;
mod swing;
mod warping;

use crate::Settings;
use crate::clock::Clock;
use crate::dsp::math::gain_of_db;
use crate::model::{Cues, Frame, Sound};
use modulation::{Bend, Modulation};

pub struct Effects {
    modulation: Modulation,
}

impl Effects {
    pub fn new(clock: Clock) -> Self {
        Self { modulation: Modulation::new(clock) }
    }

    pub fn reset(&mut self) {
        self.modulation.reset();
    }

    pub fn apply(&mut self, settings: &Settings, cues: Cues, frame: &mut Frame) {
        if cues.has_jumped {
            self.modulation.rewind();
        }
        let bend = self.modulation.advance(settings, frame);
        frame.layers = amplitude::layers(settings, gain_of_db(bend.db));
        transform(settings, bend, &mut frame.voice.sound);
        if frame.ensemble.is_new {
            transform(settings, bend, &mut frame.ensemble.sound);
        }
    }
}

fn transform(settings: &Settings, bend: Bend, sound: &mut Sound) {
    let interval = frequency::transpose(settings, bend.semitones, &mut sound.frequency_hz);
    color::recolor(settings, interval, &mut sound.color);
    warping::warp(settings, &mut sound.warping);
}
