//! Pulls the centre of a note to the scale. The vibrato swings about the centre, so it stays.

use super::scale::Scale;
use crate::dsp::Clock;
use crate::dsp::math::{lerp, smoothstep, toward_zero};
use crate::model::Melody;
use crate::{Setting, Settings};

/// Another degree takes over only once it is nearer, by this share of the way between them. With less, a note between two
/// degrees flutters; with more, one that lands a third of a semitone flat is missed.
const HYSTERESIS: f32 = 0.26;
/// On the way to another note the share is this, so that a degree in passing does not become a note of its own.
const PASSING: f32 = 1.5;
/// With a Tune Time well under this, the moves between notes become steps too.
const HARD_S: f32 = 0.012;
/// A note is in tune, and is left exactly as it is, once its error has stayed under the first of these semitones, and until
/// that is over the second. Then its phases return to the input's, and it no longer combs against the dry sound. Two cents
/// are under what anyone hears.
const IN_TUNE: (f32, f32) = (0.02, 0.04);
/// The time constant of that error, which averages out the wander of a note's centre.
const ERROR_S: f32 = 0.15;
/// Without a note, the correction falls by so many semitones a second.
const RELEASE: f32 = 16.0;
/// Beyond Tune Range the pull fades out over this ratio of distances, so that a note at the edge does not flutter.
const RANGE_FADE: f32 = 1.3;

pub struct Tuning {
    hop_s: f32,
    /// The pitch that the note is pulled to; none between notes.
    aim: Option<f32>,
    correction: f32,
    /// The recent mean of the held notes' error.
    error: f32,
    is_in_tune: bool,
}

impl Tuning {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), aim: None, correction: 0.0, error: 0.0, is_in_tune: false }
    }

    pub fn reset(&mut self) {
        (self.aim, self.correction, self.error, self.is_in_tune) = (None, 0.0, 0.0, false);
    }

    /// The pitch that the note is pulled to, while Tune is on.
    pub fn aim(&self) -> Option<f32> {
        self.aim
    }

    /// The semitones to add to a melody that has been `moved` by so many already.
    pub fn advance(&mut self, settings: &Settings, scale: &Scale, melody: Option<Melody>, moved: f32) -> f32 {
        let (amount, time_s) = (settings.get(Setting::Tune) / 100.0, 1e-3 * settings.get(Setting::TuneTime));
        let melody = melody.filter(|_| amount > 0.0);
        self.aim = melody.and_then(|melody| self.choose(scale, melody.centre + moved, melody.is_at_note));
        let Some((melody, aim)) = melody.zip(self.aim) else {
            self.correction = toward_zero(self.correction, RELEASE * self.hop_s);
            return amount * self.correction;
        };
        let error = |pitch: f32| (aim - pitch - moved) * pull(settings, scale, aim, pitch + moved);
        // Between two notes there is no centre to measure the error of.
        if melody.is_held {
            let wanted = self.wanted(error(melody.centre));
            self.correction = lerp(self.correction, wanted, self.hop_s / (self.hop_s + time_s));
        }
        let hardness = 1.0 / (1.0 + (time_s / HARD_S).powi(4));
        let semitones = amount * lerp(self.correction, error(melody.line), hardness);
        if self.is_in_tune && semitones.abs() < 0.1 * IN_TUNE.0 { 0.0 } else { semitones }
    }

    /// The correction for a held note's error.
    fn wanted(&mut self, error: f32) -> f32 {
        self.error = lerp(self.error, error, self.hop_s / ERROR_S);
        let limit = if self.is_in_tune { IN_TUNE.1 } else { IN_TUNE.0 };
        self.is_in_tune = self.error.abs() < limit && error.abs() < 2.0 * limit;
        if self.is_in_tune { 0.0 } else { error }
    }

    fn choose(&self, scale: &Scale, centre: f32, is_at_note: bool) -> Option<f32> {
        let nearest = scale.pitch(scale.nearest(centre)?);
        // The scale may have changed since.
        let last = scale.pitch(scale.nearest(self.aim.unwrap_or(centre))?);
        let margin = (last - nearest).abs().min(1.0) * if is_at_note { HYSTERESIS } else { PASSING };
        Some(if (last - centre).abs() < (nearest - centre).abs() + margin { last } else { nearest })
    }
}

/// How much of a pitch's distance from its `aim` is corrected. Tune Range is a share of the way to the middle between two notes.
fn pull(settings: &Settings, scale: &Scale, aim: f32, pitch: f32) -> f32 {
    let range = settings.get(Setting::TuneRange) / 100.0;
    if range == 1.0 {
        return 1.0;
    }
    let neighbour = scale.nearest(aim).and_then(|degree| scale.step(degree, if pitch < aim { -1 } else { 1 }));
    let reach = range * neighbour.map_or(0.5, |degree| 0.5 * (scale.pitch(degree) - aim).abs()) + 1e-4;
    smoothstep((pitch - aim).abs(), RANGE_FADE * reach, reach)
}
