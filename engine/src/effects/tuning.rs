//! Pulls the centre of a note to a scale. The vibrato swings about the centre, so it stays.

use crate::dsp::Clock;
use crate::dsp::math::lerp;
use crate::{Control, Settings};

/// The semitones above the key in each choice of Scale.
const SCALES: [&[u8]; 12] = [
    &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    &[0, 2, 4, 5, 7, 9, 11],
    &[0, 2, 3, 5, 7, 8, 10],
    &[0, 2, 3, 5, 7, 8, 11],
    &[0, 2, 3, 5, 7, 9, 11],
    &[0, 2, 3, 5, 7, 9, 10],
    &[0, 1, 3, 5, 7, 8, 10],
    &[0, 2, 4, 6, 7, 9, 11],
    &[0, 2, 4, 5, 7, 9, 10],
    &[0, 2, 4, 7, 9],
    &[0, 3, 5, 7, 10],
    &[0, 3, 5, 6, 7, 10],
];
/// Another degree takes over once it is nearer by this many semitones. Less, and a note between two flutters.
const HYSTERESIS: f32 = 0.35;
/// While a note is this young its centre is still unsure, so it simply takes the nearest degree.
const YOUNG_S: f32 = 0.04;

/// A note on the keyboard's scale of semitones.
#[derive(Clone, Copy)]
pub struct Centre {
    /// The pitch less the vibrato that has been found.
    pub key: f32,
    /// The same, less anything that may yet turn out to be vibrato.
    pub calm_key: f32,
}

pub struct Tuning {
    hop_s: f32,
    degree: f32,
    age_s: f32,
    correction: f32,
}

impl Tuning {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), degree: 0.0, age_s: 0.0, correction: 0.0 }
    }

    pub fn reset(&mut self) {
        (self.age_s, self.correction) = (0.0, 0.0);
    }

    /// The semitones to add.
    pub fn advance(&mut self, settings: &Settings, centre: Option<Centre>) -> f32 {
        let Some(centre) = centre.filter(|_| settings.is_on(Control::Tune)) else {
            self.age_s = 0.0;
            self.correction = crate::dsp::math::toward_zero(self.correction, 0.05);
            return self.correction * settings.get(Control::Tune) / 100.0;
        };
        let (tonic, scale) = (settings.get(Control::Key), SCALES[settings.get(Control::Scale) as usize]);
        let near =
            |key: f32, step: &u8| tonic + f32::from(*step) + 12.0 * ((key - tonic - f32::from(*step)) / 12.0).round();
        let distance = |degree: f32| (degree - centre.calm_key).abs();
        let nearest =
            scale.iter().map(|step| near(centre.calm_key, step)).min_by(|a, b| distance(*a).total_cmp(&distance(*b)));
        let is_in_scale = scale.iter().any(|step| near(self.degree, step) == self.degree);
        self.degree = match nearest {
            Some(nearest)
                if self.age_s < YOUNG_S || !is_in_scale || distance(nearest) + HYSTERESIS < distance(self.degree) =>
            {
                nearest
            }
            _ => self.degree,
        };
        self.age_s = (self.age_s + self.hop_s).min(1.0);
        let share = self.hop_s / (self.hop_s + 1e-3 * settings.get(Control::TuneTime));
        self.correction = lerp(self.correction, self.degree - centre.key, share);
        self.correction * settings.get(Control::Tune) / 100.0
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_choice_of_scale_has_its_steps() {
        assert_eq!(crate::Control::Scale.parameter().range().1 as usize + 1, super::SCALES.len());
    }
}
