//! A look into the engine, for a display.

use crate::model::Frame;
use crate::synthesis::Synthesis;

/// The engine after its last hop.
pub struct Sight<'a> {
    /// The newest frame.
    pub live: &'a Frame,
    /// The frame at the playhead, with the effects applied.
    pub played: &'a Frame,
    pub(crate) synthesis: &'a Synthesis,
}

impl Sight<'_> {
    /// Visits the frequency and amplitude of each partial that is sounding.
    pub fn visit_output(&self, visit: impl FnMut(f32, f32)) {
        self.synthesis.visit_partials(self.played, visit);
    }

    /// The amplitude that a partial would have at a frequency: `C`, at the level `A`.
    pub fn color_at(&self, hz: f32) -> f32 {
        self.synthesis.color_at(self.played, hz)
    }
}
