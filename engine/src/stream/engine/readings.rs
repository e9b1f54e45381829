//! What a display, a notebook or a saved project can read from the engine. None of it changes a sample.

use super::Engine;
use crate::dsp::Tape;
use crate::model::{Key, MelodyPoint};
use crate::parameters::Timing;
use crate::pipeline::Pipeline;
use crate::stream::{Snapshot, TracePoint, Transport};
use crate::time::Hold;

impl Engine {
    /// Whether it holds a frozen sound.
    pub fn is_frozen(&self) -> bool {
        self.hold().0.held.is_some()
    }

    /// The freeze, the input that it is played from, and that input's sample rate.
    pub(in crate::stream) fn hold(&self) -> (&Hold, &Tape, f32) {
        let Pipeline { time, clock, .. } = &self.pipelines[self.last_mode as usize];
        (&time.hold, &time.source(&self.capture).input, clock.rate_hz)
    }

    /// The transport as it was last set, but with a wrong start of the bar put right.
    pub fn transport(&self) -> Transport {
        self.transport
    }

    /// Visits the input's melody in each hop since the `cursor`, and moves that on. Each has its time on the timeline while the
    /// transport plays. About a second is kept.
    pub fn visit_heard(&self, cursor: &mut u64, visit: impl FnMut(Option<f64>, MelodyPoint)) {
        self.trace.visit_heard(cursor, visit);
    }

    /// With MIDI Out on, where in the last block the melody's note changed: from each of these samples on, that key is struck
    /// or none sounds.
    pub fn melody_changes(&self) -> &[(usize, Option<Key>)] {
        &self.melody_out.changes
    }

    /// How far the playhead is behind the input.
    pub fn lag_s(&self) -> f32 {
        self.mode.map_or(0.0, |mode| self.pipelines[mode as usize].lag_s())
    }

    /// Whether the sidechain's last hop held any sound.
    pub fn has_sidechain(&self) -> bool {
        self.sidechain.iter().flatten().any(|sample| *sample != 0.0)
    }

    /// Whether a MIDI note has ever reached it.
    pub fn has_had_notes(&self) -> bool {
        self.has_had_notes
    }

    /// How often a hop has not been finite. Each time the dry sound passed while the stages started afresh. No input is
    /// known to cause that.
    pub fn fault_count(&self) -> u32 {
        self.guard.faults
    }

    /// The stages after the last hop.
    pub fn snapshot(&self) -> Snapshot<'_> {
        self.pipelines[self.mode.unwrap_or(Timing::Studio) as usize].snapshot()
    }

    /// The pitches as they were so long before the last hop, up to about a second.
    pub fn pitches_ago(&self, seconds: f32) -> TracePoint {
        self.trace.ago((seconds / self.clock.hop_s() + 0.5) as usize)
    }

    /// The falling peak levels of the input's channels, and of the output's.
    pub fn peaks(&self) -> [[f32; 2]; 2] {
        self.peaks.map(|pair| [pair[0], pair[self.channels - 1]])
    }

    /// The captured input, and its sample rate, which is lower than a high host's.
    pub fn captured(&self) -> (&Tape, f32) {
        (&self.capture.input, self.pipelines[0].clock.rate_hz)
    }
}
