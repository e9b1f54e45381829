//! Shares the keyboard with the host. A text field takes every key, a control with the focus or an open panel takes
//! those that work it, and all others are the host's.

use egui::{Event, Id, Key, Popup, Rect, Sense, Ui, ViewportCommand};
use nice_plug_egui::KeyCapture;

/// A key, and whether the command key is down with it. Shift and Caps Lock make no difference to whose it is.
#[derive(Clone, Copy, PartialEq)]
enum Chord {
    Plain(Key),
    Command(Key),
}

/// What a control takes, with or without the command key.
const FOR_CONTROLS: [Key; 7] =
    [Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight, Key::Enter, Key::Tab, Key::Escape];
const FOR_HISTORY: [Chord; 2] = [Chord::Command(Key::Z), Chord::Command(Key::Y)];
const FOR_NOTES: [Chord; 7] = [
    Chord::Plain(Key::Delete),
    Chord::Plain(Key::Backspace),
    Chord::Plain(Key::M),
    Chord::Plain(Key::S),
    Chord::Plain(Key::J),
    Chord::Plain(Key::Q),
    Chord::Command(Key::A),
];
/// For so long after a click, the window manager may still give the focus to the host's window instead.
const CONTESTED_S: f64 = 0.4;

impl Chord {
    /// The name by which the patched adapter knows the chord, as in "ArrowUp", "m" and "Command+z".
    fn for_adapter(self) -> Option<nice_plug_egui::Key> {
        // egui's own name for an arrow lacks the word.
        let name = |key: Key| if key.name().len() == 1 { key.name().to_lowercase() } else { format!("{key:?}") };
        match self {
            Self::Plain(key) => name(key).parse().ok(),
            Self::Command(key) => Some(nice_plug_egui::Key::Character(format!("Command+{}", name(key)))),
        }
    }
}

#[derive(Default)]
pub struct Keys {
    is_typing: bool,
    /// What is kept from the host outside a text field. It does not depend on which modifiers the last frame saw, since a
    /// whole chord can come between two frames.
    taken: Vec<Chord>,
    clicked_at: Option<f64>,
}

impl Keys {
    /// Before a frame: drops the keys that went to the host, so that none acts twice.
    pub fn filter(&self, ui: &Ui) {
        let is_ours = |event: &Event| match *event {
            Event::Key { key, modifiers, .. } => {
                let chord = if modifiers.command { Chord::Command(key) } else { Chord::Plain(key) };
                self.is_typing || self.taken.contains(&chord)
            }
            _ => true,
        };
        ui.input_mut(|input| input.events.retain(is_ours));
    }

    /// After it: says which keys to keep from the host until the next.
    pub fn capture(&mut self, ui: &Ui, edits_notes: bool) -> KeyCapture {
        self.hold_focus(ui);
        focus_open_panel(ui);
        self.is_typing = ui.ctx().text_edit_focused();
        self.taken.clear();
        if ui.memory(|memory| memory.focused().is_some()) {
            self.taken.extend(FOR_CONTROLS.into_iter().flat_map(|key| [Chord::Plain(key), Chord::Command(key)]));
            self.taken.extend(FOR_HISTORY);
            self.taken.extend(FOR_NOTES.into_iter().filter(|_| edits_notes));
        }
        if self.is_typing {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::CaptureKeys(self.taken.iter().filter_map(|chord| chord.for_adapter()).collect())
        }
    }

    fn hold_focus(&mut self, ui: &Ui) {
        let (now, is_released, is_focused) =
            ui.input(|input| (input.time, input.pointer.any_released(), input.focused));
        self.clicked_at = is_released.then_some(now).or(self.clicked_at).filter(|time| now - time < CONTESTED_S);
        if is_released || (self.clicked_at.is_some() && !is_focused) {
            ui.send_viewport_cmd(ViewportCommand::Focus);
        }
    }
}

/// The adapter keeps a key from the host only while some widget has the focus. An unseen one holds it for a panel that has none.
fn focus_open_panel(ui: &Ui) {
    if Popup::is_any_open(ui.ctx()) {
        let holder = ui.interact(Rect::ZERO, Id::unique("open panel"), Sense::focusable_noninteractive());
        if ui.memory(|memory| memory.focused().is_none()) {
            holder.request_focus();
        }
    }
}
