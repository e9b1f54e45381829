//! The editor of Sassafras. It knows no plugin format or window system: it draws into an egui `Ui`, and talks to a
//! [`Host`].
//!
//! Data flows one way, and [`Editor::show`] reads as this list:
//!
//! - `feed` brings pictures in from the audio thread. It knows no view.
//! - `views` draw them, with the controls of `widgets`. Their folders are the parts of the screen.
//! - `edits` takes the user's changes out to the host, with undo.

mod edits;
mod feed;
mod views;
mod widgets;

use std::sync::Arc;
use std::time::Duration;

use egui::Ui;
use parking_lot::Mutex;
use sassafras_presets::Library;

pub use edits::Host;
pub use feed::{Feed, Outage, Publisher, feed};

use edits::{Edits, Gestures, History};
use feed::{News, Requests, Watcher};
use views::{Choices, Frame, Screen};

pub const DEFAULT_SIZE: [f32; 2] = [1080.0, 720.0];
pub const MIN_SIZE: [f32; 2] = [900.0, 620.0];

/// What outlives the window.
#[derive(Default)]
pub struct Memory {
    /// The preset last loaded or saved; empty if none.
    pub preset_name: String,
    history: History,
    choices: Choices,
}

/// One open window. The audio thread publishes pictures only while one is alive.
pub struct Editor {
    watcher: Watcher,
    memory: Arc<Mutex<Memory>>,
    gestures: Gestures,
    screen: Screen,
    /// For the status line.
    notice: Option<String>,
}

impl Editor {
    pub fn new(feed: &Feed, library: Library, memory: Arc<Mutex<Memory>>) -> Self {
        Self {
            watcher: feed.watch(),
            memory,
            gestures: Gestures::default(),
            screen: Screen::new(library),
            notice: None,
        }
    }

    /// Ends any gesture in progress, for a window that closes in the middle of one.
    pub fn end_gestures(&mut self, host: &dyn Host) {
        let Memory { preset_name, history, .. } = &mut *self.memory.lock();
        Edits::new(host, &mut self.gestures, history, preset_name, 0.0).end_all();
    }

    /// Says in the status line what has gone wrong outside the editor.
    pub fn notify(&mut self, message: String) {
        self.notice = Some(message);
    }

    /// Whether the piano roll has the keyboard, and so a use for Delete and some letters.
    pub fn is_editing_notes(&self) -> bool {
        self.screen.is_editing_notes
    }

    pub fn show(&mut self, ui: &mut Ui, host: &dyn Host) {
        let (Memory { preset_name, history, choices }, now) = (&mut *self.memory.lock(), ui.input(|input| input.time));
        let mut edits = Edits::new(host, &mut self.gestures, history, preset_name, now);
        let notes_trouble = host.notebook().and_then(|notebook| notebook.take_trouble());
        self.notice.take().into_iter().chain(notes_trouble).for_each(|message| edits.complain(message));
        for news in self.watcher.look(now) {
            match news {
                News::Trouble(message) => edits.complain(message),
                News::Learnt(modes) => {
                    edits.set_all(&modes.apply_to(edits.settings));
                    edits.forgive();
                }
            }
        }

        let mut frame = Frame { feed: &self.watcher, edits, requests: Requests::default(), choices };
        self.screen.show(ui, &mut frame);

        let Frame { mut edits, requests, .. } = frame;
        self.watcher.ask(requests, now);
        edits.end_idle();
        let wakes_at = edits.wakes_at.min(self.watcher.looks_again_at(now));
        let pause_s = if host.repaints_on_change() { wakes_at - now } else { 0.016 };
        if let Ok(pause) = Duration::try_from_secs_f64(pause_s.max(0.0)) {
            ui.ctx().request_repaint_after(pause);
        }
    }
}
