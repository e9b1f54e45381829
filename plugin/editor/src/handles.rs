//! The curve that multiplies the color, with a handle for each of Color 1 to 8.

use egui::{Align2, Id, Rect, Sense, Stroke, Ui, pos2, vec2};
use sassafras_engine::Setting;
use sassafras_engine::model::Filter;

use crate::edits::Edits;
use crate::feed::{CURVE_POINTS, hz_at};
use crate::spectrum::x_of;
use crate::theme;
use crate::widgets::{adjust, value_text};

pub fn show(ui: &mut Ui, plot: Rect, edits: &mut Edits) {
    // The plot's height is the bands' range, so a handle stays under the pointer.
    let y_of = |db: f32| plot.bottom() - Setting::Color1.declaration().normalize(db) * plot.height();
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
                value_text(control.declaration(), value),
                theme::SMALL,
                theme::TEXT,
            );
        }
    }
}
