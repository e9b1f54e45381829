//! The audio thread's end of a notebook. It never waits, allocates or frees.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use sassafras_engine::{Engine, MelodyPoint, NoteEdits};

use super::Flags;
use crate::tempo::Mark;

/// How often the host's count of beats is passed on.
const MARK_S: f64 = 0.1;

pub(super) enum Message {
    /// It has a time while the transport plays.
    Point(Option<f64>, MelodyPoint),
    Mark(Mark),
}

pub struct NoteLink {
    pub(super) flags: Arc<Flags>,
    pub(super) edits: triple_buffer::Output<NoteEdits>,
    pub(super) messages: rtrb::Producer<Message>,
    pub(super) cursor: u64,
    pub(super) marked_s: f64,
}

impl NoteLink {
    /// To be called before each block: gives the engine the latest edits.
    pub fn steer(&mut self, engine: &mut Engine) {
        if self.edits.update() {
            engine.swap_note_edits(self.edits.output_buffer_mut());
        }
    }

    /// To be called after it: passes on the melody. It says whether listening has changed the table since the last call.
    pub fn report(&mut self, engine: &Engine) -> bool {
        let (is_wanted, transport) = (self.flags.wants_melody.load(Relaxed), engine.transport());
        // A full queue leaves a gap, which counts as a jump of the transport.
        engine.visit_heard(&mut self.cursor, |time_s, point| {
            _ = is_wanted && self.messages.push(Message::Point(time_s, point)).is_ok()
        });
        let mark = Mark::of(transport, engine.sample_rate_hz()).filter(|_| is_wanted && transport.is_playing);
        if let Some(mark) = mark.filter(|mark| (mark.time_s - self.marked_s).abs() > MARK_S) {
            self.marked_s = mark.time_s;
            _ = self.messages.push(Message::Mark(mark));
        }
        self.flags.has_changed.swap(false, Relaxed)
    }
}
