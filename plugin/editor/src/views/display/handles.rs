//! The curve that multiplies the color, with a handle for each of Color 1 to 8.

use egui::{Align2, Id, Rect, Sense, Stroke, Ui, pos2, vec2};
use sassafras_engine::Setting;
use sassafras_engine::model::Filter;

use super::spectrum::x_of;
use crate::edits::Edits;
use crate::feed::{CURVE_POINTS, hz_at};
use crate::widgets::names::value_text;
use crate::widgets::{adjust, theme};

/// The room that its own scale takes, left of the plot.
pub const SCALE_WIDTH: f32 = 40.0;

pub fn show(ui: &mut Ui, plot: Rect, edits: &mut Edits) {
    // The plot's height is the bands' range, so a handle stays under the pointer.
    let y_of = |db: f32| plot.bottom() - Setting::Color1.declaration().normalize(db) * plot.height();
    for (db, words) in [(24.0, "+24"), (12.0, "+12"), (0.0, "0 dB"), (-12.0, "-12"), (-24.0, "-24"), (-36.0, "-36")] {
        let (y, color) = (y_of(db), theme::COLOR.gamma_multiply(if db == 0.0 { 1.0 } else { 0.65 }));
        ui.painter().hline(plot.left() - 4.0..=plot.left(), y, Stroke::new(1.0, color));
        theme::text(ui.painter(), pos2(plot.left() - 8.0, y), Align2::RIGHT_CENTER, words, theme::SMALL, color);
    }
    let filter = Filter::new(0.0, Setting::COLOR_BANDS.map(|band| edits.settings.get(band)));
    let curve = (0..CURVE_POINTS).map(|point| hz_at(point as f32 / (CURVE_POINTS - 1) as f32));
    let strength = if filter.is_flat() { 0.3 } else { 0.8 };
    ui.painter().line(
        curve.map(|hz| pos2(x_of(plot, hz), y_of(filter.gain_db(hz)))).collect(),
        Stroke::new(1.5, theme::TEXT.gamma_multiply(strength)),
    );

    for (band, control) in Setting::COLOR_BANDS.into_iter().enumerate() {
        let centre = pos2(x_of(plot, Filter::band_hz(band)), y_of(edits.settings.get(control)));
        let response = ui.interact(
            Rect::from_center_size(centre, vec2(26.0, 26.0)),
            Id::unique(("handle", control)),
            Sense::click_and_drag(),
        );
        let field = Rect::from_center_size(centre - vec2(0.0, 22.0), vec2(66.0, 18.0));
        let is_typing = adjust(ui, &response, control, plot.height(), field, response.secondary_clicked(), edits);

        let (painter, value) = (ui.painter(), edits.settings.get(control));
        let is_active = response.hovered() || response.dragged() || response.has_focus();
        let (fill, ink) =
            if is_active || value != 0.0 { (theme::COLOR, theme::BACKGROUND) } else { (theme::WELL, theme::COLOR) };
        painter.circle(centre, if is_active { 9.5 } else { 8.0 }, fill, Stroke::new(1.3, theme::COLOR));
        theme::text(painter, centre, Align2::CENTER_CENTER, band + 1, theme::SMALL, ink);
        if is_active && !is_typing {
            painter.rect_filled(field, 4.0, theme::RAISED);
            theme::text(
                painter,
                field.center(),
                Align2::CENTER_CENTER,
                value_text(control, value, edits),
                theme::SMALL,
                theme::TEXT,
            );
        }
    }
}
