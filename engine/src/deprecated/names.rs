//! Earlier names of small things.

use crate::dsp::math::{smoothstep, toward_zero};
use crate::model::{Schedule, Warping};

/// A detuning that takes a phase half a turn in under a second.
#[deprecated(note = "it is a detail of the synthesis")]
pub const EASE_HZ: f32 = 0.7;

/// A smoothstep, from 0 at `from` to 1 at `to`.
#[deprecated(note = "it is a detail of the engine")]
pub fn fade(value: f32, from: f32, to: f32) -> f32 {
    smoothstep(value, from, to)
}

/// Moves a value to zero by at most `step`.
#[deprecated(note = "it is a detail of the engine")]
pub fn ease(value: f32, step: f32) -> f32 {
    toward_zero(value, step)
}

impl Schedule {
    /// Whether the long window is known two hops early and needed one hop late.
    #[deprecated(note = "it is a detail of the engine")]
    pub const fn is_spread(&self) -> bool {
        self.lookahead >= self.ensemble.read.1 + 2 && self.settling > self.ensemble.write.0 && self.ensemble.step >= 4
    }
}

impl Warping {
    /// A partial's own deviation, after the morph.
    #[deprecated(note = "use `at`")]
    pub fn borrowing(&self, rank: usize, own: f32) -> f32 {
        self.morphed(rank, own)
    }
}
