//! What can be done to the selected notes. Each is one step of the history.

use sassafras_engine::{Fit, Note, Setting, Settings};
use sassafras_notes::{join, split};

use super::Roll;
use crate::edits::Edits;

/// The furthest that a note is moved, in semitones.
pub const WIDEST: f32 = 36.0;
/// A smaller move is none, and leaves the note to Tune.
const LEAST_MOVE: f32 = 0.005;
/// Where a note is drawn that was typed without a key.
const MIDDLE_C: f32 = 60.0;

/// What the controls do to every note, and the scale that a note snaps to.
pub struct Tuning {
    pub settings: Settings,
    /// From low to high.
    pub scale: Vec<f32>,
}

impl Tuning {
    pub fn of(edits: &Edits) -> Self {
        Self {
            settings: edits.settings,
            scale: edits.settings.scale_keys(edits.belongings().scala.as_ref(), 12.0..120.0),
        }
    }

    pub fn nearest(&self, key: f32) -> f32 {
        self.scale.iter().copied().min_by(|a, b| (a - key).abs().total_cmp(&(b - key).abs())).unwrap_or(key)
    }

    /// The next note of the scale in a direction. One that a key lies within a third of a semitone of is where it is.
    pub fn next(&self, key: f32, direction: f32) -> f32 {
        let onward = self.scale.iter().copied().filter(|other| (other - key) * direction > 0.33);
        onward.min_by(|a, b| (a * direction).total_cmp(&(b * direction))).unwrap_or(key + direction)
    }

    /// The centre at which a note plays, with its edit, Pitch and Tune.
    pub fn played(&self, note: &Note) -> f32 {
        let moved = self.unedited(note) + note.pitch;
        if note.pitch == 0.0 {
            egui::lerp(moved..=self.nearest(moved), self.settings.get(Setting::Tune) / 100.0)
        } else {
            moved
        }
    }

    /// Edits a note so that it plays at a key.
    pub fn move_to(&self, note: &mut Note, key: f32) {
        let pitch = (key - self.unedited(note)).clamp(-WIDEST, WIDEST);
        note.pitch = if pitch.abs() < LEAST_MOVE { 0.0 } else { (1e3 * pitch).round() / 1e3 };
    }

    fn unedited(&self, note: &Note) -> f32 {
        note.key.unwrap_or(MIDDLE_C) + self.settings.get(Setting::Pitch)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    ToScale,
    Mute,
    /// At this time, or else in the middle.
    Split(Option<f64>),
    Join,
    Reset,
}

impl Roll {
    /// Puts other notes in the selection's place, and selects them.
    pub(super) fn replace(&mut self, notes: Vec<Note>, goes_on: bool, edits: &mut Edits) {
        edits.replace_notes(std::mem::replace(&mut self.selection, notes.clone()), notes, goes_on);
    }

    pub(super) fn change(&mut self, goes_on: bool, edits: &mut Edits, change: impl FnMut(&mut Note)) {
        let mut notes = self.selection.clone();
        notes.iter_mut().for_each(change);
        self.replace(notes, goes_on, edits);
    }

    pub(super) fn is_muted(&self) -> bool {
        !self.selection.is_empty() && self.selection.iter().all(|note| note.gain_db == f32::NEG_INFINITY)
    }

    pub(super) fn perform(&mut self, command: Command, edits: &mut Edits) {
        let (tuning, is_muted) = (Tuning::of(edits), self.is_muted());
        match command {
            Command::ToScale => {
                self.change(false, edits, |note| tuning.move_to(note, tuning.nearest(tuning.played(note))))
            }
            Command::Mute => {
                self.change(false, edits, |note| note.gain_db = if is_muted { 0.0 } else { f32::NEG_INFINITY })
            }
            Command::Split(time_s) => {
                let halves = |note: &Note| split(note, time_s.unwrap_or(note.start_s.midpoint(note.end_s)));
                let notes = self.selection.iter().flat_map(|note| halves(note).map_or(vec![note.clone()], Vec::from));
                self.replace(notes.collect(), false, edits);
            }
            Command::Join => self.join(edits),
            Command::Reset => {
                // A stale note is nothing but its edit.
                let mut notes: Vec<Note> =
                    self.selection.iter().filter(|note| note.fit == Fit::Same).cloned().collect();
                for note in &mut notes {
                    (note.pitch, note.formant, note.gain_db, note.vibrato, note.is_shaped) =
                        (0.0, 0.0, 0.0, 100.0, false);
                }
                self.replace(notes, false, edits);
            }
        }
    }

    /// The notes that lie between the selected ones are joined too.
    fn join(&mut self, edits: &mut Edits) {
        let Some((whole, notebook)) = join(&self.selection).zip(edits.notebook()) else { return };
        let is_within =
            |note: &&Note| note.fit == Fit::Same && note.start_s >= whole.start_s && note.end_s <= whole.end_s;
        self.selection = notebook.table().notes().iter().filter(is_within).cloned().collect();
        join(&self.selection).into_iter().for_each(|joined| self.replace(vec![joined], false, edits));
    }
}
