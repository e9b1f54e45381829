//! The editor of Sassafras. It knows no plugin format or window system: it draws into an egui `Ui`, and talks to a
//! [`Host`].
//!
//! - `feed` carries pictures from the audio thread, and `edits` carries gestures to the host, with undo.
//!   `lesson` carries the sound that Learn fits.
//! - From top to bottom: `header` with the `browser` of presets; the live `view` with its `handles`, `readout` and
//!   `meters`; the time `strip`; and the `panel` of controls, whose `scale` has the `key` finder and the
//!   `scala` chooser.
//! - `widgets` and `theme` give them one look.

mod browser;
mod edits;
mod feed;
mod handles;
mod header;
mod key;
mod lesson;
mod meters;
mod panel;
mod readout;
mod scala;
mod scale;
mod strip;
mod theme;
mod view;
mod widgets;

use std::sync::Arc;
use std::time::Duration;

use egui::{Rect, Ui, pos2};
use parking_lot::Mutex;
use sassafras_engine::{Control, Scala, Settings};
use sassafras_presets::Library;

pub use feed::{Feed, Outage, Publisher, feed};

use browser::Browser;
use edits::{Belongings, Edits, Gestures, History};
use feed::Watcher;
use theme::GAP;

pub const DEFAULT_SIZE: [f32; 2] = [1080.0, 720.0];
pub const MIN_SIZE: [f32; 2] = [900.0, 620.0];

/// The parameters, as the plugin's host holds them. Values are plain, and every `set` lies between a `begin` and an
/// `end`.
pub trait Host {
    fn settings(&self) -> Settings;
    fn begin(&self, control: Control);
    fn set(&self, control: Control, plain_value: f32);
    fn end(&self, control: Control);

    /// The scale that replaces Scale. A host that keeps none needs neither method.
    fn scala(&self) -> Option<Scala> {
        None
    }

    fn set_scala(&self, _scala: Option<Scala>) {}
}

/// What outlives the window.
#[derive(Default)]
pub struct Memory {
    /// The preset last loaded or saved; empty if none.
    pub preset_name: String,
    history: History,
    /// The settings of the side of A/B that is not playing.
    other_side: Option<(Settings, Belongings)>,
    is_side_b: bool,
    tab: usize,
    chooser: scala::Chooser,
}

/// One open window. The audio thread publishes pictures only while one is alive.
pub struct Editor {
    watcher: Watcher,
    memory: Arc<Mutex<Memory>>,
    gestures: Gestures,
    browser: Browser,
    strip: strip::Strip,
    key: key::KeyOffer,
    is_styled: bool,
    /// For the status line.
    notice: Option<String>,
}

impl Editor {
    pub fn new(feed: &Feed, library: Library, memory: Arc<Mutex<Memory>>) -> Self {
        let (gestures, strip, key) = Default::default();
        Self {
            watcher: feed.watch(),
            memory,
            gestures,
            browser: Browser::new(library),
            strip,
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
        ui.ctx().request_repaint_after(Duration::from_millis(16));
        let mut memory = self.memory.lock();
        let edits = &mut Edits::new(host, &mut self.gestures, &mut memory, ui.input(|input| input.time));
        self.notice.take().into_iter().for_each(|message| edits.complain(message));
        let picture = self.watcher.look(edits.now, |column| self.strip.add(column));

        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut rest = window.shrink2(egui::vec2(12.0, 6.0));
        let header = take_top(&mut rest, 36.0);
        let status = take_bottom(&mut rest, 14.0);
        let panel = take_bottom(&mut rest, (0.31 * window.height()).clamp(212.0, 260.0));
        let strip = take_bottom(&mut rest, (0.16 * window.height()).clamp(96.0, 170.0));
        let (view, meters) = rest.split_left_right_at_x(rest.right() - meters::WIDTH);

        header::show(ui, header, edits, &mut self.browser);
        view::show(ui, view.with_max_x(view.right() - GAP), edits, picture);
        meters::show(ui, meters, picture);
        self.strip.show(ui, strip, edits, picture);
        panel::show(ui, panel, edits, picture, &mut self.key);
        self.watcher.listen_for_key(self.key.attempt());
        header::show_status(ui, status, edits, &self.browser, self.watcher.outage());
        self.watcher.attend(edits);
        edits.end_idle();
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
