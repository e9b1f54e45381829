//! Steps that can be undone, and the two sides of A/B.

use sassafras_engine::{DECLARATIONS, FrozenSound, Note, Scala, Setting, Settings};

use super::Edits;

const MOST_STEPS: usize = 200;
/// The history reaches back over so many frozen sounds, each of about a megabyte.
const MOST_SOUNDS: usize = 32;

#[derive(Clone, Copy)]
pub struct Change {
    pub control: Setting,
    pub from: f32,
    pub to: f32,
}

/// What goes with the settings, and is no parameter.
#[derive(Clone, PartialEq)]
pub struct Belongings {
    pub scala: Option<Scala>,
    pub preset_name: String,
}

/// One side of A/B.
#[derive(Clone)]
struct Side {
    settings: Settings,
    belongings: Belongings,
    frozen: Option<FrozenSound>,
}

/// It holds only the controls that it changed, so undoing it leaves automated ones alone.
#[derive(Default)]
struct Step {
    changes: Vec<Change>,
    /// The notes that it took out, and those that it put in.
    notes: [Vec<Note>; 2],
    /// Before and after, if they differ.
    belongings: Option<[Belongings; 2]>,
    /// Whether the frozen sound may go with it. Any other step leaves alone a sound that has been frozen since.
    takes_frozen: bool,
    /// What was frozen on its other side: before it while it is done, and after it while it is undone.
    frozen: Option<FrozenSound>,
}

impl Step {
    fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.belongings.is_none()
    }
}

#[derive(Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The side of A/B that is not playing.
    other_side: Option<Side>,
    pub is_side_b: bool,
}

impl Edits<'_> {
    /// One step of the history, with a gesture for each control that differs.
    pub fn set_all(&mut self, settings: &Settings) {
        self.replace(settings, self.belongings(), false);
    }

    pub fn belongings(&self) -> Belongings {
        Belongings { scala: self.host.scala(), preset_name: self.preset_name.clone() }
    }

    pub fn set_scala(&mut self, scala: Option<Scala>) {
        self.replace(&{ self.settings }, Belongings { scala, ..self.belongings() }, false);
    }

    /// Loads a preset, as one step of the history.
    pub fn load(&mut self, settings: &Settings, belongings: Belongings) {
        self.replace(settings, belongings, true);
    }

    /// The side of A/B that is playing.
    fn side(&self) -> Side {
        Side { settings: self.settings, belongings: self.belongings(), frozen: self.frozen() }
    }

    /// Makes the other side of A/B equal to this one.
    pub fn copy_side(&mut self) {
        self.history.other_side = Some(self.side());
    }

    /// Plays the other side of A/B, as one step of the history. Bypass stays.
    pub fn change_sides(&mut self) {
        self.history.is_side_b ^= true;
        let playing = self.side();
        let Some(other) = self.history.other_side.replace(playing.clone()) else { return };
        let settings = other.settings.with(Setting::Bypass, self.settings.get(Setting::Bypass));
        let step = self.perform(&settings, other.belongings, true);
        self.restore_frozen(playing.frozen.as_ref(), other.frozen.clone());
        if !step.is_empty() || playing.frozen != other.frozen {
            self.record(step);
        }
    }

    fn replace(&mut self, settings: &Settings, belongings: Belongings, takes_frozen: bool) {
        let step = self.perform(settings, belongings, takes_frozen);
        if !step.is_empty() {
            self.record(step);
        }
    }

    /// Sends what differs, and gives the step that undoes it.
    fn perform(&mut self, settings: &Settings, belongings: Belongings, takes_frozen: bool) -> Step {
        self.end_all();
        let belongings = Some([self.belongings(), belongings]).filter(|[from, to]| from != to);
        belongings.iter().for_each(|[_, to]| self.adopt(to));
        let changes = DECLARATIONS.iter().map(|parameter| parameter.setting).map(|control| Change {
            control,
            from: self.settings.get(control),
            to: settings.get(control),
        });
        let changes: Vec<_> = changes.filter(|change| change.from != change.to).collect();
        let takes_frozen = takes_frozen
            || changes.iter().any(|change| [Setting::Freeze, Setting::Retrigger].contains(&change.control));
        let frozen = takes_frozen.then(|| self.frozen()).flatten();
        changes.iter().for_each(|change| self.send(change.control, change.to));
        Step { changes, belongings, takes_frozen, frozen, ..Step::default() }
    }

    pub fn can_undo(&self) -> bool {
        !self.history.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.history.undone.is_empty()
    }

    pub fn undo(&mut self) {
        self.end_all();
        let Some(mut step) = self.history.done.pop() else { return };
        self.cross(&mut step, 0);
        self.history.undone.push(step);
    }

    pub fn redo(&mut self) {
        self.end_all();
        let Some(mut step) = self.history.undone.pop() else { return };
        self.cross(&mut step, 1);
        self.history.done.push(step);
    }

    /// Goes to what was before a step, at side 0, or after it, at side 1.
    fn cross(&mut self, step: &mut Step, side: usize) {
        let held = step.takes_frozen.then(|| self.frozen()).flatten();
        step.changes.iter().for_each(|change| self.send(change.control, [change.from, change.to][side]));
        step.belongings.iter().for_each(|both| self.adopt(&both[side]));
        self.send_notes(&step.notes[1 - side], &step.notes[side]);
        let wanted = std::mem::replace(&mut step.frozen, held);
        self.restore_frozen(step.frozen.as_ref(), wanted);
    }

    fn frozen(&self) -> Option<FrozenSound> {
        self.settings.is_on(Setting::Freeze).then(|| self.host.frozen_sound()).flatten()
    }

    /// This follows the settings, since an engine lets a sound go while Freeze is off.
    fn restore_frozen(&self, held: Option<&FrozenSound>, wanted: Option<FrozenSound>) {
        if self.settings.is_on(Setting::Freeze) && held != wanted.as_ref() {
            self.host.set_frozen_sound(wanted);
        }
    }

    /// Takes notes out and puts others in, as one step. All calls with `goes_on` are one step, until
    /// [`end_note_gesture`](Self::end_note_gesture).
    pub fn replace_notes(&mut self, removed: Vec<Note>, added: Vec<Note>, goes_on: bool) {
        if removed == added {
            return;
        }
        self.end_all();
        let displaced = self.send_notes(&removed, &added);
        let is_begun = std::mem::replace(&mut self.gestures.is_moving_notes, goes_on) && goes_on;
        match self.history.done.last_mut().filter(|last| is_begun && last.notes[1].len() == removed.len()) {
            Some(last) => {
                last.notes[0].extend(displaced);
                last.notes[1] = added;
            }
            None => {
                self.record(Step { notes: [removed.into_iter().chain(displaced).collect(), added], ..Step::default() })
            }
        }
    }

    /// Gives the heard notes that the new ones have displaced, which an undo brings back too.
    fn send_notes(&mut self, removed: &[Note], added: &[Note]) -> Vec<Note> {
        let Some(notebook) = self.notebook().filter(|_| removed != added) else { return Vec::new() };
        let displaced = notebook.replace(removed, added);
        self.host.notes_changed();
        self.wake_at(self.now);
        displaced
    }

    /// Makes a gesture that has ended a step.
    pub(super) fn record_change(&mut self, change: Change) {
        self.record(Step { changes: vec![change], ..Step::default() });
    }

    fn adopt(&mut self, belongings: &Belongings) {
        self.host.set_scala(belongings.scala.clone());
        self.preset_name.clone_from(&belongings.preset_name);
    }

    fn record(&mut self, step: Step) {
        let History { done, undone, .. } = &mut *self.history;
        undone.clear();
        done.push(step);
        let too_old = done.iter().enumerate().rev().filter(|(_, step)| step.frozen.is_some()).nth(MOST_SOUNDS);
        done.drain(..too_old.map_or(0, |(index, _)| index + 1).max(done.len().saturating_sub(MOST_STEPS)));
    }
}
