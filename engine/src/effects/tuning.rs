//! Pulls the centre of a note to a scale. The vibrato swings about the centre, so it stays.

use crate::dsp::Clock;
use crate::dsp::math::lerp;
use crate::model::Melody;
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
/// While a note stays where it is, another degree takes over only once it is nearer by this many semitones. Less, and a
/// note between two flutters.
const HYSTERESIS: f32 = 0.35;
/// It stays while it is within so many semitones of its mean over about this time. Otherwise it takes the nearest degree.
const STILL: f32 = 0.15;
const MEAN_S: f32 = 0.4;

pub struct Tuning {
    hop_s: f32,
    degree: f32,
    /// Of the centre; none between notes.
    mean: Option<f32>,
    correction: f32,
}

impl Tuning {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), degree: 0.0, mean: None, correction: 0.0 }
    }

    pub fn reset(&mut self) {
        (self.mean, self.correction) = (None, 0.0);
    }

    /// The semitones to add to a melody that has been `moved` by so many already.
    pub fn advance(&mut self, settings: &Settings, melody: Option<Melody>, moved: f32) -> f32 {
        let Some(melody) = melody.filter(|_| settings.is_on(Control::Tune)) else {
            self.mean = None;
            self.correction = crate::dsp::math::toward_zero(self.correction, 0.05);
            return self.correction * settings.get(Control::Tune) / 100.0;
        };
        let centre = melody.centre + moved;
        let (tonic, scale) = (settings.get(Control::Key), SCALES[settings.get(Control::Scale) as usize]);
        let near =
            |key: f32, step: &u8| tonic + f32::from(*step) + 12.0 * ((key - tonic - f32::from(*step)) / 12.0).round();
        let distance = |degree: f32| (degree - centre).abs();
        let nearest = scale.iter().map(|step| near(centre, step)).min_by(|a, b| distance(*a).total_cmp(&distance(*b)));
        let is_in_scale = scale.iter().any(|step| near(self.degree, step) == self.degree);
        self.degree = match nearest {
            Some(nearest)
                if self.mean.is_none_or(|mean| (mean - centre).abs() > STILL)
                    || !is_in_scale
                    || distance(nearest) + HYSTERESIS < distance(self.degree) =>
            {
                nearest
            }
            _ => self.degree,
        };
        self.mean = Some(
            self.mean.map_or(centre, |mean| lerp(mean, centre, self.hop_s / MEAN_S).clamp(centre - 0.5, centre + 0.5)),
        );
        let share = self.hop_s / (self.hop_s + 1e-3 * settings.get(Control::TuneTime));
        self.correction = lerp(self.correction, self.degree - centre, share);
        (self.correction + share * share * (melody.centre - melody.line)) * settings.get(Control::Tune) / 100.0
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_choice_of_scale_has_its_steps() {
        assert_eq!(crate::Control::Scale.parameter().range().1 as usize + 1, super::SCALES.len());
    }
}
