//! The screen, from top to bottom:
//!
//! - `header`: presets, A/B, undo and Bypass.
//! - `lag`: a banner, while the track is behind the song.
//! - `display`: the pitch or the spectrum, and the meters.
//! - `front`: the controls that are always in view.
//! - `pages`: all others, under tabs.
//! - `footer`: the status line, and the mode.
//!
//! `notes` is the piano roll, which takes the display's place, with its page. `relevance` says why a control does nothing.

mod display;
mod footer;
mod front;
mod header;
mod lag;
mod notes;
mod pages;
mod relevance;

use egui::{Ui, vec2};
use sassafras_presets::Library;

use crate::edits::Edits;
use crate::feed::{Requests, Watcher};
use crate::widgets::{take_bottom, take_top, theme};

/// What a view reads, and what it writes, in one frame.
pub struct Frame<'a> {
    pub feed: &'a Watcher,
    pub edits: Edits<'a>,
    pub requests: Requests,
    pub choices: &'a mut Choices,
}

/// What the user has chosen to look at. It outlives the window.
#[derive(Default)]
pub struct Choices {
    page: usize,
    shows_spectrum: bool,
    roll: notes::Roll,
    chooser: pages::Chooser,
}

/// What the views remember while the window is open.
pub struct Screen {
    browser: header::Browser,
    key: front::KeyOffer,
    is_styled: bool,
    pub is_editing_notes: bool,
}

impl Screen {
    pub fn new(library: Library) -> Self {
        Self {
            browser: header::Browser::new(library),
            key: front::KeyOffer::default(),
            is_styled: false,
            is_editing_notes: false,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, frame: &mut Frame) {
        if !std::mem::replace(&mut self.is_styled, true) {
            theme::install(ui.ctx());
        }
        frame.edits.idle = relevance::reasons(&frame.edits, &frame.feed.picture);
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut rest = window.shrink2(vec2(12.0, 4.0));
        let header = take_top(&mut rest, 36.0);
        let footer = take_bottom(&mut rest, 20.0);
        let pages = take_bottom(&mut rest, (0.3 * window.height()).clamp(204.0, 260.0));
        let front = take_bottom(&mut rest, (0.205 * window.height()).clamp(126.0, 180.0));

        header::show(ui, header, frame, &mut self.browser);
        let shows_roll = pages::shows_notes(frame.choices.page);
        lag::show(ui, &mut rest, frame);
        self.is_editing_notes = shows_roll && notes::show_roll(ui, rest, frame);
        if !shows_roll {
            display::show(ui, rest, frame);
        }
        front::show(ui, front, frame, &mut self.key);
        pages::show(ui, pages, frame);
        footer::show(ui, footer, frame, self.browser.description(&frame.edits));
    }
}
