//! A note of a take, with what the user has changed about it.

use std::sync::Arc;

/// One row of the table of notes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// On the host's timeline, or in the file.
    pub start_s: f64,
    pub end_s: f64,
    /// The centre as it was sung, on the keyboard's scale of semitones. Without it, the edit applies to whatever sounds.
    pub key: Option<f32>,
    /// Semitones to add. Tune leaves a note alone that has any.
    pub pitch: f32,
    pub formant: f32,
    /// Minus infinity mutes the note.
    pub gain_db: f32,
    /// Per cent of its own.
    pub vibrato: f32,
    /// How loud it was sung, in dBFS.
    pub level_db: Option<f32>,
    /// The pitch as it was sung, every [`CURVE_STEP_S`](Self::CURVE_STEP_S) from the start. It is empty if that is not known.
    pub curve: Arc<[Option<f32>]>,
    /// Whether the user has split or joined it, so that listening again leaves it as it is.
    pub is_shaped: bool,
    pub fit: Fit,
}

/// What was heard when an edited note's place last played.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    Same,
    /// No melody. The track may only have been muted, so the edit still applies once the note is back.
    Silence,
    /// Another melody. The edit does not apply.
    Other,
}

/// The melody of one instant of the input, as far as it tells notes apart.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MelodyPoint {
    /// The pitch on the keyboard's scale of semitones, while the melody sounds.
    pub key: Option<f32>,
    /// The power of all its harmonics, and of those that make a vowel, which a consonant such as L or M shuts off.
    pub power: f32,
    pub vowel_power: f32,
}

impl Note {
    pub const CURVE_STEP_S: f64 = 0.02;
    /// A pitch within so many semitones of a note's is that note's. A semitone away it is another's.
    const SAME_KEY: f32 = 0.6;

    /// One without an edit, of which only the place is known.
    pub fn new(start_s: f64, end_s: f64) -> Self {
        Self {
            start_s,
            end_s,
            key: None,
            pitch: 0.0,
            formant: 0.0,
            gain_db: 0.0,
            vibrato: 100.0,
            level_db: None,
            curve: Arc::default(),
            is_shaped: false,
            fit: Fit::Same,
        }
    }

    pub fn is_edited(&self) -> bool {
        [self.pitch, self.formant, self.gain_db, self.vibrato] != [0.0, 0.0, 0.0, 100.0]
    }

    /// Whether a pitch that sounds at a time is this note's: near its curve, or without one near its key.
    pub fn is_sung(&self, time_s: f64, key: f32) -> bool {
        // Another mode, or another start of the transport, measures a little earlier or later.
        let index = ((time_s - self.start_s) / Self::CURVE_STEP_S).max(0.0) as usize;
        let near = self.curve.iter().skip(index.saturating_sub(1)).take(4).flatten().copied();
        let range = near.map(|key| (key, key)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let range = range.or(self.key.map(|key| (key, key)));
        range.is_none_or(|(low, high)| (low - Self::SAME_KEY..high + Self::SAME_KEY).contains(&key))
    }
}

/// A MIDI velocity from 0 to 1. It spans 48 dB, up to a full-scale sine's level.
pub fn velocity_of(level_db: f32) -> f32 {
    (1.0 + level_db / 48.0).clamp(0.05, 1.0)
}
