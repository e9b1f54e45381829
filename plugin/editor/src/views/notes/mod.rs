//! The notes of the take: a piano roll in the display's place, and two `cards` on the page.
//!
//! `viewport` is the part of the song that shows, `drawing` paints it, and `gestures` are the mouse and the keys on it. They and
//! the cards change notes through `commands`.

mod cards;
mod commands;
mod drawing;
mod gestures;
mod viewport;

use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use sassafras_engine::Note;
use sassafras_notes::{Table, is_same_note};

pub use cards::{show_selection, show_take};

use super::Frame;
use crate::widgets::theme;
use commands::Tuning;
use viewport::Viewport;

/// The room for the names of the keys, and for the numbers of the bars.
const KEYS_WIDTH: f32 = 44.0;
const RULER_HEIGHT: f32 = 20.0;

/// What the roll remembers.
#[derive(Default)]
pub struct Roll {
    viewport: Viewport,
    /// As they were when they were last selected or changed.
    selection: Vec<Note>,
    drag: Option<gestures::Drag>,
    /// Where the notes are saved.
    path: String,
}

impl Roll {
    fn is_selected(&self, note: &Note) -> bool {
        self.selection.iter().any(|selected| is_same_note(selected, note))
    }
}

fn roll_id() -> Id {
    Id::unique("piano roll")
}

/// It says whether the roll has the keyboard.
pub fn show_roll(ui: &mut Ui, rect: Rect, Frame { feed, edits, choices, .. }: &mut Frame) -> bool {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::WELL);
    let Some(notebook) = edits.notebook() else {
        theme::text(
            ui.painter(),
            rect.center(),
            Align2::CENTER_CENTER,
            "This program keeps no notes",
            theme::LARGE,
            theme::FAINT,
        );
        return false;
    };
    let plot = Rect::from_min_max(rect.min + vec2(KEYS_WIDTH, RULER_HEIGHT), rect.max - vec2(8.0, 8.0));
    let response = ui.interact(plot, roll_id(), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Piano roll"));
    let (roll, picture, tuning) = (&mut choices.roll, &feed.picture, Tuning::of(edits));

    // The selection follows an undo, and loses what listening has replaced.
    let table = notebook.table();
    let selected = Table::new(std::mem::take(&mut roll.selection));
    roll.selection = table.notes().iter().filter(|note| selected.has(note)).cloned().collect();
    roll.viewport.follow(ui, &response, picture.song_s(), roll.drag.is_some());
    let axes = roll.viewport.axes(ui, plot, table.notes(), &tuning, roll.drag.is_some());
    gestures::follow(ui, &response, &axes, table.notes(), roll, &tuning, edits);

    let (table, mut tempo) = (notebook.table(), (*notebook.tempo()).clone());
    picture.transport.into_iter().for_each(|(transport, rate_hz)| _ = tempo.follow(transport, rate_hz));
    drawing::draw_grid(ui.painter(), &axes, &tempo, &tuning);
    drawing::draw_notes(ui, &axes, table.notes(), roll, &tuning);
    drawing::draw_marks(ui, &axes, picture.song_s(), roll);
    if table.notes().is_empty() {
        let words =
            if notebook.is_listening() { "Listening. Play the track." } else { "Click Listen, and play the track" };
        theme::text(ui.painter(), plot.center(), Align2::CENTER_CENTER, words, theme::LARGE, theme::DIM);
    }
    response.has_focus()
}
