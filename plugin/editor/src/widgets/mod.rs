//! The controls: `knob` for a number, with the habits of `gesture`, and `buttons` for a switch or a choice.

mod buttons;
mod gesture;
mod knob;

pub use buttons::{Icon, button, choice, icon_button, menu, switch};
pub use gesture::{adjust, value_text};
pub use knob::knob;

use egui::{Response, RichText, Ui};
use sassafras_engine::Parameter;

use crate::theme;

/// The tooltip of a parameter.
pub fn explain(response: Response, parameter: &Parameter, habits: &str) -> Response {
    response.on_hover_ui(|ui: &mut Ui| {
        ui.label(RichText::new(parameter.name).color(theme::accent(parameter)));
        ui.label(RichText::new(parameter.help).color(theme::TEXT));
        if !habits.is_empty() {
            ui.label(RichText::new(habits).color(theme::FAINT).size(theme::SMALL));
        }
    })
}
