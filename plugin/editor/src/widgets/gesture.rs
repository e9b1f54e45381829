//! The habits that every number shares: drag, Shift for fine, wheel, keys, double-click, and typing.

use egui::accesskit::{Action, ActionData};
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, CursorIcon, Event, EventFilter, FontId, Key, MouseWheelUnit, Rect, Response, TextEdit, Ui, WidgetInfo,
};
use sassafras_engine::{Declaration, Setting};

use super::explain;
use super::names::{value_named, value_text};
use super::theme;
use crate::edits::Edits;

/// With Shift, everything moves this much as far.
const FINE: f32 = 0.1;
/// Points of a touchpad's scroll that count as one notch of a wheel.
const NOTCH_POINTS: f32 = 40.0;
const HABITS: &str = "Drag, scroll or use the arrow keys, with Shift for fine steps. Double-click resets. To type, click the value or press Enter.";

/// Lets a widget move a number. A drag of `points_per_range` covers its whole travel, and stops on whole semitones unless Shift
/// is held. A value is typed in `field`, which
/// `starts_typing` opens. Returns whether that field is showing.
pub fn adjust(
    ui: &mut Ui,
    response: &Response,
    control: Setting,
    points_per_range: f32,
    field: Rect,
    starts_typing: bool,
    edits: &mut Edits,
) -> bool {
    let (parameter, value) = (control.declaration(), edits.settings.get(control));
    let scale = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    if response.clicked() || response.dragged() || response.drag_stopped() {
        response.request_focus();
    }
    if response.double_clicked() {
        edits.set(control, parameter.default);
    } else if response.dragged() {
        let moved = -response.drag_delta().y * scale / points_per_range;
        // The travel is kept apart from the value, or a slow drag would never get from one whole number to the next.
        let kept = ui.data(|data| data.get_temp(response.id.with("travel"))).filter(|_| !response.drag_started());
        let travel = (kept.unwrap_or(parameter.normalize(value)) + moved).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id.with("travel"), travel));
        let reached = parameter.denormalize(travel);
        let snaps = parameter.unit() == "st" && scale != FINE;
        edits.drag(
            control,
            if moved == 0.0 {
                value
            } else if snaps {
                reached.round()
            } else {
                reached
            },
        );
    } else {
        let notches = notches(ui, response);
        if notches != 0.0 {
            edits.nudge(control, stepped(parameter, value, notches * scale));
        }
    }
    let asked = ui.input(|input| {
        input.accesskit_action_requests(response.id, Action::SetValue).find_map(|request| match request.data {
            Some(ActionData::NumericValue(value)) => Some(value as f32),
            _ => None,
        })
    });
    asked.into_iter().for_each(|value| edits.set(control, value));

    let value = edits.settings.get(control);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value_text(control, value, edits)),
        ..WidgetInfo::slider(true, f64::from(value.max(-1e3)), parameter.name)
    });
    let starts_typing = starts_typing || (response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)));
    let is_typing = type_value(ui, response, control, field, starts_typing, edits);
    if !is_typing && !response.dragged() {
        explain(
            &response.clone().on_hover_cursor(CursorIcon::ResizeVertical),
            response.rect.union(field),
            control,
            edits,
            HABITS,
        );
    }
    is_typing
}

/// Steps asked for by the wheel, the arrow keys or a screen reader.
fn notches(ui: &Ui, response: &Response) -> f32 {
    let (is_hovered, has_focus) = (response.hovered(), response.has_focus());
    if has_focus {
        let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    }
    ui.input(|input| {
        let steps = input.events.iter().map(|event| match event {
            // Some systems turn the wheel sideways while Shift is down.
            Event::MouseWheel { unit, delta, .. } if is_hovered => {
                (delta.x + delta.y) / if *unit == MouseWheelUnit::Point { NOTCH_POINTS } else { 1.0 }
            }
            Event::Key { key: Key::ArrowUp | Key::ArrowRight, pressed: true, .. } if has_focus => 1.0,
            Event::Key { key: Key::ArrowDown | Key::ArrowLeft, pressed: true, .. } if has_focus => -1.0,
            _ => 0.0,
        });
        let asked = |action: Action| input.num_accesskit_action_requests(response.id, action) as f32;
        steps.sum::<f32>() + asked(Action::Increment) - asked(Action::Decrement)
    })
}

/// A notch is a semitone or a whole step, or else a hundredth of the travel.
fn stepped(parameter: &Declaration, value: f32, notches: f32) -> f32 {
    if parameter.is_stepped() {
        value + notches.abs().ceil().copysign(notches)
    } else if parameter.unit() == "st" {
        value + notches
    } else {
        parameter.denormalize(parameter.normalize(value) + 0.01 * notches)
    }
}

fn type_value(ui: &mut Ui, owner: &Response, control: Setting, field: Rect, starts: bool, edits: &mut Edits) -> bool {
    let (id, parameter) = (owner.id.with("typed"), control.declaration());
    if starts {
        let text = parameter.format(edits.settings.get(control));
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        state.store(ui.ctx(), id);
        // The field opens in the next frame, or it would take this Enter for the end of the typing.
        ui.data_mut(|data| data.insert_temp(id, (text, true)));
        ui.ctx().request_repaint();
        return false;
    }
    let Some((mut text, is_new)) = ui.data(|data| data.get_temp::<(String, bool)>(id)) else { return false };
    if is_new {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let edit =
        TextEdit::singleline(&mut text).id(id).font(FontId::proportional(theme::BODY)).align(Align2::CENTER_CENTER);
    if ui.place(field, edit).has_focus() {
        ui.data_mut(|data| data.insert_temp(id, (text, false)));
        return true;
    }
    ui.data_mut(|data| data.remove::<(String, bool)>(id));
    ui.ctx().request_repaint();
    let is_changed = text != parameter.format(edits.settings.get(control));
    if is_changed && !ui.input(|input| input.key_pressed(Key::Escape)) {
        match value_named(control, &text, edits).map_or_else(|| parameter.parse(&text), Ok) {
            Ok(value) => edits.set(control, value),
            Err(error) => edits.complain(error),
        }
    }
    false
}
