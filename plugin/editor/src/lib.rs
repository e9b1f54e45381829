//! The editor of Sassafras. It knows no plugin format or window system: it draws into an egui `Ui`, and talks to a
//! [`Host`].
//!
//! - `feed` carries pictures from the audio thread, and `edits` carries gestures to the host, with undo.
//!   `learn` carries the sound that Learn fits, and `relevance` says why a control does nothing.
//! - From top to bottom: `header` with the `browser` of presets; the live `view` with its `readout`, the `spectrum` and
//!   its `handles` or the `pitch`, and the `meters`; the time `strip`; and the `panel` of controls, whose `scale` has the
//!   `key` finder and the `scala` chooser, and whose bar has the choice of `timing`.
//! - `widgets` and `theme` give them one look.

mod browser;
mod edits;
mod feed;
mod handles;
mod header;
mod host;
mod key;
mod learn;
mod meters;
mod panel;
mod pitch;
mod readout;
mod relevance;
mod scala;
mod scale;
mod spectrum;
mod strip;
mod theme;
mod timing;
mod view;
mod widgets;

use std::sync::Arc;
use std::time::Duration;

use egui::{Rect, Ui, pos2};
use parking_lot::Mutex;
use sassafras_presets::Library;

pub use feed::{Feed, Outage, Publisher, feed};
pub use host::Host;

use browser::Browser;
use edits::{Edits, Gestures, History, Side};
use feed::Watcher;
use theme::GAP;

pub const DEFAULT_SIZE: [f32; 2] = [1080.0, 720.0];
pub const MIN_SIZE: [f32; 2] = [900.0, 620.0];

/// What outlives the window.
#[derive(Default)]
pub struct Memory {
    /// The preset last loaded or saved; empty if none.
    pub preset_name: String,
    history: History,
    /// The side of A/B that is not playing.
    other_side: Option<Side>,
    is_side_b: bool,
    tab: usize,
    shows_pitch: bool,
    chooser: scala::Chooser,
}

/// One open window. The audio thread publishes pictures only while one is alive.
pub struct Editor {
    watcher: Watcher,
    memory: Arc<Mutex<Memory>>,
    gestures: Gestures,
    browser: Browser,
    key: key::KeyOffer,
    is_styled: bool,
    /// For the status line.
    notice: Option<String>,
}

impl Editor {
    pub fn new(feed: &Feed, library: Library, memory: Arc<Mutex<Memory>>) -> Self {
        let (gestures, key) = Default::default();
        Self {
            watcher: feed.watch(),
            memory,
            gestures,
            browser: Browser::new(library),
            key,
            is_styled: false,
            notice: None,
        }
    }

    /// Ends any gesture in progress, for a window that closes in the middle of one.
    pub fn end_gestures(&mut self, host: &dyn Host) {
        Edits::new(host, &mut self.gestures, &mut self.memory.lock(), 0.0).end_all();
    }

    /// Says in the status line what has gone wrong outside the editor.
    pub fn notify(&mut self, message: String) {
        self.notice = Some(message);
    }

    pub fn show(&mut self, ui: &mut Ui, host: &dyn Host) {
        if !std::mem::replace(&mut self.is_styled, true) {
            theme::install(ui.ctx());
        }
        let mut memory = self.memory.lock();
        let edits = &mut Edits::new(host, &mut self.gestures, &mut memory, ui.input(|input| input.time));
        self.notice.take().into_iter().for_each(|message| edits.complain(message));
        self.watcher.look(edits);
        let picture = &self.watcher.picture;

        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut rest = window.shrink2(egui::vec2(12.0, 6.0));
        let header = take_top(&mut rest, 36.0);
        let status = take_bottom(&mut rest, 14.0);
        let panel = take_bottom(&mut rest, (0.31 * window.height()).clamp(212.0, 260.0));
        let strip = take_bottom(&mut rest, (0.16 * window.height()).clamp(96.0, 170.0));
        let (view, meters) = rest.split_left_right_at_x(rest.right() - meters::WIDTH);

        header::show(ui, header, edits, &mut self.browser);
        view::show(ui, view.with_max_x(view.right() - GAP), edits, &self.watcher);
        meters::show(ui, meters, picture);
        strip::show(ui, strip, edits, &self.watcher);
        panel::show(ui, panel, edits, picture, &mut self.key);
        header::show_status(ui, status, edits, &self.browser, self.watcher.outage());
        self.watcher.ask(edits, self.key.attempt());
        edits.end_idle();
        let pause_s = if host.repaints_on_change() { edits.wakes_at - edits.now } else { 0.016 };
        if let Ok(pause) = Duration::try_from_secs_f64(pause_s.max(0.0)) {
            ui.ctx().request_repaint_after(pause);
        }
    }
}

fn take_top(rest: &mut Rect, height: f32) -> Rect {
    let taken = rest.with_max_y(rest.top() + height);
    rest.min.y += height + GAP;
    taken
}

fn take_bottom(rest: &mut Rect, height: f32) -> Rect {
    let taken = rest.with_min_y(rest.bottom() - height);
    rest.max.y -= height + GAP;
    taken
}

fn take_left(rest: &mut Rect, width: f32) -> Rect {
    let taken = rest.with_max_x(rest.left() + width);
    rest.min = pos2(taken.right() + GAP, rest.top());
    taken
}

fn take_right(rest: &mut Rect, width: f32) -> Rect {
    let taken = rest.with_min_x(rest.right() - width);
    rest.max.x -= width + GAP;
    taken
}
