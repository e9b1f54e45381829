//! The part of the song that the roll shows. Its height fits the notes in view by itself.

use std::ops::Range;

use egui::{Id, Rect, Response, Ui, pos2};
use sassafras_engine::Note;

use super::commands::Tuning;

/// The least and the most seconds that show.
const SPAN_S: (f64, f64) = (0.5, 1200.0);
/// The fewest semitones that show, and the room above and below the notes.
const LEAST_KEYS: f32 = 12.0;
const MARGIN: f32 = 2.5;
/// When the page turns, the transport is this share of the way across it.
const LEAD_IN: f64 = 0.1;

pub struct Viewport {
    start_s: f64,
    span_s: f64,
    keys: [f32; 2],
    pub follows: bool,
    /// Where the transport was in the last frame.
    song_s: Option<f64>,
}

/// From times and keys to points on the screen.
pub struct Axes {
    pub plot: Rect,
    pub span_s: Range<f64>,
    pub keys: Range<f32>,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { start_s: 0.0, span_s: 8.0, keys: [54.0, 67.0], follows: true, song_s: None }
    }
}

impl Viewport {
    /// The wheel scrolls, and zooms with the command key. Scrolling away from a moving transport stops following it.
    pub fn follow(&mut self, ui: &Ui, response: &Response, song_s: Option<f64>, is_held: bool) {
        let is_moving = std::mem::replace(&mut self.song_s, song_s) != song_s;
        if let Some(pointer) = response.hover_pos() {
            let (scroll, zoom) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
            self.zoom(f64::from(zoom), f64::from((pointer.x - response.rect.left()) / response.rect.width()));
            self.start_s -= self.span_s * f64::from((scroll.x + scroll.y) / response.rect.width());
            self.follows &= !is_moving || scroll == egui::Vec2::ZERO;
        }
        song_s.filter(|_| self.follows && is_moving && !is_held).into_iter().for_each(|song_s| self.reveal(song_s));
    }

    /// Magnifies, about the time at a share of the width.
    pub fn zoom(&mut self, factor: f64, share: f64) {
        let span_s = (self.span_s / factor).clamp(SPAN_S.0, SPAN_S.1);
        (self.start_s, self.span_s) = (self.start_s + share * (self.span_s - span_s), span_s);
    }

    pub fn reveal(&mut self, time_s: f64) {
        if !(self.start_s..self.start_s + 0.98 * self.span_s).contains(&time_s) {
            self.start_s = time_s - LEAD_IN * self.span_s;
        }
    }

    pub fn show_all(&mut self, notes: &[Note]) {
        if let Some(first) = notes.first() {
            let length_s = notes.iter().map(|note| note.end_s).fold(first.end_s, f64::max) - first.start_s;
            (self.start_s, self.span_s) =
                (first.start_s - 0.02 * length_s, (1.04 * length_s).clamp(SPAN_S.0, SPAN_S.1));
        }
    }

    /// The height stays as it is while a note is held.
    pub fn axes(&mut self, ui: &Ui, plot: Rect, notes: &[Note], tuning: &Tuning, is_held: bool) -> Axes {
        self.start_s = self.start_s.max(notes.first().map_or(0.0, |first| first.start_s.min(0.0)) - 0.02 * self.span_s);
        let span_s = self.start_s..self.start_s + self.span_s;
        let shown = notes.iter().filter(|note| note.end_s > span_s.start && note.start_s < span_s.end);
        let keys = shown.flat_map(|note| [note.key, Some(tuning.played(note))]).flatten();
        if let Some((low, high)) = keys.clone().reduce(f32::min).zip(keys.reduce(f32::max)).filter(|_| !is_held) {
            let margin = MARGIN.max(0.5 * (LEAST_KEYS - (high - low)));
            self.keys = [(low - margin).floor(), (high + margin).ceil()];
        }
        let [low, high] =
            [0, 1].map(|end| ui.ctx().animate_value_with_time(Id::unique(("roll keys", end)), self.keys[end], 0.2));
        Axes { plot, span_s, keys: low..high }
    }
}

impl Axes {
    pub fn x(&self, time_s: f64) -> f32 {
        self.plot.left()
            + self.plot.width() * ((time_s - self.span_s.start) / (self.span_s.end - self.span_s.start)) as f32
    }

    pub fn y(&self, key: f32) -> f32 {
        self.plot.bottom() - self.row_height() * (key - self.keys.start)
    }

    pub fn time_s(&self, x: f32) -> f64 {
        self.span_s.start
            + (self.span_s.end - self.span_s.start) * f64::from((x - self.plot.left()) / self.plot.width())
    }

    pub fn row_height(&self) -> f32 {
        self.plot.height() / (self.keys.end - self.keys.start)
    }

    /// A note's bar, at the pitch at which it plays.
    pub fn bar(&self, note: &Note, tuning: &Tuning) -> Rect {
        let (y, half) = (self.y(tuning.played(note)), (0.5 * self.row_height()).max(4.0));
        Rect::from_min_max(pos2(self.x(note.start_s), y - half), pos2(self.x(note.end_s), y + half))
    }
}
