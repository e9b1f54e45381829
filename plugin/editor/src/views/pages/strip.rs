//! The time strip: the input's partials scrolling past, the capture, and the playhead.

use std::collections::VecDeque;

use egui::{Align2, CursorIcon, Id, Mesh, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use sassafras_engine::CAPTURE_S;

use crate::feed::{Column, INTERVAL_S, Requests, SHOWN_S, Watcher};
use crate::views::Frame;
use crate::widgets::theme;

const RANGE_HZ: (f32, f32) = (70.0, 5000.0);
/// A partial this far under the full scale is drawn at its faintest.
const FAINTEST_DB: f32 = -66.0;

/// Within so many points of the right end, a dragged playhead is live.
const SNAP: f32 = 6.0;

pub fn show(ui: &mut Ui, rect: Rect, Frame { feed, requests, .. }: &mut Frame) {
    let (Watcher { picture, columns, .. }, painter) = (feed, ui.painter_at(rect));
    let plot = Rect::from_min_max(rect.min + vec2(12.0, 28.0), rect.max - vec2(12.0, 18.0));
    painter.rect_filled(plot, 3.0, theme::WELL);
    let span_s = drag_playhead(ui, plot, picture.lag_s, requests);
    let x_of = |age_s: f32| plot.right() - plot.width() * (age_s / span_s).min(1.0);

    let behind = plot.with_min_x(x_of(picture.lag_s));
    painter.rect_filled(behind, 0.0, theme::NEUTRAL.gamma_multiply(0.07));
    draw_tracks(&painter, plot, span_s, columns);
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
    draw_heading(&painter, rect, picture.lag_s);
}

/// Gives the time that the strip shows. It widens to hold the playhead, but not under the pointer.
fn drag_playhead(ui: &Ui, plot: Rect, lag_s: f32, requests: &mut Requests) -> f32 {
    let id = Id::unique("playhead");
    let response =
        ui.interact(plot.expand2(vec2(SNAP, 0.0)), id, Sense::DRAG).on_hover_cursor(CursorIcon::ResizeHorizontal);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Playhead"));
    let kept = ui.data(|data| data.get_temp(id)).filter(|_| response.dragged());
    let wanted_s = kept.unwrap_or((1.15 * lag_s).clamp(SHOWN_S, CAPTURE_S));
    let span_s = ui.ctx().animate_value_with_time(id, wanted_s, 0.3);
    ui.data_mut(|data| data.insert_temp(id, span_s));
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.drag_started() || response.drag_delta().x != 0.0)
    {
        let behind = plot.right() - pointer.x.max(plot.left());
        requests.sought_lag_s = Some(if behind < SNAP { 0.0 } else { span_s * behind / plot.width() });
    }
    span_s
}

fn draw_tracks(painter: &Painter, plot: Rect, span_s: f32, columns: &VecDeque<Column>) {
    let count = span_s / INTERVAL_S;
    let (mut mesh, width) = (Mesh::default(), plot.width() / count);
    let stride = (1.5 / width).ceil().max(1.0);
    for (age, column) in columns.iter().enumerate().take(count as usize).step_by(stride as usize) {
        let x = plot.right() - age as f32 * width;
        for line in column.lines.iter().filter(|line| (RANGE_HZ.0..RANGE_HZ.1).contains(&line.hz)) {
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

/// Where the playhead is, in words and as a share of the capture.
fn draw_heading(painter: &Painter, rect: Rect, lag_s: f32) {
    let y = rect.top() + 14.0;
    let words = if lag_s > 0.0 { format!("{lag_s:.1} s behind") } else { "Live".to_owned() };
    theme::text(painter, pos2(rect.left() + 80.0, y), Align2::LEFT_CENTER, words, theme::BODY, theme::TEXT);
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
