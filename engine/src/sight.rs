//! A look into the engine, for a display.

use crate::body::Modes;
use crate::effects::Morph;
use crate::model::Frame;
use crate::synthesis::Synthesis;

/// The engine after its last hop.
pub struct Sight<'a> {
    /// The newest frame.
    pub live: &'a Frame,
    /// The frame at the playhead, with the effects applied.
    pub played: &'a Frame,
    /// The resonator, while Body is above zero.
    pub body: Option<Modes>,
    pub(crate) synthesis: &'a Synthesis,
    pub(crate) morph: &'a Morph,
}

impl Sight<'_> {
    /// Visits the frequency and amplitude of each partial that is sounding.
    pub fn visit_output(&self, visit: impl FnMut(f32, f32)) {
        self.synthesis.visit_partials(self.played, visit);
    }

    /// The sidechain's color, while a Morph control listens to one.
    pub fn sidechain_color_at(&self, hz: f32) -> Option<f32> {
        self.morph.color_at(hz)
    }

    /// The amplitude that a partial would have at a frequency: `C`, at the level `A`.
    pub fn color_at(&self, hz: f32) -> f32 {
        self.synthesis.color_at(self.played, hz)
    }
}
