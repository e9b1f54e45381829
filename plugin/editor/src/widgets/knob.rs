//! A knob, with its name above and its value below.

use std::f32::consts::PI;

use egui::{Align2, CursorIcon, Id, Pos2, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};
use sassafras_engine::{Declaration, Setting};

use super::{adjust, dim_if_idle, value_text};
use crate::edits::Edits;
use crate::theme;

const DRAG_POINTS: f32 = 240.0;
const LINE_HEIGHT: f32 = 15.0;
/// Half the angle that the pointer turns through.
const SWEEP: f32 = 0.76 * PI;

pub fn knob(ui: &mut Ui, rect: Rect, control: Setting, edits: &mut Edits) {
    let (parameter, id) = (control.declaration(), Id::unique(("knob", control)));
    let (dial, field) = rect.split_top_bottom_at_y(rect.bottom() - LINE_HEIGHT);
    let response = ui.interact(dial, id, Sense::click_and_drag());
    let starts_typing = ui.interact(field, id.with("value"), Sense::CLICK).on_hover_cursor(CursorIcon::Text).clicked();
    let is_typing = adjust(ui, &response, control, DRAG_POINTS, field.expand2(vec2(0.0, 2.0)), starts_typing, edits);

    let (painter, accent, value) = (ui.painter(), theme::accent(parameter), edits.settings.get(control));
    let is_active = response.hovered() || response.dragged() || response.has_focus();
    let is_moved = value != parameter.default;
    let label = if is_active { theme::TEXT } else { theme::DIM };
    theme::text(painter, rect.center_top(), Align2::CENTER_TOP, short_name(parameter), theme::SMALL + 0.5, label);
    if !is_typing {
        let color = if is_moved { accent } else { theme::FAINT };
        theme::text(
            painter,
            field.center(),
            Align2::CENTER_CENTER,
            value_text(parameter, value),
            theme::SMALL + 0.5,
            color,
        );
    }

    let room = dial.with_min_y(dial.top() + LINE_HEIGHT);
    let (centre, radius) = (pos2(room.center().x, room.center().y + 2.0), 0.5 * room.size().min_elem() - 1.5);
    let (travel, rest) = (parameter.normalize(value), parameter.normalize(parameter.default));
    painter.line(arc(centre, radius, 0.0, 1.0), Stroke::new(2.5, theme::LINE));
    if is_moved {
        painter.line(arc(centre, radius, rest, travel), Stroke::new(3.0, accent));
    }
    painter.circle_filled(centre + radius * direction(rest), 1.9, accent);
    painter.circle_filled(centre + vec2(0.0, 1.5), radius - 5.0, theme::BACKGROUND);
    painter.circle_filled(centre, radius - 5.5, if is_active { theme::LINE } else { theme::RAISED });
    if response.has_focus() {
        painter.circle_stroke(centre, radius - 5.5, Stroke::new(1.0, accent));
    }
    let pointer = [0.25, 0.9].map(|share| centre + share * (radius - 6.0) * direction(travel));
    painter.line_segment(pointer, Stroke::new(2.0, if is_moved || is_active { theme::TEXT } else { theme::DIM }));
    if !is_active && !is_typing {
        dim_if_idle(ui, rect, control, edits);
    }
}

/// What fits over a knob, where its card tells the rest.
fn short_name(parameter: &Declaration) -> &'static str {
    match parameter.setting {
        Setting::FormantFollow => "Follow",
        Setting::VibratoRate => "Vib. Rate",
        _ => parameter.name.trim_start_matches("Morph ").trim_start_matches("Body "),
    }
}

fn direction(travel: f32) -> Vec2 {
    Vec2::angled(SWEEP * (2.0 * travel - 1.0) - 0.5 * PI)
}

fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = (40.0 * (to - from).abs()).ceil().max(1.0);
    (0..=steps as u8).map(|step| centre + radius * direction(from + (to - from) * f32::from(step) / steps)).collect()
}
