//! The notes of a take, in order. Hearing a passage again refreshes its notes, and keeps what the user has done.

use sassafras_engine::{Fit, Note};

use crate::finder::{Passage, curve_of};

/// A note is still there if this share of its place has a melody.
const SOUNDING: f32 = 0.6;
/// It is still the same if this share of that lies near its curve, or else near its key. Scoops and vibrato leave the key.
const SAME: (f32, f32) = (0.7, 0.3);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    /// By their start. Only stale notes overlap others, or those of a file that was written so.
    notes: Vec<Note>,
}

/// Whether two are the same note, whatever their edits.
pub fn is_same_note(one: &Note, other: &Note) -> bool {
    (one.start_s, one.end_s, one.key) == (other.start_s, other.end_s, other.key)
}

impl Table {
    pub fn new(mut notes: Vec<Note>) -> Self {
        notes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Self { notes }
    }

    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether it has the same note, whatever its edit.
    pub fn has(&self, note: &Note) -> bool {
        let from = &self.notes[self.notes.partition_point(|other| other.start_s < note.start_s)..];
        from.iter().take_while(|other| other.start_s == note.start_s).any(|other| is_same_note(other, note))
    }

    /// Takes some notes out and puts others in, which displace notes that were only heard. It gives those.
    pub fn replace(&mut self, removed: &[Note], added: &[Note]) -> Vec<Note> {
        let removed = Self::new(removed.to_vec());
        let displaces = |new: &Note, note: &Note| new.fit != Fit::Other && overlap_s(note, new) > 0.5 * length_s(note);
        self.notes.retain(|note| !removed.has(note));
        let displaced =
            self.notes.extract_if(.., |note| !is_users(note) && added.iter().any(|new| displaces(new, note))).collect();
        *self = Self::new([&self.notes, added].concat());
        displaced
    }

    /// Marks each of the user's notes in a passage by whether it is still what sounds there. It says whether any has changed.
    pub fn check(&mut self, passage: &Passage) -> bool {
        let (heard_s, mut has_changed) = (passage.heard_s(), false);
        let first = self.notes.partition_point(|note| note.start_s < heard_s.start);
        for note in
            self.notes[first..].iter_mut().take_while(|note| note.start_s < heard_s.end).filter(|note| is_users(note))
        {
            let Some(heard) = passage.under(note).filter(|_| note.key.is_some()) else { continue };
            let fit = fit_of(note, heard.clone());
            has_changed |= std::mem::replace(&mut note.fit, fit) != fit;
            if fit == Fit::Same && note.curve.is_empty() {
                (note.curve, has_changed) = (curve_of(heard.map(|(_, key)| key)), true);
            }
        }
        has_changed
    }

    /// Does that, and takes the passage's notes in place of the others there. It says whether anything has changed.
    pub fn refresh(&mut self, passage: &Passage) -> bool {
        let (has_changed, span_s) = (self.check(passage), &passage.span_s);
        let first = self.notes.iter().position(|note| note.end_s > span_s.start).unwrap_or(self.notes.len());
        let touched = first..self.notes.partition_point(|note| note.start_s < span_s.end).max(first);
        // A note that the pass has heard only in part is better as it was.
        let stays = |note: &&Note| is_users(note) || note.start_s < span_s.start || note.end_s > span_s.end;
        let kept: Vec<&Note> = self.notes[touched.clone()].iter().filter(stays).collect();
        let fresh = passage.notes.iter().filter_map(|note| beside(note, &kept));
        let Self { notes } = Self::new(kept.iter().copied().cloned().chain(fresh).collect());
        let differs = self.notes[touched.clone()] != notes;
        self.notes.splice(touched, notes);
        has_changed || differs
    }
}

pub(crate) fn is_users(note: &Note) -> bool {
    note.is_edited() || note.is_shaped
}

fn length_s(note: &Note) -> f64 {
    note.end_s - note.start_s
}

fn overlap_s(one: &Note, other: &Note) -> f64 {
    (one.end_s.min(other.end_s) - one.start_s.max(other.start_s)).max(0.0)
}

fn fit_of(note: &Note, heard: impl Iterator<Item = (f64, Option<f32>)>) -> Fit {
    let [mut expected, mut sounding, mut same] = [0.0; 3];
    for (time_s, key) in heard {
        if note.curve.get(((time_s - note.start_s) / Note::CURVE_STEP_S) as usize) != Some(&None) {
            expected += 1.0;
            sounding += f32::from(key.is_some());
            same += f32::from(key.is_some_and(|key| note.is_sung(time_s, key)));
        }
    }
    match () {
        () if sounding < SOUNDING * expected => Fit::Silence,
        () if same < sounding * if note.curve.is_empty() { SAME.1 } else { SAME.0 } => Fit::Other,
        () => Fit::Same,
    }
}

/// What is left of a new note beside those that are kept; none if they are most of it.
fn beside(note: &Note, kept: &[&Note]) -> Option<Note> {
    let in_the_way = || kept.iter().filter(|old| old.fit == Fit::Same && overlap_s(old, note) > 0.0);
    if in_the_way().map(|old| overlap_s(old, note)).sum::<f64>() > 0.5 * length_s(note) {
        return None;
    }
    let middle_s = note.start_s.midpoint(note.end_s);
    let (start_s, end_s) = in_the_way().fold((note.start_s, note.end_s), |(start_s, end_s), old| {
        if old.start_s.midpoint(old.end_s) < middle_s {
            (start_s.max(old.end_s), end_s)
        } else {
            (start_s, end_s.min(old.start_s))
        }
    });
    (start_s < end_s).then(|| crate::shaping::part(note, start_s..end_s))
}
