//! Pulls the centre of a note to the scale. The vibrato swings about the centre, so it stays.

use super::scale::Scale;
use crate::dsp::Clock;
use crate::dsp::math::{lerp, toward_zero};
use crate::model::Melody;
use crate::{Control, Settings};

/// While a note stays where it is, another degree takes over only once it is nearer by this share of the way between
/// them. Less, and a note between two flutters.
const HYSTERESIS: f32 = 0.35;
/// It stays while it is within so many semitones of its mean over about this time. Otherwise it takes the nearest degree.
const STILL: f32 = 0.15;
const MEAN_S: f32 = 0.4;
/// The mean lags by no more than so many semitones, so that a new note is soon still.
const MOST_LAG: f32 = 0.5;
/// With a Tune Time well under this, the moves between notes become steps too.
const HARD_S: f32 = 0.012;
/// Without a note, the correction falls by so many semitones a second.
const RELEASE: f32 = 16.0;

pub struct Tuning {
    hop_s: f32,
    /// The pitch that the note is pulled to, and the mean of its centre; none between notes.
    aim: Option<(f32, f32)>,
    correction: f32,
}

impl Tuning {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), aim: None, correction: 0.0 }
    }

    pub fn reset(&mut self) {
        (self.aim, self.correction) = (None, 0.0);
    }

    /// The pitch that the note is pulled to, while Tune is on.
    pub fn aim(&self) -> Option<f32> {
        self.aim.map(|(aim, _)| aim)
    }

    /// The semitones to add to a melody that has been `moved` by so many already.
    pub fn advance(&mut self, settings: &Settings, scale: &Scale, melody: Option<Melody>, moved: f32) -> f32 {
        let (amount, time_s) = (settings.get(Control::Tune) / 100.0, 1e-3 * settings.get(Control::TuneTime));
        let melody = melody.filter(|_| amount > 0.0);
        self.aim = melody.and_then(|melody| self.choose(scale, melody.centre + moved));
        let Some((melody, aim)) = melody.zip(self.aim()) else {
            self.correction = toward_zero(self.correction, RELEASE * self.hop_s);
            return amount * self.correction;
        };
        self.correction = lerp(self.correction, aim - melody.centre - moved, self.hop_s / (self.hop_s + time_s));
        let hardness = 1.0 / (1.0 + (time_s / HARD_S).powi(4));
        amount * (self.correction + hardness * (melody.centre - melody.line))
    }

    fn choose(&self, scale: &Scale, centre: f32) -> Option<(f32, f32)> {
        let nearest = scale.pitch(scale.nearest(centre)?);
        let Some((last, mean)) = self.aim else { return Some((nearest, centre)) };
        // The scale may have changed since.
        let last = scale.pitch(scale.nearest(last)?);
        let margin = HYSTERESIS * (last - nearest).abs().min(1.0);
        let stays = (mean - centre).abs() < STILL && (last - centre).abs() < (nearest - centre).abs() + margin;
        let mean = lerp(mean, centre, self.hop_s / MEAN_S).clamp(centre - MOST_LAG, centre + MOST_LAG);
        Some((if stays { last } else { nearest }, mean))
    }
}
