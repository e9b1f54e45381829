//! What the effects want an instant to be.

use super::{MAX_PARTS, MOST_NOTES, MeasuredFrame, Part, Sound};
use crate::Setting;

/// The most that a harmony voice is late. Later, it would be heard as an echo.
pub(crate) const LATEST_VOICE_S: f32 = 0.028;

#[derive(Clone, Debug)]
pub(crate) struct Targets {
    pub lead: Sound,
    /// Renewed with the rest's spectrum.
    pub rest: Sound,
    /// The parts that play the lead, and those that play the rest.
    pub parts: [Part; MAX_PARTS],
    pub rest_parts: [Part; MAX_PARTS],
    pub voices: [HarmonyVoice; Setting::VOICES.len()],
    pub layers: Layers,
    /// A further gain for all that is pitched in the rest.
    pub rest_gain: f32,
    /// What is added to each note of the rest's chord.
    pub note_bends: [Bend; MOST_NOTES],
    /// And to those of its peaks that belong to the melody.
    pub melody_bend: MelodyBend,
    pub wobble: Wobble,
    /// By how many semitones the centre of the foreground's note is moved.
    pub centre_shift: f32,
}

/// A part that sings the lead alone, from a place and at a time of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HarmonyVoice {
    pub part: Part,
    /// From -1 for left to 1 for right.
    pub pan: f32,
    /// It takes effect after the next pause.
    pub delay_s: f32,
}

impl HarmonyVoice {
    pub const SILENT: Self = Self { part: Part::SILENT, pan: 0.0, delay_s: 0.0 };
}

/// What to add to a pitch and a level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bend {
    pub semitones: f32,
    pub db: f32,
}

/// What moves the melody's partials that the bank has not taken: all of a guitar's, or those of a voice's double.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MelodyBend {
    pub pitch_hz: f32,
    pub semitones: f32,
    /// From 0 to 1, how far there is a melody, and how far the bank plays it.
    pub share: f32,
    pub bank_share: f32,
}

/// One of the layers that a sound is the sum of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Lead,
    Rest,
    Noise,
    Transients,
}

/// The gains of the layers. The partials are the lead's and the rest's together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layers {
    pub partials: f32,
    pub noise: f32,
    pub transients: f32,
}

impl Layers {
    pub(crate) const WHOLE: Self = Self { partials: 1.0, noise: 1.0, transients: 1.0 };
}

/// The sound's own vibrato and tremolo. All is zero when it has neither.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wobble {
    pub rate_hz: f32,
    pub depth_cents: f32,
    pub depth_db: f32,
}

impl Default for Targets {
    fn default() -> Self {
        Self {
            lead: Sound::default(),
            rest: Sound::default(),
            parts: Part::SOLO,
            rest_parts: Part::SOLO,
            voices: [HarmonyVoice::SILENT; Setting::VOICES.len()],
            layers: Layers::WHOLE,
            rest_gain: 1.0,
            note_bends: [Bend::default(); MOST_NOTES],
            melody_bend: MelodyBend::default(),
            wobble: Wobble::default(),
            centre_shift: 0.0,
        }
    }
}

impl Targets {
    /// What the foreground of their frame is to be.
    pub fn foreground(&self, frame: &MeasuredFrame) -> &Sound {
        if frame.has_lead() { &self.lead } else { &self.rest }
    }

    /// What their frame's [`note_hz`](MeasuredFrame::note_hz) is to be, but for the bend of a note of the rest.
    pub fn note_hz(&self, frame: &MeasuredFrame) -> f32 {
        if frame.has_melody() { self.lead.frequency_hz } else { self.rest.frequency_hz }
    }

    /// The gain of what passes around the stages, below hearing and above it. It counts as noise.
    pub fn passing_gain(&self) -> f32 {
        self.layers.noise * Part::total_gain(&self.parts).min(1.0)
    }
}
