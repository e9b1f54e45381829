//! The controls: `knob` for a number, with the habits of `gesture`, and `buttons` for a switch or a choice.

mod buttons;
mod gesture;
mod knob;

pub use buttons::{Icon, button, choice, control_button, icon_button, menu, switch};
pub use gesture::{adjust, value_text};
pub use knob::knob;

use egui::{Rect, Response, RichText, Tooltip, Ui};
use sassafras_engine::Setting;

use crate::edits::Edits;
use crate::relevance::why_idle;
use crate::theme;

/// Dims a control that does nothing. It can still be set.
pub fn dim_if_idle(ui: &Ui, rect: Rect, control: Setting, edits: &Edits) {
    if why_idle(control, edits).is_some() {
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
        if let Some(reason) = why_idle(control, edits) {
            ui.label(RichText::new(format!("No effect now: {reason}")).color(theme::AMPLITUDE));
        }
        if !habits.is_empty() {
            ui.label(RichText::new(habits).color(theme::FAINT).size(theme::SMALL));
        }
    });
}
