//! Every change goes through here, so that the host gets begin, set and end, and so that it can be undone.
//!
//! `host` is where changes go, and `history` has the steps to undo.

mod history;
mod host;

use sassafras_engine::{DECLARATIONS, Setting, Settings};
use sassafras_notes::Notebook;

pub use history::{Belongings, History};
pub use host::Host;

use history::Change;

/// Turns of the wheel, or presses of a key, closer than this are one gesture.
const LINGER_S: f64 = 0.4;
/// How long a momentary switch stays on: longer than any host's block.
const PULSE_S: f64 = 0.2;
const MESSAGE_S: f64 = 8.0;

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
    is_moving_notes: bool,
    message: Option<(String, f64)>,
}

pub struct Edits<'a> {
    host: &'a dyn Host,
    gestures: &'a mut Gestures,
    pub history: &'a mut History,
    pub preset_name: &'a mut String,
    pub settings: Settings,
    pub now: f64,
    /// For each control that does nothing, why.
    pub idle: [Option<&'static str>; DECLARATIONS.len()],
    /// When the next frame is due, although nothing else may happen.
    pub wakes_at: f64,
}

impl<'a> Edits<'a> {
    pub fn new(
        host: &'a dyn Host,
        gestures: &'a mut Gestures,
        history: &'a mut History,
        preset_name: &'a mut String,
        now: f64,
    ) -> Self {
        // A host may take a few blocks to hand a value back.
        let settings = gestures
            .open
            .iter()
            .fold(host.settings(), |settings, open| settings.with(open.change.control, open.change.to));
        Self { host, gestures, history, preset_name, settings, now, idle: [None; _], wakes_at: f64::INFINITY }
    }

    /// Whether the project holds a frozen sound, which it can before the host has played anything.
    pub fn has_frozen_sound(&self) -> bool {
        self.host.frozen_sound().is_some()
    }

    pub fn notebook(&self) -> Option<&'a Notebook> {
        self.host.notebook()
    }

    pub fn end_note_gesture(&mut self) {
        self.gestures.is_moving_notes = false;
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
                self.record_change(change);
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
}
