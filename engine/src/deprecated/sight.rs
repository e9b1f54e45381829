//! An engine's frames as [`Frame`]s.

use super::frame::Frame;
use crate::body::Modes;
use crate::{Engine, Snapshot};

/// The engine after its last hop.
#[deprecated(note = "use `Snapshot`")]
pub struct Sight<'a> {
    /// The newest frame.
    pub live: &'a Frame,
    /// The frame at the playhead, with the effects applied.
    pub played: &'a Frame,
    /// The resonator, while Body is above zero.
    pub body: Option<Modes>,
    snapshot: Snapshot<'a>,
}

impl Sight<'_> {
    /// As [`Snapshot::visit_output`].
    pub fn visit_output(&self, visit: impl FnMut(f32, f32)) {
        self.snapshot.visit_output(visit);
    }

    /// As [`Snapshot::sidechain_color_at`].
    pub fn sidechain_color_at(&self, hz: f32) -> Option<f32> {
        self.snapshot.sidechain_color_at(hz)
    }

    /// As [`Snapshot::color_at`].
    pub fn color_at(&self, hz: f32) -> f32 {
        self.snapshot.color_at(hz)
    }
}

impl Engine {
    /// The frame that was played last, with the effects applied.
    #[deprecated(note = "use `snapshot`")]
    pub fn frame(&self) -> &Frame {
        self.sight().played
    }

    #[deprecated(note = "use `snapshot`")]
    pub fn sight(&self) -> Sight<'_> {
        let snapshot = self.snapshot();
        let [live, played] = self.copies.get(snapshot.live, snapshot.played, snapshot.effects.targets());
        Sight { live, played, body: snapshot.body(), snapshot }
    }
}
