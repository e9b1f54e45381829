//! What the views are made of.
//!
//! - `knob` for a number, with the habits of `gesture`, and `buttons` for a switch or a choice.
//! - `names` puts values into words, with the signs of `accidentals`. `theme` and `layout` give all one look.

mod accidentals;
mod buttons;
mod gesture;
mod knob;
mod layout;
pub mod names;
pub mod theme;

pub use buttons::{Icon, action_button, button, choice, control_button, icon_button, menu, switch};
pub use gesture::adjust;
pub use knob::{KnobSize, knob};
pub use layout::{columns, take_bottom, take_left, take_right, take_top};

use egui::{Align, Key, Label, Layout, Rect, Response, RichText, Tooltip, Ui, UiBuilder};
use sassafras_engine::Setting;

use crate::edits::Edits;

/// A line of text that a screen reader finds. If it is too long, its tooltip has all of it.
pub fn label(ui: &mut Ui, rect: Rect, text: RichText) {
    let layout = Layout::left_to_right(Align::Center);
    ui.new_child(UiBuilder::new().max_rect(rect).layout(layout)).add(Label::new(text).truncate());
}

/// Whether Enter has just ended the typing in a field.
pub fn is_entered(ui: &Ui, field: &Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

/// Dims a control that does nothing. It can still be set.
pub fn dim_if_idle(ui: &Ui, rect: Rect, control: Setting, edits: &Edits) {
    if edits.idle[control as usize].is_some() {
        ui.painter().rect_filled(rect, 4.0, theme::CARD.gamma_multiply(0.55));
    }
}

/// The tooltip of a parameter. It keeps clear of `rect`, which holds the value, and waits while that changes.
pub fn explain(response: &Response, rect: Rect, control: Setting, edits: &Edits, habits: &str) {
    let (parameter, mut tooltip) = (control.declaration(), Tooltip::for_enabled(response));
    if edits.is_moving(control) {
        return;
    }
    tooltip.popup = tooltip.popup.anchor(rect);
    tooltip.show(|ui: &mut Ui| {
        ui.label(RichText::new(parameter.name).color(theme::accent(parameter)));
        ui.label(RichText::new(parameter.help).color(theme::TEXT));
        if let Some(reason) = edits.idle[control as usize] {
            ui.label(RichText::new(format!("No effect now: {reason}")).color(theme::AMPLITUDE));
        }
        if !habits.is_empty() {
            ui.label(RichText::new(habits).color(theme::FAINT).size(theme::SMALL));
        }
    });
}
