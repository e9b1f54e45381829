//! A measured frame to targets.
//!
//! - `amplitude`, `frequency`, `color` and `warping` each change one SAS parameter and leave the other three alone.
//! - `morph` takes them from the sidechain, with `formants` for the color.
//! - `modulation` works out the vibrato and tremolo to add, from each track's `swing`.
//! - `tuning` pulls the pitch to a scale, and `notes` to the keyboard.

mod amplitude;
mod color;
mod formants;
mod frequency;
mod modulation;
mod morph;
mod notes;
mod swing;
mod tuning;
mod warping;

pub use morph::Morph;

use crate::dsp::Clock;
use crate::dsp::math::{gain_of_db, lerp};
use crate::model::{Cues, MAX_PARTS, MeasuredFrame, Part, Player, Sound, Targets};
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
    targets: Targets,
}

impl Effects {
    pub fn new(clock: Clock) -> Self {
        Self {
            morph: Morph::new(clock),
            modulation: Modulation::new(clock),
            tuning: Tuning::new(clock),
            notes: Notes::new(clock),
            targets: Targets::default(),
        }
    }

    pub fn reset(&mut self) {
        self.morph.reset();
        self.modulation.reset();
        self.tuning.reset();
        self.notes.reset();
        self.targets.rest.amplitude = 0.0;
    }

    /// Whether the settings leave the partials' levels much as they are, so that what is inaudible stays so.
    pub fn keep_the_balance(settings: &Settings) -> bool {
        use Control::*;
        let is_default = |control: &Control| settings.get(*control) == control.parameter().default;
        let follow = settings.get(FormantFollow) / 100.0;
        [Tilt, Contrast, OddEven, MorphColor, Shift, Warp].iter().chain(&COLOR_BANDS).all(is_default)
            && (settings.get(Formant) + follow * settings.get(Pitch)).abs() <= 7.0
            && settings.get(Noise).max(settings.get(Rest) + settings.get(Partials)) <= settings.get(Partials)
    }

    /// The targets of the last frame.
    pub fn targets(&self) -> &Targets {
        &self.targets
    }

    pub fn apply(&mut self, settings: &Settings, cues: Cues, frame: &MeasuredFrame, side: Option<&MeasuredFrame>) {
        if cues.has_jumped {
            self.modulation.rewind();
        }
        let morphed = self.morph.advance(settings, frame, side);
        let (swung, centre) = self.modulation.advance(settings, morphed, frame);
        let lfo = self.modulation.lfo(settings);
        self.notes.hear(centre.map(|centre| centre.key), frame.player() == Player::Bank);
        let played = self.notes.bend(settings, &cues.keys);
        let moved = played.semitones + settings.get(Control::Pitch);
        let tuned = self.tuning.advance(
            settings,
            centre.map(|centre| Centre { key: centre.key + moved, calm_key: centre.calm_key + moved }),
        );

        let (targets, presence) = (&mut self.targets, frame.lead.presence);
        targets.wobble = self.modulation.wobble();
        targets.parts = self.notes.parts(settings, &cues.keys, played.semitones + tuned);
        targets.rest_parts = rest_parts(&targets.parts, presence);
        targets.layers = amplitude::layers(settings, gain_of_db(morphed.db + swung.db + lfo.db + played.db));
        targets.rest_gain = lerp(1.0, gain_of_db(settings.get(Control::Rest)), presence);
        // What acts on notes moves the rest only while that is the foreground.
        let bend = morphed.semitones + swung.semitones + played.semitones + tuned;
        transform(settings, &self.morph, lfo.semitones + bend, &frame.lead.sound, &mut targets.lead);
        if frame.rest.is_new {
            transform(
                settings,
                &self.morph,
                lfo.semitones + (1.0 - presence) * bend,
                &frame.rest.sound,
                &mut targets.rest,
            );
        }
    }
}

fn transform(settings: &Settings, morph: &Morph, bend: f32, measured: &Sound, target: &mut Sound) {
    target.copy_from(measured);
    morph.apply(target);
    let interval = frequency::transpose(settings, bend, &mut target.frequency_hz);
    color::recolor(settings, interval, &mut target.color);
    warping::warp(settings, &mut target.warping);
}

/// Without a lead the rest is played by every part. Behind a lead it sounds once, as loud as they are together.
fn rest_parts(parts: &[Part; MAX_PARTS], presence: f32) -> [Part; MAX_PARTS] {
    let mut rest_parts = parts.map(|part| Part { gain: (1.0 - presence) * part.gain, ..part });
    let Part { ratio, slide, gain } = parts[0];
    let [ratio, slide] = [ratio, slide].map(|factor| factor.powf(1.0 - presence));
    rest_parts[0] = Part { ratio, slide, gain: lerp(gain, Part::total_gain(parts), presence) };
    rest_parts
}
