//! Frames to frames.
//!
//! - `amplitude`, `frequency`, `color` and `warping` each change one SAS parameter and leave the other three alone.
//! - `morph` borrows them from the sidechain, with `envelope` for the color.
//! - `modulation` works out the vibrato and tremolo to add, from each track's `swing`.
//! - `tuning` pulls the pitch to a scale, and `notes` to the keyboard.

mod amplitude;
mod color;
mod envelope;
mod frequency;
mod modulation;
mod morph;
mod notes;
mod swing;
mod tuning;
mod warping;

pub use morph::Morph;

use crate::clock::Clock;
use crate::dsp::math::gain_of_db;
use crate::model::{Cues, Frame, Player, Sound};
use crate::parameters::COLOR_BANDS;
use crate::{Control, Settings};
use modulation::Modulation;
use notes::Notes;
use tuning::{Centre, Tuning};

pub struct Effects {
    pub morph: Morph,
    modulation: Modulation,
    tuning: Tuning,
    notes: Notes,
}

impl Effects {
    pub fn new(clock: Clock) -> Self {
        Self {
            morph: Morph::new(clock),
            modulation: Modulation::new(clock),
            tuning: Tuning::new(clock),
            notes: Notes::new(clock),
        }
    }

    pub fn reset(&mut self) {
        self.morph.reset();
        self.modulation.reset();
        self.tuning.reset();
        self.notes.reset();
    }

    /// Whether the settings leave the partials' levels much as they are, so that what is inaudible stays so.
    pub fn keep_the_balance(settings: &Settings) -> bool {
        use Control::*;
        let is_default = |control: &Control| settings.get(*control) == control.parameter().default;
        let follow = settings.get(FormantFollow) / 100.0;
        [Tilt, Contrast, OddEven, MorphColor, Shift, Warp].iter().chain(&COLOR_BANDS).all(is_default)
            && (settings.get(Formant) + follow * settings.get(Pitch)).abs() <= 7.0
            && settings.get(Noise) <= settings.get(Partials)
    }

    pub fn apply(&mut self, settings: &Settings, cues: Cues, side: Option<&Frame>, frame: &mut Frame) {
        if cues.has_jumped {
            self.modulation.rewind();
        }
        let morphed = self.morph.advance(settings, frame, side);
        let (swung, centre) = self.modulation.advance(settings, morphed, frame);
        self.notes.hear(centre.map(|centre| centre.key), frame.player == Player::Bank);
        let played = self.notes.bend(settings, &cues.keys);
        let moved = played.semitones + settings.get(Control::Pitch);
        let tuned = self.tuning.advance(
            settings,
            centre.map(|centre| Centre { key: centre.key + moved, calm_key: centre.calm_key + moved }),
        );

        frame.parts = self.notes.parts(settings, &cues.keys, played.semitones + tuned);
        frame.layers = amplitude::layers(settings, gain_of_db(morphed.db + swung.db + played.db));
        let bend = morphed.semitones + swung.semitones + played.semitones + tuned;
        self.transform(settings, bend, &mut frame.voice.sound);
        if frame.ensemble.is_new {
            self.transform(settings, bend, &mut frame.ensemble.sound);
        }
    }

    fn transform(&self, settings: &Settings, bend: f32, sound: &mut Sound) {
        self.morph.lend(sound);
        let interval = frequency::transpose(settings, bend, &mut sound.frequency_hz);
        color::recolor(settings, interval, &mut sound.color);
        warping::warp(settings, &mut sound.warping);
    }
}
