//! The bar at the top, with the `browser` of presets, A/B, undo and Bypass.

mod browser;

use egui::{Align2, Key, Modifiers, Rect, Stroke, Ui, vec2};
use sassafras_engine::Setting;

pub use browser::Browser;

use super::Frame;
use crate::edits::Edits;
use crate::widgets::{Icon, button, icon_button, switch, take_right, theme};

pub fn show(ui: &mut Ui, rect: Rect, frame: &mut Frame, browser: &mut Browser) {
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
    browser.show(ui, presets, frame);
    let edits = &mut frame.edits;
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
        let is_playing = edits.history.is_side_b == is_b;
        let response = button(ui, part(from, 28.0), name, name, is_playing.then_some(theme::NEUTRAL));
        if response.on_hover_text("Two sets of settings, to compare").clicked() && !is_playing {
            edits.change_sides();
        }
    }
    let hint = if edits.history.is_side_b { "Copies B to A" } else { "Copies A to B" };
    if button(ui, part(60.0, 52.0), "Copy", "Copy", None).on_hover_text(hint).clicked() {
        edits.copy_side();
    }
}
