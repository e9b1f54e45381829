//! The edited notes of a take, in order, each with how it meets its neighbours.

use super::{Fit, Note};
use crate::dsp::math::smoothstep;

/// An edit comes in over this long, before its note if there is a pause, and otherwise around its start.
const RAMP_S: f64 = 0.04;
/// Between two pitches it follows the singer instead, for at most this long to each side.
const REACH_S: f64 = 0.08;
/// That takes a step of at least so many semitones.
const LEAST_STEP: f32 = 0.8;
/// The first and last part of that step are left out, since a held note wanders as far.
const STEP_MARGIN: f32 = 0.2;

/// The edits that an engine applies.
#[derive(Clone, Debug, Default)]
pub struct NoteEdits(Vec<Edit>);

#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub note: Note,
    entry: Joint,
    exit: Joint,
}

/// Where one note gives way to the next, or to a pause.
#[derive(Clone, Copy, Debug)]
struct Joint {
    time_s: f64,
    reach_s: f64,
    /// The keys before and after, if the singer moves from one to the other.
    step: Option<(f32, f32)>,
}

impl NoteEdits {
    /// Takes all notes, in any order. Those without an edit show how the singer comes to the others. Where two overlap, the later
    /// one cuts the earlier short.
    pub fn new<'a>(notes: impl IntoIterator<Item = &'a Note>) -> Self {
        let is_sound = |note: &&Note| {
            let values = [note.pitch, note.formant, note.gain_db.max(-1e3), note.vibrato, note.key.unwrap_or(0.0)];
            note.fit != Fit::Other && note.start_s < note.end_s && values.iter().all(|value| value.is_finite())
        };
        let mut notes: Vec<&Note> = notes.into_iter().filter(is_sound).collect();
        notes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        let edits = notes.iter().enumerate().filter(|(_, note)| note.is_edited()).map(|(index, &note)| {
            let entry = index.checked_sub(1).and_then(|before| Joint::between(notes[before], note));
            let exit = notes.get(index + 1).and_then(|next| Joint::between(note, next));
            Edit {
                note: note.clone(),
                entry: entry.unwrap_or(Joint::plain(note.start_s - 0.5 * RAMP_S)),
                exit: exit.unwrap_or(Joint::plain(note.end_s + 0.5 * RAMP_S)),
            }
        });
        Self(edits.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those that may have a share at a time, each with its index.
    pub(crate) fn near(&self, time_s: f64) -> impl Iterator<Item = (usize, &Edit)> {
        let first = self.0.partition_point(|edit| edit.exit.time_s + REACH_S < time_s);
        (first..).zip(&self.0[first..]).take_while(move |(_, edit)| edit.entry.time_s - REACH_S < time_s)
    }
}

impl Edit {
    /// From 0 to 1, how far it applies at a time when the melody's `line` is at some pitch.
    pub fn share(&self, time_s: f64, line: Option<f32>) -> f32 {
        (self.entry.passed(time_s, line) - self.exit.passed(time_s, line)).max(0.0)
    }
}

impl Joint {
    fn plain(time_s: f64) -> Self {
        Self { time_s, reach_s: 0.5 * RAMP_S, step: None }
    }

    /// None if there is a pause between them.
    fn between(first: &Note, second: &Note) -> Option<Self> {
        let shorter_s = (first.end_s - first.start_s).min(second.end_s - second.start_s);
        (second.start_s - first.end_s < RAMP_S).then(|| Self {
            time_s: second.start_s.midpoint(first.end_s.min(second.start_s)),
            reach_s: REACH_S.min(0.5 * shorter_s).max(1e-3),
            step: first.key.zip(second.key).filter(|(from, to)| (to - from).abs() > LEAST_STEP),
        })
    }

    /// From 0 before it to 1 after it.
    fn passed(&self, time_s: f64, line: Option<f32>) -> f32 {
        let (after_s, reach_s) = ((time_s - self.time_s) as f32, self.reach_s as f32);
        match self.step.zip(line) {
            Some(((from, to), line)) => smoothstep((line - from) / (to - from), STEP_MARGIN, 1.0 - STEP_MARGIN)
                .min(smoothstep(after_s, -reach_s, -0.25 * reach_s))
                .max(smoothstep(after_s, 0.25 * reach_s, reach_s)),
            None => {
                let half_s = reach_s.min(0.5 * RAMP_S as f32);
                smoothstep(after_s, -half_s, half_s)
            }
        }
    }
}
