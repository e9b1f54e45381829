//! The live view: the partials under the color, on a logarithmic axis of frequency.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, Ui, pos2, vec2};

use sassafras_engine::body::Modes;

use crate::edits::Edits;
use crate::feed::{CURVE_POINTS, Line, Picture, RANGE_HZ, share_of};
use crate::{handles, readout, theme};

/// The levels at the foot and at the top.
const RANGE_DB: (f32, f32) = (-96.0, 6.0);
const MARKS: [(f32, &str); 8] = [
    (50.0, "50 Hz"),
    (100.0, "100"),
    (200.0, "200"),
    (500.0, "500"),
    (1e3, "1 kHz"),
    (2e3, "2k"),
    (5e3, "5k"),
    (1e4, "10k"),
];
/// Harmonics closer than this, in points, are not marked.
const CLOSEST_MARKS: f32 = 4.0;

pub fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits, picture: &Picture) {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::WELL);
    let (top, rest) = rect.shrink2(vec2(12.0, 0.0)).split_top_bottom_at_y(rect.top() + 48.0);
    let plot = rest.with_max_y(rect.bottom() - 28.0).with_max_x(rest.right() - 38.0);
    let painter = ui.painter_at(rect);
    draw_axes(&painter, plot);
    if let Some(color) = &picture.color {
        draw_color(&painter, plot, color);
    }
    if let Some(color) = &picture.sidechain_color {
        painter.extend(egui::Shape::dashed_line(&points_of(plot, color), Stroke::new(1.4, theme::SIDECHAIN), 5.0, 3.0));
    }
    if let Some((_, hz)) = picture.note_hz {
        draw_harmonics(&painter, plot, hz, picture);
    }
    picture.input.iter().for_each(|line| draw_line(&painter, plot, line, 3.0, theme::FAINT.gamma_multiply(0.4)));
    picture.output.iter().for_each(|line| draw_line(&painter, plot, line, 1.6, theme::FREQUENCY));
    if let Some(modes) = picture.body {
        draw_modes(&painter, plot, modes);
    }
    readout::show(&painter, top, picture, edits.settings.get(sassafras_engine::Control::Reference));
    handles::show(ui, plot, edits);
}

pub fn x_of(plot: Rect, hz: f32) -> f32 {
    plot.left() + share_of(hz) * plot.width()
}

fn y_of(plot: Rect, amplitude: f32) -> f32 {
    egui::remap_clamp(20.0 * amplitude.max(1e-9).log10(), RANGE_DB.0..=RANGE_DB.1, plot.bottom()..=plot.top())
}

fn draw_axes(painter: &Painter, plot: Rect) {
    let rule = Stroke::new(1.0, theme::CARD.lerp_to_gamma(theme::RAISED, 0.4));
    for (hz, label) in MARKS {
        painter.vline(x_of(plot, hz), plot.y_range(), rule);
        theme::text(
            painter,
            pos2(x_of(plot, hz), plot.bottom() + 12.0),
            Align2::CENTER_TOP,
            label,
            theme::SMALL,
            theme::FAINT,
        );
    }
    for db in [0.0, -20.0, -40.0, -60.0, -80.0] {
        let y = y_of(plot, 10_f32.powf(db / 20.0));
        painter.hline(plot.x_range(), y, rule);
        theme::text(
            painter,
            pos2(plot.right() + 40.0, y),
            Align2::RIGHT_CENTER,
            format!("{db} dB"),
            theme::SMALL,
            theme::FAINT,
        );
    }
    painter.hline(plot.x_range(), plot.bottom(), Stroke::new(1.0, theme::LINE));
}

fn points_of(plot: Rect, color: &[f32; CURVE_POINTS]) -> Vec<Pos2> {
    let x = |point: usize| plot.left() + plot.width() * point as f32 / (CURVE_POINTS - 1) as f32;
    color.iter().enumerate().map(|(point, height)| pos2(x(point), y_of(plot, *height))).collect()
}

fn draw_color(painter: &Painter, plot: Rect, color: &[f32; CURVE_POINTS]) {
    let points = points_of(plot, color);
    let mut fill = Mesh::default();
    for (point, index) in points.iter().zip((0..).step_by(2)) {
        fill.colored_vertex(*point, theme::COLOR.gamma_multiply(0.26 * (plot.bottom() - point.y) / plot.height()));
        fill.colored_vertex(pos2(point.x, plot.bottom()), Color32::TRANSPARENT);
        if index > 0 {
            fill.add_triangle(index - 2, index - 1, index);
            fill.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(fill);
    for above in points.chunk_by(|a, b| a.y.min(b.y) < plot.bottom()).filter(|run| run.len() > 1) {
        painter.line(above.to_vec(), Stroke::new(1.3, theme::COLOR.gamma_multiply(0.75)));
    }
}

/// Marks the harmonics of `F` under the axis, and ties each partial that has left them to the nearest.
fn draw_harmonics(painter: &Painter, plot: Rect, fundamental_hz: f32, picture: &Picture) {
    let x = |rank: f32| x_of(plot, rank * fundamental_hz);
    let is_marked = |rank: f32| x(rank + 1.0) - x(rank) > CLOSEST_MARKS && rank * fundamental_hz < RANGE_HZ.1;
    for rank in (1_u8..).map(f32::from).take_while(|rank| is_marked(*rank)).filter(|rank| x(*rank) >= plot.left()) {
        painter.vline(x(rank), plot.y_range(), Stroke::new(1.0, theme::WARPING.gamma_multiply(0.09)));
        painter.circle_filled(pos2(x(rank), plot.bottom() + 7.0), 1.6, theme::WARPING);
    }
    for line in picture.output.iter() {
        let rank = (line.hz / fundamental_hz).round().max(1.0);
        if is_marked(rank) && y_of(plot, line.amplitude) < plot.bottom() {
            let tie = [pos2(x(rank).max(plot.left()), plot.bottom() + 7.0), pos2(x_of(plot, line.hz), plot.bottom())];
            painter.line_segment(tie, Stroke::new(1.0, theme::WARPING.gamma_multiply(0.7)));
        }
    }
}

/// The resonator's modes hang from the top.
fn draw_modes(painter: &Painter, plot: Rect, modes: Modes) {
    let heard = (1..=48_u8).map(f32::from).map(|rank| (rank, modes.mode_hz(rank)));
    for (rank, hz) in heard.filter(|(_, hz)| (RANGE_HZ.0..RANGE_HZ.1).contains(hz)) {
        let length = 4.0 + 22.0 / (1.0 + 0.1 * (modes.damping * rank).powi(2));
        painter.vline(x_of(plot, hz), plot.top()..=plot.top() + length, Stroke::new(1.5, theme::AMPLITUDE));
    }
}

fn draw_line(painter: &Painter, plot: Rect, line: &Line, width: f32, color: Color32) {
    let top = pos2(x_of(plot, line.hz), y_of(plot, line.amplitude));
    // Crowded lines thin out, or the treble would be a wall.
    let room = (2500.0 / line.hz).clamp(0.45, 1.0);
    if top.y < plot.bottom() {
        painter.line(vec![pos2(top.x, plot.bottom()), top], Stroke::new(width * room, color));
    }
    if top.y < plot.bottom() - 4.0 && room == 1.0 {
        painter.circle_filled(top, 2.4, color);
    }
}
