//! A knob, with its name above and its value below.

use std::f32::consts::PI;

use egui::{Align2, CursorIcon, Id, Painter, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};
use sassafras_engine::model::Filter;
use sassafras_engine::{Declaration, Setting};

use super::names::value_text;
use super::{adjust, dim_if_idle, theme};
use crate::edits::Edits;

/// A drag of so many points covers a knob's travel, unless that would make a semitone shorter than this, and hard to stop on.
const DRAG_POINTS: f32 = 240.0;
const SEMITONE_POINTS: f32 = 10.0;
/// Half the angle that the pointer turns through.
const SWEEP: f32 = 0.76 * PI;

#[derive(Clone, Copy, PartialEq)]
pub enum KnobSize {
    Small,
    Large,
}

pub fn knob(ui: &mut Ui, rect: Rect, control: Setting, size: KnobSize, edits: &mut Edits) {
    let (parameter, id) = (control.declaration(), Id::unique(("knob", control)));
    let (letters, line_height) =
        if size == KnobSize::Large { (theme::LARGE, 21.0) } else { (theme::SMALL + 0.5, 15.0) };
    let (dial, field) = rect.split_top_bottom_at_y(rect.bottom() - line_height);
    let response = ui.interact(dial, id, Sense::click_and_drag());
    let value_field = ui.interact(field, id.with("value"), Sense::CLICK).on_hover_cursor(CursorIcon::Text);
    value_field.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{} value", parameter.name)));
    let semitones = if parameter.unit() == "st" { parameter.range().1 - parameter.range().0 } else { 0.0 };
    let points = DRAG_POINTS.max(SEMITONE_POINTS * semitones);
    let is_typing = adjust(ui, &response, control, points, field.expand2(vec2(0.0, 2.0)), value_field.clicked(), edits);

    let (painter, accent, value) = (ui.painter(), theme::accent(parameter), edits.settings.get(control));
    let is_active = response.hovered() || response.dragged() || response.has_focus();
    let label = if is_active || size == KnobSize::Large { theme::TEXT } else { theme::DIM };
    theme::text(painter, rect.center_top(), Align2::CENTER_TOP, short_name(parameter), letters, label);
    if !is_typing {
        let color = if value != parameter.default { accent } else { theme::FAINT };
        theme::text(painter, field.center(), Align2::CENTER_CENTER, value_text(control, value, edits), letters, color);
    }
    let room = dial.with_min_y(dial.top() + line_height);
    draw_dial(painter, room, parameter, value, [is_active, response.has_focus()]);
    if !is_active && !is_typing {
        dim_if_idle(ui, rect, control, edits);
    }
}

fn draw_dial(painter: &Painter, room: Rect, parameter: &Declaration, value: f32, [is_active, has_focus]: [bool; 2]) {
    let (accent, is_moved) = (theme::accent(parameter), value != parameter.default);
    let (centre, radius) = (pos2(room.center().x, room.center().y + 2.0), 0.5 * room.size().min_elem() - 1.5);
    let (travel, rest) = (parameter.normalize(value), parameter.normalize(parameter.default));
    let ring = (0.11 * radius).max(2.5);
    let cap = radius - 2.2 * ring;
    painter.line(arc(centre, radius, 0.0, 1.0), Stroke::new(ring, theme::LINE.lerp_to_gamma(accent, 0.14)));
    if is_moved {
        painter.line(arc(centre, radius, rest, travel), Stroke::new(ring + 0.5, accent));
    }
    painter.circle_filled(centre + radius * direction(rest), 0.76 * ring, accent);
    painter.circle_filled(centre + vec2(0.0, 0.6 * ring), cap + 0.5, theme::BACKGROUND);
    let edge = if has_focus { accent } else { theme::LINE };
    painter.circle(centre, cap, if is_active { theme::LINE } else { theme::RAISED }, Stroke::new(1.0, edge));
    let pointer = [0.3, 0.88].map(|share| centre + share * cap * direction(travel));
    painter
        .line_segment(pointer, Stroke::new(0.8 * ring, if is_moved || is_active { theme::TEXT } else { theme::DIM }));
}

/// What fits over a knob, where its card tells the rest.
fn short_name(parameter: &Declaration) -> String {
    if let Some(band) = Setting::COLOR_BANDS.iter().position(|band| *band == parameter.setting) {
        let hz = Filter::band_hz(band);
        return if hz < 1e3 { format!("{hz:.0} Hz") } else { format!("{:.1} kHz", hz / 1e3) };
    }
    match parameter.name.split(' ').collect::<Vec<_>>()[..] {
        ["Voice", number] if number.len() == 1 => "Interval",
        ["Voice", .., last] | ["Morph" | "Body", last] => last,
        _ => parameter.name,
    }
    .to_owned()
}

fn direction(travel: f32) -> Vec2 {
    Vec2::angled(SWEEP * (2.0 * travel - 1.0) - 0.5 * PI)
}

fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = (40.0 * (to - from).abs()).ceil().max(1.0);
    (0..=steps as u8).map(|step| centre + radius * direction(from + (to - from) * f32::from(step) / steps)).collect()
}
