//! A pitch read as a melody: notes, their centres, and what moves about them.

use crate::dsp::Complex32;
use crate::dsp::math::{lerp, turn};

/// The rate that a vibrato is taken to have until the singer's is known.
pub(crate) const USUAL_VIBRATO_HZ: f32 = 5.6;

/// The melody at one instant. Pitches are on the keyboard's scale of semitones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Melody {
    /// Which note this is. The way to the next still counts as this one.
    pub note: u32,
    /// Whether the note is being held, and is not on its way to another.
    pub is_held: bool,
    /// Whether the centre is a note's: one that is held, or one that is known to be at the end of the way.
    pub is_at_note: bool,
    /// Of the note. Between two it is the nearer one's, and on a long slide the pitch itself.
    pub centre: f32,
    /// The pitch less its vibrato. While a note is held, this is its centre.
    pub line: f32,
    /// The real part is how far the pitch lies from the melody's line. The imaginary part is what that was a quarter of
    /// a cycle ago.
    pub vibrato: Complex32,
    pub rate_hz: f32,
}

impl Melody {
    /// The vibrato as it will be so many cycles on.
    pub fn vibrato_after(&self, cycles: f32) -> f32 {
        if cycles == 0.0 { self.vibrato.re } else { (self.vibrato * turn(cycles)).re }
    }

    /// A share of the way to another instant.
    pub fn towards(self, other: Self, share: f32) -> Self {
        let centre = if self.is_held && other.is_held { lerp(self.centre, other.centre, share) } else { self.centre };
        Self {
            centre,
            line: lerp(self.line, other.line, share),
            vibrato: self.vibrato + (other.vibrato - self.vibrato) * share,
            ..self
        }
    }
}
