//! The spectrum view: the four layers under the color, on a logarithmic axis of frequency.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, Ui, pos2};

use sassafras_engine::body::Modes;

use super::handles;
use crate::edits::Edits;
use crate::feed::{Line, NOISE_BANDS, Picture, RANGE_HZ, share_of};
use crate::widgets::theme;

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

/// How long the noise's curve takes to follow it, and an attack's to fade.
const BAND_MEMORY_S: f32 = 0.12;

pub fn show(ui: &mut Ui, plot: Rect, edits: &mut Edits, picture: &Picture) {
    let painter = ui.painter().clone();
    draw_axes(&painter, plot);
    if let Some(color) = &picture.color {
        draw_area(&painter, plot, color, theme::COLOR);
    }
    if let Some(color) = &picture.sidechain_color {
        painter.extend(egui::Shape::dashed_line(&points_of(plot, color), Stroke::new(1.4, theme::SIDECHAIN), 5.0, 3.0));
    }
    draw_bands(ui, plot, picture);
    if let Some((_, hz)) = picture.note_hz {
        draw_harmonics(&painter, plot, hz, picture);
    }
    picture.input.iter().for_each(|line| draw_line(&painter, plot, line, 3.0, theme::FAINT.gamma_multiply(0.4)));
    picture.rest.iter().for_each(|line| draw_line(&painter, plot, line, 1.4, theme::REST));
    picture.lead.iter().for_each(|line| draw_line(&painter, plot, line, 1.6, theme::FREQUENCY));
    if let Some(modes) = picture.body {
        draw_modes(&painter, plot, modes);
    }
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

fn points_of(plot: Rect, amplitudes: &[f32]) -> Vec<Pos2> {
    let x = |point: usize| plot.left() + plot.width() * point as f32 / (amplitudes.len() - 1) as f32;
    amplitudes.iter().enumerate().map(|(point, height)| pos2(x(point), y_of(plot, *height))).collect()
}

/// The noise and the transients. A low band may hold no peak of the noise, so each is blended with its neighbours.
fn draw_bands(ui: &Ui, plot: Rect, picture: &Picture) {
    let (Some(bands), id) = (picture.bands, egui::Id::unique("bands")) else { return };
    let mut shown = ui.data(|data| data.get_temp(id)).unwrap_or([[0.0; NOISE_BANDS]; 2]);
    let kept = (-ui.input(|input| input.unstable_dt) / BAND_MEMORY_S).exp();
    for ((shown, powers), color) in shown.iter_mut().zip(bands).zip([theme::NOISE, theme::TRANSIENTS]) {
        for (band, amplitude) in shown.iter_mut().enumerate() {
            let near = powers[band.saturating_sub(1)] + 2.0 * powers[band] + powers[(band + 1).min(NOISE_BANDS - 1)];
            *amplitude = (0.25 * near).sqrt().max(*amplitude * kept * kept);
        }
        draw_area(ui.painter(), plot, shown, color);
    }
    ui.data_mut(|data| data.insert_temp(id, shown));
}

fn draw_area(painter: &Painter, plot: Rect, amplitudes: &[f32], color: Color32) {
    let points = points_of(plot, amplitudes);
    let mut fill = Mesh::default();
    for (point, index) in points.iter().zip((0..).step_by(2)) {
        fill.colored_vertex(*point, color.gamma_multiply(0.26 * (plot.bottom() - point.y) / plot.height()));
        fill.colored_vertex(pos2(point.x, plot.bottom()), Color32::TRANSPARENT);
        if index > 0 {
            fill.add_triangle(index - 2, index - 1, index);
            fill.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(fill);
    for above in points.chunk_by(|a, b| a.y.min(b.y) < plot.bottom()).filter(|run| run.len() > 1) {
        painter.line(above.to_vec(), Stroke::new(1.3, color.gamma_multiply(0.75)));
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
    // A harmony voice's partials are off these harmonics without being warped.
    if picture.has_voices {
        return;
    }
    for line in if picture.is_solo { &picture.lead } else { &picture.rest }.iter() {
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
