//! Marchand's Structured Additive Synthesis: a sound as amplitude, frequency, color and warping.

use super::{Color, Warping};

/// What stands in for `F` when a sound has no single pitch, so that warping has something to turn about.
pub const STAND_IN_HZ: f32 = 100.0;

/// How fast a phase returns to the input's once nothing moves it: half a turn in under a second. Faster would be heard
/// as a bend in a low note.
pub(crate) const PHASE_RETURN_HZ: f32 = 0.6;

/// Partial `p` sounds at `W(p·F)`. Its amplitude is `C` there, scaled so that all partials together have the level `A`.
#[derive(Clone, Debug)]
pub struct Sound {
    /// `A`: the root of the partials' summed squared amplitudes, over both channels.
    pub amplitude: f32,
    /// `F`.
    pub frequency_hz: f32,
    /// `C`.
    pub color: Color,
    /// `W`.
    pub warping: Warping,
}

impl Default for Sound {
    fn default() -> Self {
        Self { amplitude: 0.0, frequency_hz: STAND_IN_HZ, color: Color::default(), warping: Warping::default() }
    }
}

impl Sound {
    /// Takes another's A, F, C and W as they were measured, without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        (self.amplitude, self.frequency_hz) = (other.amplitude, other.frequency_hz);
        self.color.spacing_hz = other.color.spacing_hz;
        self.color.roots.clear();
        self.color.roots.extend_from_slice(&other.color.roots);
        self.warping.deviations = other.warping.deviations;
    }
}
