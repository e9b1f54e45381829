//! Buttons, switches and choices.

use egui::{Align2, Color32, Id, Popup, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use sassafras_engine::Setting;
use sassafras_engine::parameters::Kind;

use super::names::value_text;
use super::theme;
use super::{dim_if_idle, explain};
use crate::edits::Edits;

/// A button that is taller than this has larger letters.
const TALL: f32 = 36.0;

#[derive(Clone, Copy)]
pub enum Icon {
    Previous,
    Next,
    Undo,
    Redo,
}

/// A button's face. `name` is what a screen reader says.
fn face(ui: &Ui, rect: Rect, name: &str, lit: Option<Color32>, is_enabled: bool) -> (Response, Color32) {
    let response =
        ui.interact(rect, Id::unique(("button", name)), if is_enabled { Sense::click() } else { Sense::hover() });
    response.widget_info(|| WidgetInfo::selected(Role::Button, is_enabled, lit.is_some(), name));
    let (fill, ink) = match lit {
        Some(accent) => (theme::RAISED.lerp_to_gamma(accent, 0.28), theme::TEXT),
        None if !is_enabled => (theme::CARD, theme::LINE),
        None if response.hovered() => (theme::LINE, theme::TEXT),
        None => (theme::RAISED, theme::DIM),
    };
    let edge = if response.has_focus() { theme::TEXT } else { lit.map_or(fill, |accent| accent.gamma_multiply(0.6)) };
    ui.painter().rect(rect, 5.0, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
    (response, ink)
}

pub fn button(ui: &Ui, rect: Rect, name: &str, label: &str, lit: Option<Color32>) -> Response {
    let (response, ink) = face(ui, rect, name, lit, true);
    let size = if rect.height() > TALL { theme::LARGE } else { theme::BODY };
    theme::text(&ui.painter_at(rect.shrink(2.0)), rect.center(), Align2::CENTER_CENTER, label, size, ink);
    response
}

/// A button that is grey while there is nothing for it to do. It says whether it was clicked.
pub fn action_button(ui: &Ui, rect: Rect, label: &str, hint: &str, is_enabled: bool) -> bool {
    let (response, ink) = face(ui, rect, label, None, is_enabled);
    let (fill, ink) =
        if is_enabled { (Color32::TRANSPARENT, ink) } else { (theme::WELL, theme::FAINT.gamma_multiply(0.6)) };
    ui.painter().rect_filled(rect, 5.0, fill);
    theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, label, theme::BODY, ink);
    response.on_hover_text(hint).clicked()
}

pub fn icon_button(ui: &Ui, rect: Rect, name: &str, icon: Icon, is_enabled: bool) -> Response {
    let (response, ink) = face(ui, rect, name, None, is_enabled);
    let side = if matches!(icon, Icon::Previous | Icon::Undo) { 1.0 } else { -1.0 };
    let draw = |points: &[(f32, f32)]| {
        ui.painter()
            .line(points.iter().map(|(x, y)| rect.center() + vec2(side * x, *y)).collect(), Stroke::new(1.5, ink));
    };
    if matches!(icon, Icon::Previous | Icon::Next) {
        draw(&[(2.0, -5.0), (-3.0, 0.0), (2.0, 5.0)]);
    } else {
        draw(&[(-2.5, -6.0), (-6.0, -2.5), (-2.5, 1.0)]);
        draw(&[(-6.0, -2.5), (2.0, -2.5), (4.7, -1.4), (5.8, 1.2), (4.7, 3.9), (2.0, 5.0), (-2.0, 5.0)]);
    }
    response.on_hover_text(name)
}

/// A button that belongs to a parameter.
pub fn control_button(
    ui: &Ui,
    rect: Rect,
    control: Setting,
    [name, label]: [&str; 2],
    lit: Option<Color32>,
    edits: &Edits,
) -> Response {
    let response = button(ui, rect, name, label, lit);
    explain(&response, rect, control, edits, "");
    if !response.hovered() {
        dim_if_idle(ui, rect, control, edits);
    }
    response
}

/// Catch Up acts as it turns on, so its switch turns itself off again.
pub fn switch(ui: &Ui, rect: Rect, control: Setting, accent: Color32, edits: &mut Edits) {
    let (parameter, is_on) = (control.declaration(), edits.settings.is_on(control));
    if control_button(ui, rect, control, [parameter.name; 2], is_on.then_some(accent), edits).clicked() {
        if control == Setting::CatchUp && !is_on { edits.pulse(control) } else { edits.set(control, f32::from(!is_on)) }
    }
}

fn choices(control: Setting) -> &'static [&'static str] {
    match control.declaration().kind {
        Kind::Choice(choices) => choices,
        Kind::Number { .. } => &[],
    }
}

/// All choices side by side.
pub fn choice(ui: &Ui, rect: Rect, control: Setting, edits: &mut Edits) {
    let (parameter, width) = (control.declaration(), rect.width() / choices(control).len() as f32);
    for (label, index) in choices(control).iter().zip((0_u8..).map(f32::from)) {
        let part = Rect::from_min_size(rect.min + vec2(index * width, 0.0), vec2(width - 2.0, rect.height()));
        let lit = (edits.settings.get(control) == index).then_some(theme::accent(parameter));
        if control_button(ui, part, control, [&format!("{} {label}", parameter.name), label], lit, edits).clicked() {
            edits.set(control, index);
        }
    }
}

/// The present choice, which opens a list of all.
pub fn menu(ui: &Ui, rect: Rect, control: Setting, edits: &mut Edits) {
    let (parameter, value) = (control.declaration(), edits.settings.get(control));
    let label = format!("{}: {}", parameter.name, value_text(control, value, edits));
    let lit = (value != parameter.default).then_some(theme::accent(parameter));
    let response = control_button(ui, rect, control, [parameter.name, &label], lit, edits);
    let tip = rect.right_center() + vec2(-11.0, 2.0);
    ui.painter().line(vec![tip - vec2(3.5, 3.5), tip, tip + vec2(3.5, -3.5)], Stroke::new(1.2, theme::FAINT));
    Popup::menu(&response).width(rect.width()).show(|ui| {
        for index in (0_u8..).map(f32::from).take(choices(control).len()) {
            if ui.selectable_label(value == index, value_text(control, index, edits)).clicked() {
                edits.set(control, index);
            }
        }
    });
}
