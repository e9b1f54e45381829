//! The bar at the top, with presets, A/B, undo and Bypass, and the status line at the bottom.

use egui::{Align2, Key, Modifiers, Rect, Stroke, Ui, vec2};
use sassafras_engine::Setting;

use crate::browser::Browser;
use crate::edits::Edits;
use crate::widgets::{Icon, button, icon_button, switch};
use crate::{Outage, take_right, theme};

pub fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits, browser: &mut Browser) {
    // The mark is four partials, one for each parameter of the model.
    let bars = [(theme::AMPLITUDE, 20.0), (theme::FREQUENCY, 13.0), (theme::COLOR, 17.0), (theme::WARPING, 9.0)];
    for ((color, height), x) in bars.into_iter().zip([4.0, 10.0, 16.0, 23.0]) {
        let foot = rect.left_center() + vec2(x, 10.0);
        ui.painter().line_segment([foot, foot - vec2(0.0, height)], Stroke::new(3.0, color));
    }
    theme::text(
        ui.painter(),
        rect.left_center() + vec2(35.0, 0.0),
        Align2::LEFT_CENTER,
        "Sassafras",
        21.0,
        theme::TEXT,
    );

    let mut rest = rect.shrink2(vec2(0.0, 4.0));
    let presets = Rect::from_center_size(rest.center() - vec2(60.0, 0.0), vec2(340.0, rest.height()));
    browser.show(ui, presets, edits);
    switch(ui, take_right(&mut rest, 68.0), Setting::Bypass, theme::WARNING, edits);
    rest.max.x -= theme::GAP;
    show_history(ui, take_right(&mut rest, 64.0), edits);
    rest.max.x -= theme::GAP;
    show_sides(ui, take_right(&mut rest, 112.0), edits);
}

fn show_history(ui: &Ui, rect: Rect, edits: &mut Edits) {
    let is_typing = ui.ctx().text_edit_focused();
    let pressed =
        |modifiers: Modifiers, key: Key| !is_typing && ui.input_mut(|input| input.consume_key(modifiers, key));
    let redoes = pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(Modifiers::COMMAND, Key::Y);
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    if icon_button(ui, left.shrink2(vec2(1.0, 0.0)), "Undo", Icon::Undo, edits.can_undo()).clicked()
        || pressed(Modifiers::COMMAND, Key::Z)
    {
        edits.undo();
    }
    if icon_button(ui, right.shrink2(vec2(1.0, 0.0)), "Redo", Icon::Redo, edits.can_redo()).clicked() || redoes {
        edits.redo();
    }
}

fn show_sides(ui: &Ui, rect: Rect, edits: &mut Edits) {
    let part = |from: f32, width: f32| Rect::from_min_size(rect.min + vec2(from, 0.0), vec2(width, rect.height()));
    for (is_b, name, from) in [(false, "A", 0.0), (true, "B", 30.0)] {
        let is_playing = edits.memory.is_side_b == is_b;
        let response = button(ui, part(from, 28.0), name, name, is_playing.then_some(theme::NEUTRAL));
        if response.on_hover_text("Two sets of settings, to compare").clicked() && !is_playing {
            edits.memory.is_side_b = is_b;
            edits.change_sides();
        }
    }
    let hint = if edits.memory.is_side_b { "Copies B to A" } else { "Copies A to B" };
    if button(ui, part(60.0, 52.0), "Copy", "Copy", None).on_hover_text(hint).clicked() {
        edits.memory.other_side = Some(edits.side());
    }
}

fn explain(outage: Outage) -> &'static str {
    match outage {
        Outage::Panic => {
            "An internal error stopped Sassafras, which is passing the dry sound. Save and reopen the project."
        }
        Outage::SampleRate => {
            "Sassafras is passing the dry sound. Set the project's sample rate between 8 and 384 kHz."
        }
    }
}

/// What went wrong, or else what the preset is for.
pub fn show_status(ui: &mut Ui, rect: Rect, edits: &Edits, browser: &Browser, outage: Option<Outage>) {
    let complaint = match outage {
        Some(outage) => Some(explain(outage)),
        None => edits.complaint().or(crate::relevance::missing_input(edits)),
    };
    let (words, color) = complaint.map_or((browser.description(edits), theme::FAINT), |words| (words, theme::WARNING));
    let label = egui::Label::new(egui::RichText::new(words).size(theme::SMALL + 0.5).color(color)).truncate();
    let room = rect.with_min_x(rect.left() + 4.0).with_max_x(rect.right() - 64.0).translate(vec2(0.0, -2.0));
    ui.new_child(egui::UiBuilder::new().max_rect(room)).add(label);
}
