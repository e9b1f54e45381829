//! Every change goes through here, so that the host gets begin, set and end, and so that it can be undone.

use sassafras_engine::{DECLARATIONS, FrozenSound, Scala, Setting, Settings};

use crate::feed::Missing;
use crate::{Host, Memory};

/// Turns of the wheel, or presses of a key, closer than this are one gesture.
const LINGER_S: f64 = 0.4;
/// How long a momentary switch stays on: longer than any host's block.
const PULSE_S: f64 = 0.2;
const MOST_STEPS: usize = 200;
/// The history reaches back over so many frozen sounds, each of about a megabyte.
const MOST_SOUNDS: usize = 32;
const MESSAGE_S: f64 = 8.0;

#[derive(Clone, Copy)]
struct Change {
    control: Setting,
    from: f32,
    to: f32,
}

/// What goes with the settings, and is no parameter.
#[derive(Clone, PartialEq)]
pub struct Belongings {
    pub scala: Option<Scala>,
    pub preset_name: String,
}

/// One side of A/B.
#[derive(Clone)]
pub struct Side {
    settings: Settings,
    belongings: Belongings,
    frozen: Option<FrozenSound>,
}

/// It holds only the controls that it changed, so undoing it leaves automated ones alone.
struct Step {
    changes: Vec<Change>,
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
}

struct Gesture {
    change: Change,
    /// When it ends, unless it is renewed.
    until: f64,
    is_pulse: bool,
}

/// What is in progress in one window.
#[derive(Default)]
pub struct Gestures {
    open: Vec<Gesture>,
    message: Option<(String, f64)>,
}

pub struct Edits<'a> {
    host: &'a dyn Host,
    gestures: &'a mut Gestures,
    pub memory: &'a mut Memory,
    pub settings: Settings,
    pub now: f64,
    pub has_scala: bool,
    /// As the audio thread last said.
    pub missing: Missing,
    pub lag_s: f32,
    /// What this frame asks for: Learn, a place for the playhead, and the time of the next frame.
    pub wants_to_learn: bool,
    pub sought_lag_s: Option<f32>,
    pub wakes_at: f64,
}

impl<'a> Edits<'a> {
    pub fn new(host: &'a dyn Host, gestures: &'a mut Gestures, memory: &'a mut Memory, now: f64) -> Self {
        // A host may take a few blocks to hand a value back.
        let settings = gestures
            .open
            .iter()
            .fold(host.settings(), |settings, open| settings.with(open.change.control, open.change.to));
        Self {
            host,
            gestures,
            memory,
            settings,
            now,
            has_scala: host.scala().is_some(),
            missing: Missing::default(),
            lag_s: 0.0,
            wants_to_learn: false,
            sought_lag_s: None,
            wakes_at: f64::INFINITY,
        }
    }

    /// Part of a drag, which ends in the first frame that does not call this.
    pub fn drag(&mut self, control: Setting, value: f32) {
        self.move_until(control, value, self.now, false);
    }

    /// A turn of the wheel or a press of a key.
    pub fn nudge(&mut self, control: Setting, value: f32) {
        self.move_until(control, value, self.now + LINGER_S, false);
    }

    /// Turns a switch on for a moment.
    pub fn pulse(&mut self, control: Setting) {
        self.move_until(control, 1.0, self.now + PULSE_S, true);
    }

    /// A whole gesture.
    pub fn set(&mut self, control: Setting, value: f32) {
        self.set_all(&self.settings.with(control, value));
    }

    /// One step of the history, with a gesture for each control that differs.
    pub fn set_all(&mut self, settings: &Settings) {
        self.replace(settings, self.belongings(), false);
    }

    pub fn belongings(&self) -> Belongings {
        Belongings { scala: self.host.scala(), preset_name: self.memory.preset_name.clone() }
    }

    pub fn set_scala(&mut self, scala: Option<Scala>) {
        self.replace(&{ self.settings }, Belongings { scala, ..self.belongings() }, false);
    }

    /// Loads a preset, as one step of the history.
    pub fn load(&mut self, settings: &Settings, belongings: Belongings) {
        self.replace(settings, belongings, true);
    }

    /// The side of A/B that is playing.
    pub fn side(&self) -> Side {
        Side { settings: self.settings, belongings: self.belongings(), frozen: self.frozen() }
    }

    /// Plays the other side of A/B, as one step of the history. Bypass stays.
    pub fn change_sides(&mut self) {
        let playing = self.side();
        let Some(other) = self.memory.other_side.replace(playing.clone()) else { return };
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
        Step { changes, belongings, takes_frozen, frozen }
    }

    pub fn can_undo(&self) -> bool {
        !self.memory.history.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.memory.history.undone.is_empty()
    }

    pub fn undo(&mut self) {
        self.end_all();
        let Some(mut step) = self.memory.history.done.pop() else { return };
        self.cross(&mut step, 0);
        self.memory.history.undone.push(step);
    }

    pub fn redo(&mut self) {
        self.end_all();
        let Some(mut step) = self.memory.history.undone.pop() else { return };
        self.cross(&mut step, 1);
        self.memory.history.done.push(step);
    }

    /// Goes to what was before a step, at side 0, or after it, at side 1.
    fn cross(&mut self, step: &mut Step, side: usize) {
        let held = step.takes_frozen.then(|| self.frozen()).flatten();
        step.changes.iter().for_each(|change| self.send(change.control, [change.from, change.to][side]));
        step.belongings.iter().for_each(|both| self.adopt(&both[side]));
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

    /// Shows what went wrong in the status line.
    pub fn complain(&mut self, message: impl ToString) {
        self.gestures.message = Some((message.to_string(), self.now + MESSAGE_S));
    }

    pub fn forgive(&mut self) {
        self.gestures.message = None;
    }

    pub fn complaint(&self) -> Option<&str> {
        self.gestures.message.as_ref().filter(|(_, until)| self.now < *until).map(|(message, _)| message.as_str())
    }

    pub fn end_idle(&mut self) {
        self.end_before(self.now);
        let ends = self
            .gestures
            .open
            .iter()
            .map(|open| open.until)
            .chain(self.gestures.message.as_ref().map(|message| message.1));
        self.wakes_at = ends.filter(|time| *time >= self.now).fold(self.wakes_at, f64::min);
    }

    /// Asks for a frame by then, although nothing else may happen.
    pub fn wake_at(&mut self, time: f64) {
        self.wakes_at = self.wakes_at.min(time);
    }

    pub fn is_moving(&self, control: Setting) -> bool {
        self.gestures.open.iter().any(|open| open.change.control == control)
    }

    pub fn end_all(&mut self) {
        self.end_before(f64::INFINITY);
    }

    fn end_before(&mut self, time: f64) {
        for Gesture { change, is_pulse, .. } in
            self.gestures.open.extract_if(.., |open| open.until < time).collect::<Vec<_>>()
        {
            if is_pulse {
                self.host.set_setting(change.control, 0.0);
                self.settings.set(change.control, 0.0);
            } else if change.from != change.to {
                self.record(Step { changes: vec![change], belongings: None, takes_frozen: false, frozen: None });
            }
            self.host.end_setting(change.control);
        }
    }

    fn move_until(&mut self, control: Setting, value: f32, until: f64, is_pulse: bool) {
        let (from, to) = (self.settings.get(control), control.declaration().constrain(value));
        if let Some(open) = self.gestures.open.iter_mut().find(|open| open.change.control == control) {
            (open.change.to, open.until) = (to, until);
        } else {
            self.host.begin_setting(control);
            self.gestures.open.push(Gesture { change: Change { control, from, to }, until, is_pulse });
        }
        if to != from {
            self.host.set_setting(control, to);
            self.settings.set(control, to);
        }
    }

    fn send(&mut self, control: Setting, value: f32) {
        self.host.begin_setting(control);
        self.host.set_setting(control, value);
        self.host.end_setting(control);
        self.settings.set(control, value);
        // What was drawn before this is out of date.
        self.wake_at(self.now);
    }

    fn adopt(&mut self, belongings: &Belongings) {
        self.host.set_scala(belongings.scala.clone());
        self.memory.preset_name.clone_from(&belongings.preset_name);
    }

    fn record(&mut self, step: Step) {
        let History { done, undone } = &mut self.memory.history;
        undone.clear();
        done.push(step);
        let too_old = done.iter().enumerate().rev().filter(|(_, step)| step.frozen.is_some()).nth(MOST_SOUNDS);
        done.drain(..too_old.map_or(0, |(index, _)| index + 1).max(done.len().saturating_sub(MOST_STEPS)));
    }
}
