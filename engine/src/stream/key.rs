//! Finds the key and the tuning of what is played, from how long each pitch is held.

use super::FrameView;
use crate::dsp::Complex32;
use crate::dsp::math::{angle, ratio_of_semitones, turn};
use crate::model::key_of_hz;
use crate::{Setting, Settings};

/// The octave is counted in steps of five cents.
const STEPS_IN_A_SEMITONE: usize = 20;
const STEPS: usize = 12 * STEPS_IN_A_SEMITONE;
/// How much of its time a tune spends on each semitone above its key, in major and in minor: most on the key's triad, less
/// on the scale's other notes, and hardly any elsewhere. Minor has both sevenths, and at times the higher sixth.
const PROFILES: [[f32; 12]; 2] = [
    [22.0, 0.4, 12.0, 0.4, 17.0, 10.0, 0.8, 20.0, 0.4, 9.0, 0.8, 7.0],
    [22.0, 0.6, 11.0, 16.0, 0.4, 10.0, 0.6, 20.0, 7.0, 1.5, 6.0, 4.5],
];
/// So much held pitch is one piece of evidence: about a note. The longer it has listened, the less more of it counts,
/// since a tune repeats itself.
const NOTE_S: f32 = 0.4;
const MOST_NOTES: f32 = 60.0;
/// How many times likelier a tune is to end on its key than on any other note, once that note has lasted this long.
const ENDING: (f32, f32) = (5.0, 0.25);
/// The partials of a dense mix that count: below, they are not resolved, and above, they are mostly high harmonics. They
/// count this much against a note.
const MIX_HZ: std::ops::Range<f32> = 100.0..1400.0;
const MIX_WEIGHT: f32 = 0.5;
/// A guess is sure with this probability, from so many notes, if the pitches agree this well on one tuning.
const SURE: (f32, f32, f32) = (0.85, 8.0, 0.35);

/// The likeliest key of a sound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyGuess {
    /// The values of Key and Scale, which is Major or Minor; and those that are next likeliest.
    pub key_and_scale: (f32, f32),
    pub runner_up: (f32, f32),
    pub reference_hz: f32,
    pub is_sure: bool,
}

impl KeyGuess {
    /// The settings with its Key, Scale and Reference.
    #[must_use]
    pub fn apply_to(&self, settings: Settings) -> Settings {
        let (key, scale) = self.key_and_scale;
        settings.with(Setting::Key, key).with(Setting::Scale, scale).with(Setting::Reference, self.reference_hz)
    }
}

/// As in "A Minor, 440.0 Hz", and "(unsure: it may be C Major)" after that.
impl std::fmt::Display for KeyGuess {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = |(key, scale): (f32, f32)| {
            format!("{} {}", Setting::Key.declaration().format(key), Setting::Scale.declaration().format(scale))
        };
        write!(out, "{}, {:.1} Hz", name(self.key_and_scale), self.reference_hz)?;
        if self.is_sure { Ok(()) } else { write!(out, " (unsure: it may be {})", name(self.runner_up)) }
    }
}

/// Listens to frames. It never allocates.
#[derive(Clone, Debug)]
pub struct KeyFinder {
    /// For how long each step of the octave has sounded, from C.
    seconds: [f32; STEPS],
    /// The centre of the latest note and for how long it has been held, and the last that was held for long enough.
    latest: (f32, f32),
    ending: Option<f32>,
}

impl Default for KeyFinder {
    fn default() -> Self {
        Self { seconds: [0.0; STEPS], latest: (0.0, 0.0), ending: None }
    }
}

impl KeyFinder {
    /// Takes a frame that stands for so many seconds.
    pub fn hear(&mut self, view: FrameView, seconds: f32) {
        if let Some(melody) = view.frame.melody().filter(|melody| melody.is_held) {
            self.add(melody.centre, seconds);
            self.latest = (
                melody.centre,
                seconds + if (melody.centre - self.latest.0).abs() < 0.4 { self.latest.1 } else { 0.0 },
            );
            self.ending = (self.latest.1 > ENDING.1).then_some(melody.centre).or(self.ending);
        } else if !view.has_melody() {
            let partials = || view.rest_partials().filter(|partial| MIX_HZ.contains(&partial.frequency_hz));
            let tonal: f32 = partials().map(|partial| partial.amplitude).sum();
            // Noise has a few peaks that pass for partials, and so counts for little.
            let total = tonal.max(view.frame.rest.sound.amplitude) + 1e-4;
            partials().for_each(|partial| {
                self.add(key_of_hz(partial.frequency_hz), MIX_WEIGHT * seconds * partial.amplitude / total)
            });
        }
    }

    /// None until it has heard about a note.
    pub fn guess(&self) -> Option<KeyGuess> {
        let total = Some(self.seconds.iter().sum::<f32>()).filter(|total| *total > 0.5 * NOTE_S)?;
        let steps = || (0_u8..).map(|step| f32::from(step) / STEPS_IN_A_SEMITONE as f32).zip(self.seconds).take(STEPS);
        let tuning: Complex32 = steps().map(|(key, seconds)| turn(key) * (seconds / total)).sum();
        let (offset, notes) = (angle(tuning), 1.0 / (NOTE_S / total + 1.0 / MOST_NOTES));
        let class = |key: f32| ((key - offset).round() as i32).rem_euclid(12) as usize;
        let mut shares = [0.0; 12];
        steps().for_each(|(key, seconds)| shares[class(key)] += seconds / total);

        let mut candidates: [(f32, (f32, f32)); 24] = std::array::from_fn(|index| {
            let (key, profile) = (index % 12, PROFILES[index / 12]);
            let fit: f32 = (0..12).map(|step| shares[(key + step) % 12] * libm::logf(profile[step])).sum();
            let ending = if self.ending.map(class) == Some(key) { libm::logf(ENDING.0) } else { 0.0 };
            (notes * fit + ending, (key as f32, (1 + index / 12) as f32))
        });
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let probability = 1.0 / candidates.iter().map(|(fit, _)| libm::expf(fit - candidates[0].0)).sum::<f32>();
        Some(KeyGuess {
            key_and_scale: candidates[0].1,
            runner_up: candidates[1].1,
            reference_hz: (4400.0 * ratio_of_semitones(offset)).round() / 10.0,
            is_sure: probability > SURE.0 && notes > SURE.1 && tuning.norm_sqr().sqrt() > SURE.2,
        })
    }

    fn add(&mut self, key: f32, seconds: f32) {
        self.seconds[((key * STEPS_IN_A_SEMITONE as f32).round() as i32).rem_euclid(STEPS as i32) as usize] += seconds;
    }
}
