//! The peak meters of the input and the output.

use egui::{Align2, Rect, Ui, pos2};

use crate::feed::Picture;
use crate::widgets::theme;

pub const WIDTH: f32 = 66.0;
const RANGE_DB: (f32, f32) = (-60.0, 6.0);

pub fn show(ui: &Ui, rect: Rect, picture: &Picture) {
    let painter = ui.painter();
    painter.rect_filled(rect, theme::RADIUS, theme::WELL);
    let (top, foot) = (rect.top() + 28.0, rect.bottom() - 28.0);
    let y_of = |db: f32| egui::remap_clamp(db, RANGE_DB.0..=RANGE_DB.1, foot..=top);
    for ((name, peaks), share) in ["IN", "OUT"].into_iter().zip(picture.peaks).zip([0.28, 0.72]) {
        let (centre, levels) = (rect.left() + share * rect.width(), peaks.map(|peak| 20.0 * peak.max(1e-9).log10()));
        theme::text(painter, pos2(centre, rect.top() + 9.0), Align2::CENTER_TOP, name, 10.0, theme::FAINT);
        for (db, left) in levels.into_iter().zip([centre - 7.0, centre + 1.0]) {
            let bar = |from: f32| Rect::from_x_y_ranges(left..=left + 6.0, from..=foot);
            painter.rect_filled(bar(top), 2.0, theme::CARD);
            painter.rect_filled(bar(y_of(db)), 2.0, if db > 0.0 { theme::WARNING } else { theme::AMPLITUDE });
        }
        painter.hline(centre - 9.0..=centre + 9.0, y_of(0.0), (1.0, theme::LINE));
        let loudest = levels[0].max(levels[1]);
        let words = if loudest < RANGE_DB.0 { "dB".to_owned() } else { format!("{loudest:.0}") };
        theme::text(painter, pos2(centre, foot + 12.0), Align2::CENTER_TOP, words, theme::SMALL, theme::FAINT);
    }
}
