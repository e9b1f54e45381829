//! The tabs, and the cards of the page that is open. `table` says what is on each.
//!
//! Two cards are pictures: the `scale` with its `scala` chooser, and the time `strip`.

mod scala;
mod scale;
mod strip;
mod table;

use egui::{Align2, Rect, Ui, pos2, vec2};
use sassafras_engine::parameters::Kind;
use sassafras_engine::{Note, Setting};

pub use scala::Chooser;

use super::{Frame, notes};
use crate::edits::Edits;
use crate::widgets::{
    KnobSize, button, choice, control_button, knob, menu, switch, take_bottom, take_left, take_top, theme,
};
use table::{Card, Extra, PAGES, Page};

/// The columns that a card takes if it is a picture.
const PICTURE_COLUMNS: f32 = 5.0;
const TALLEST_KNOB: f32 = 104.0;
/// A voice comes on a little under the lead.
const VOICE_DB: f32 = -3.0;

pub fn show(ui: &mut Ui, mut rect: Rect, frame: &mut Frame) {
    show_tabs(ui, take_top(&mut rect, 26.0), frame);
    let cards = PAGES[frame.choices.page].cards;
    let columns = |card: &Card| card.rows.iter().map(|row| span_of(row)).reduce(f32::max).unwrap_or(PICTURE_COLUMNS);
    let column = (rect.width() - theme::GAP * (2 * cards.len() - 1) as f32) / cards.iter().map(columns).sum::<f32>();
    for card in cards {
        show_card(ui, take_left(&mut rect, column * columns(card) + theme::GAP), card, column, frame);
    }
}

pub fn shows_notes(page: usize) -> bool {
    PAGES[page].has(Extra::Take)
}

/// A tab has a dot while something on its page is off its default.
fn show_tabs(ui: &Ui, mut rect: Rect, Frame { edits, choices, .. }: &mut Frame) {
    let width = (rect.width() + 2.0) / PAGES.len() as f32 - 2.0;
    for (index, page) in PAGES.iter().enumerate() {
        let (place, is_changed) = (take_left(&mut rect, width), is_changed(page, edits));
        let lit = (choices.page == index).then_some(theme::NEUTRAL);
        let response = button(ui, place, &format!("{} tab", page.name), page.name, lit);
        if is_changed {
            ui.painter().circle_filled(place.right_center() - vec2(10.0, 0.0), 3.5, page.cards[0].accent);
            ui.ctx().accesskit_node_builder(response.id, |node| node.set_description("Changed"));
        }
        if response.clicked() {
            (choices.page, choices.shows_spectrum) = (index, page.is_spectral);
        }
        rect.min.x -= theme::GAP - 2.0;
    }
}

fn is_changed(page: &Page, edits: &Edits) -> bool {
    let has_edits = || edits.notebook().is_some_and(|notebook| notebook.table().notes().iter().any(Note::is_edited));
    page.has(Extra::Keyboard) && edits.belongings().scala.is_some()
        || page.has(Extra::Take) && has_edits()
        || page.controls().any(|control| edits.settings.get(control) != control.declaration().default)
}

fn show_card(ui: &mut Ui, rect: Rect, card: &Card, column: f32, frame: &mut Frame) {
    theme::card(ui.painter(), rect, card.title, card.accent);
    let mut room = Rect::from_min_max(rect.min + vec2(0.0, 24.0), rect.max - vec2(0.0, 3.0));
    match card.extra {
        Extra::Hint(words) => {
            let place = take_bottom(&mut room, 22.0).center_top();
            theme::text(&ui.painter_at(rect), place, Align2::CENTER_TOP, words, theme::SMALL + 0.5, theme::FAINT);
        }
        Extra::Voice(level) => {
            let place = Rect::from_min_size(rect.right_top() + vec2(-48.0, 5.0), vec2(42.0, 18.0));
            show_voice_switch(ui, place, level, &mut frame.edits);
        }
        Extra::Learn => {
            let place =
                Rect::from_center_size(take_bottom(&mut room, 22.0).center_top() + vec2(0.0, 5.0), vec2(150.0, 24.0));
            let hint = "Play one struck or plucked note, let it ring, and click: the resonator is fitted to it.";
            frame.requests.learns |=
                button(ui, place, "Learn", "Learn from the last note", None).on_hover_text(hint).clicked();
        }
        Extra::Keyboard => scale::show(ui, room.shrink2(vec2(11.0, 5.0)), frame),
        Extra::Strip => strip::show(ui, rect, frame),
        Extra::Take => notes::show_take(ui, room.shrink2(vec2(11.0, 6.0)), frame),
        Extra::Selection => notes::show_selection(ui, room.shrink2(vec2(11.0, 6.0)), frame),
        Extra::None => {}
    }
    let height = room.height() / card.rows.len() as f32;
    for (row, controls) in card.rows.iter().enumerate() {
        let mut left = room.center().x - 0.5 * column * span_of(controls);
        for &control in *controls {
            let width = column * span_of(&[control]);
            let centre = pos2(left + 0.5 * width, room.top() + (row as f32 + 0.5) * height);
            show_control(ui, Rect::from_center_size(centre, vec2(width, height)), control, &mut frame.edits);
            left += width;
        }
    }
}

fn show_control(ui: &mut Ui, cell: Rect, control: Setting, edits: &mut Edits) {
    let place = |width: f32, height: f32| Rect::from_center_size(cell.center(), vec2(width, height));
    let bar = place((cell.width() - theme::GAP).min(220.0), 28.0);
    match control.declaration().kind {
        Kind::Number { .. } => {
            let size = place(cell.width().min(100.0), (cell.height() - 4.0).min(TALLEST_KNOB));
            knob(ui, size, control, KnobSize::Small, edits)
        }
        Kind::Choice(["Off", "On"]) => switch(ui, bar, control, theme::accent(control.declaration()), edits),
        Kind::Choice(_) if matches!(control, Setting::Source | Setting::Midi) => choice(ui, bar, control, edits),
        Kind::Choice(_) => menu(ui, bar, control, edits),
    }
}

/// A voice that is switched on again has the level that it had.
fn show_voice_switch(ui: &Ui, rect: Rect, level: Setting, edits: &mut Edits) {
    let (db, id) = (edits.settings.get(level), egui::Id::unique(("last level", level)));
    let name = format!("{} on", level.declaration().name.trim_end_matches(" Level"));
    let (words, lit) = if db.is_finite() { ("On", Some(theme::FREQUENCY)) } else { ("Off", None) };
    if control_button(ui, rect, level, [&name, words], lit, edits).clicked() {
        let kept = ui.data(|data| data.get_temp(id)).unwrap_or(VOICE_DB);
        edits.set(level, if db.is_finite() { f32::NEG_INFINITY } else { kept });
    }
    if db.is_finite() {
        ui.data_mut(|data| data.insert_temp(id, db));
    }
}

/// How many columns some controls take.
fn span_of(controls: &[Setting]) -> f32 {
    controls.iter().map(|control| if matches!(control.declaration().kind, Kind::Choice(_)) { 1.6 } else { 1.0 }).sum()
}
