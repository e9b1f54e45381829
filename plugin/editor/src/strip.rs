//! The time strip: the input's partials scrolling past, the capture, the playhead, and the controls that move it.

use std::collections::VecDeque;

use egui::{Align2, Mesh, Painter, Rect, Stroke, Ui, pos2, vec2};
use sassafras_engine::{CAPTURE_S, Control};

use crate::edits::Edits;
use crate::feed::{Column, INTERVAL_S, Picture};
use crate::widgets::{knob, menu, switch};
use crate::{take_left, take_right, theme};

/// How much time is shown while the playhead is near; further back, the strip widens to hold it.
const NEAR_S: f32 = 6.0;
const RANGE_HZ: (f32, f32) = (70.0, 5000.0);
/// A partial this far under the full scale is drawn at its faintest.
const FAINTEST_DB: f32 = -66.0;

#[derive(Default)]
pub struct Strip {
    /// Newest first.
    columns: VecDeque<Column>,
}

impl Strip {
    pub fn add(&mut self, column: Column) {
        self.columns.push_front(column);
        self.columns.truncate((CAPTURE_S / INTERVAL_S) as usize);
    }

    pub fn show(&self, ui: &mut Ui, mut rect: Rect, edits: &mut Edits, picture: &Picture) {
        show_controls(ui, take_right(&mut rect, 316.0), edits);
        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, theme::RADIUS, theme::WELL);
        let plot = Rect::from_min_max(rect.min + vec2(12.0, 24.0), rect.max - vec2(12.0, 18.0));
        let span_s = ui.ctx().animate_value_with_time(
            egui::Id::unique("span"),
            (1.15 * picture.lag_s).clamp(NEAR_S, CAPTURE_S),
            0.3,
        );
        let x_of = |age_s: f32| plot.right() - plot.width() * (age_s / span_s).min(1.0);

        let behind = plot.with_min_x(x_of(picture.lag_s));
        painter.rect_filled(behind, 0.0, theme::NEUTRAL.gamma_multiply(0.07));
        self.draw_tracks(&painter, plot, span_s);
        painter.vline(behind.left(), plot.y_range(), Stroke::new(1.5, theme::TEXT));
        painter.circle_filled(behind.left_top(), 3.0, theme::TEXT);

        let step_s = if span_s > 12.0 { 5 } else { 1 };
        for age_s in (0..(span_s - 0.2).ceil() as u8).step_by(step_s) {
            let (label, anchor) = if age_s == 0 {
                ("now".to_owned(), Align2::RIGHT_TOP)
            } else {
                (format!("-{age_s} s"), Align2::CENTER_TOP)
            };
            theme::text(
                &painter,
                pos2(x_of(f32::from(age_s)), plot.bottom() + 2.0),
                anchor,
                label,
                theme::SMALL,
                theme::FAINT,
            );
        }
        draw_heading(&painter, rect, picture.lag_s, edits.settings.is_on(Control::Freeze));
    }

    fn draw_tracks(&self, painter: &Painter, plot: Rect, span_s: f32) {
        let count = span_s / INTERVAL_S;
        let (mut mesh, width) = (Mesh::default(), plot.width() / count);
        let stride = (1.5 / width).ceil().max(1.0);
        for (age, column) in self.columns.iter().enumerate().take(count as usize).step_by(stride as usize) {
            let x = plot.right() - age as f32 * width;
            for line in column.iter().filter(|line| (RANGE_HZ.0..RANGE_HZ.1).contains(&line.hz)) {
                let y = egui::remap(line.hz.ln(), RANGE_HZ.0.ln()..=RANGE_HZ.1.ln(), plot.bottom()..=plot.top());
                let strength = egui::remap_clamp(20.0 * line.amplitude.log10(), FAINTEST_DB..=-20.0, 0.05..=1.0);
                mesh.add_colored_rect(
                    Rect::from_x_y_ranges(x - stride * width..=x, y - 0.8..=y + 0.8),
                    theme::FREQUENCY.gamma_multiply(strength),
                );
            }
        }
        painter.add(mesh);
    }
}

/// Where the playhead is, in words and as a share of the capture.
fn draw_heading(painter: &Painter, rect: Rect, lag_s: f32, is_frozen: bool) {
    let y = rect.top() + 13.0;
    let title = theme::text(painter, pos2(rect.left() + 14.0, y), Align2::LEFT_CENTER, "PLAYHEAD", 10.0, theme::FAINT);
    let words = match (lag_s > 0.0, is_frozen) {
        (false, false) => "Live".to_owned(),
        (false, true) => "Waiting for a steady sound".to_owned(),
        (true, false) => format!("{lag_s:.1} s behind"),
        (true, true) => format!("Frozen, {lag_s:.1} s behind"),
    };
    theme::text(painter, pos2(title.right() + 10.0, y), Align2::LEFT_CENTER, words, theme::BODY, theme::TEXT);
    let bar = Rect::from_x_y_ranges(rect.right() - 132.0..=rect.right() - 12.0, y - 2.0..=y + 2.0);
    painter.rect_filled(bar, 2.0, theme::RAISED);
    painter.rect_filled(
        bar.with_min_x(bar.right() - (bar.width() * lag_s / CAPTURE_S).clamp(3.0, bar.width())),
        2.0,
        theme::NEUTRAL,
    );
    theme::text(
        painter,
        pos2(bar.left() - 8.0, y),
        Align2::RIGHT_CENTER,
        format!("CAPTURE {CAPTURE_S} s"),
        10.0,
        theme::FAINT,
    );
}

fn show_controls(ui: &mut Ui, rect: Rect, edits: &mut Edits) {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::CARD);
    let mut rest = Rect::from_center_size(rect.center(), vec2(rect.width() - 20.0, (rect.height() - 14.0).min(88.0)));
    knob(ui, take_left(&mut rest, 64.0), Control::Speed, edits);
    let cell = |column: f32, row: f32| {
        let size = vec2(0.5 * rest.width() - 3.0, 29.0);
        Rect::from_min_size(pos2(rest.left() + column * (size.x + 6.0), rest.center().y - 32.0 + row * 35.0), size)
    };
    switch(ui, cell(0.0, 0.0), Control::Freeze, theme::FREQUENCY, edits);
    switch(ui, cell(1.0, 0.0), Control::CatchUp, theme::NEUTRAL, edits);
    switch(ui, cell(0.0, 1.0), Control::KeepVibrato, theme::NEUTRAL, edits);
    menu(ui, cell(1.0, 1.0), Control::Retrigger, edits);
}
