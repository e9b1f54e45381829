//! Shares the keyboard with the host. A text field takes every key, a control with the focus or an open panel takes
//! those that work it, and all others are the host's.

use egui::{Event, Id, Popup, Rect, Sense, Ui, ViewportCommand};
use nice_plug_egui::{Key, KeyCapture};

const NAMED: [&str; 7] = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Enter", "Tab", "Escape"];
const WITH_COMMAND: [&str; 4] = ["z", "y", "Z", "Y"];
/// What the piano roll takes besides, without the command key and with it.
const FOR_NOTES: [&[&str]; 2] = [&["Delete", "Backspace", "m", "s", "j", "q", "M", "S", "J", "Q"], &["a", "A"]];
/// For so long after a click, the window manager may still give the focus to the host's window instead.
const CONTESTED_S: f64 = 0.4;

#[derive(Clone, Copy, Default, PartialEq)]
enum Taken {
    #[default]
    None,
    Named,
    Shortcuts,
    All,
}

#[derive(Default)]
pub struct Keys {
    taken: Taken,
    for_notes: &'static [&'static str],
    clicked_at: Option<f64>,
}

impl Keys {
    /// Before a frame: drops the keys that went to the host, so that none acts twice.
    pub fn filter(&self, ui: &Ui) {
        use egui::Key::*;
        let is_ours = |event: &Event| match event {
            Event::Key { key: ArrowUp | ArrowDown | ArrowLeft | ArrowRight | Enter | Tab | Escape, .. } => {
                self.taken != Taken::None
            }
            Event::Key { key: Z | Y, .. } if self.taken == Taken::Shortcuts => true,
            Event::Key { key, .. } => self.taken == Taken::All || self.for_notes.contains(&key.name()),
            _ => true,
        };
        ui.input_mut(|input| input.events.retain(is_ours));
    }

    /// After it: says which keys to keep from the host until the next.
    pub fn capture(&mut self, ui: &Ui, edits_notes: bool) -> KeyCapture {
        self.hold_focus(ui);
        focus_open_panel(ui);
        self.taken = match () {
            () if ui.ctx().text_edit_focused() => Taken::All,
            () if ui.memory(|memory| memory.focused().is_none()) => Taken::None,
            () if ui.input(|input| input.modifiers.command) => Taken::Shortcuts,
            () => Taken::Named,
        };
        self.for_notes = if edits_notes { FOR_NOTES[usize::from(self.taken == Taken::Shortcuts)] } else { &[] };
        let names =
            NAMED.iter().chain(self.for_notes).chain(WITH_COMMAND.iter().filter(|_| self.taken == Taken::Shortcuts));
        match self.taken {
            Taken::All => KeyCapture::CaptureAll,
            Taken::None => KeyCapture::IgnoreAll,
            _ => KeyCapture::CaptureKeys(names.filter_map(|name| name.parse::<Key>().ok()).collect()),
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
