//! Paints the roll: the keys and the bars, each note with its two curves, and the transport.

use egui::{Align2, Color32, Id, Painter, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use sassafras_engine::{Fit, Note, Setting};
use sassafras_notes::TempoMap;

use super::Roll;
use super::commands::Tuning;
use super::gestures::Drag;
use super::viewport::Axes;
use crate::widgets::names::Spelling;
use crate::widgets::theme;

/// In points: beats, the numbers of bars and the names of keys that lie closer are left out.
const CLOSEST: (f32, f32, f32) = (10.0, 34.0, 10.5);
/// A narrower note has no curves.
const LEAST_WIDTH: f32 = 6.0;
/// The points of a curve to each side that make its line: together about a cycle of vibrato.
const LINE_REACH: usize = 4;
/// A curve breaks at a leap of so many semitones.
const LEAP: f32 = 5.0;

pub fn draw_grid(painter: &Painter, axes: &Axes, tempo: &TempoMap, tuning: &Tuning) {
    let (plot, spelling) = (axes.plot, Spelling::of(&tuning.settings));
    let reference = tuning.settings.reference_semitones();
    let mut labelled = f32::INFINITY;
    for key in tuning.scale.iter().copied().filter(|key| axes.keys.contains(key)) {
        let is_tonic = (key - reference - tuning.settings.get(Setting::Key) + 0.01).rem_euclid(12.0) < 0.02;
        let row =
            Rect::from_center_size(pos2(plot.center().x, axes.y(key)), vec2(plot.width(), axes.row_height() - 1.0));
        painter.rect_filled(row.intersect(plot), 0.0, if is_tonic { theme::RAISED } else { theme::CARD });
        if labelled - axes.y(key) > CLOSEST.2 {
            labelled = axes.y(key);
            let (place, ink) = (pos2(plot.left() - 6.0, labelled), if is_tonic { theme::TEXT } else { theme::FAINT });
            theme::text(painter, place, Align2::RIGHT_CENTER, spelling.note(key - reference), theme::SMALL, ink);
        }
    }
    let lines = tempo.grid(axes.span_s.clone());
    let (shows_beats, mut numbered) = (plot.width() / lines.len() as f32 > CLOSEST.0, f32::NEG_INFINITY);
    for line in lines {
        let x = axes.x(line.time_s);
        if let Some(bar) = line.bar.filter(|_| x - numbered > CLOSEST.1) {
            painter.vline(x, plot.top() - 14.0..=plot.bottom(), Stroke::new(1.0, theme::LINE));
            theme::text(painter, pos2(x + 4.0, plot.top() - 9.0), Align2::LEFT_CENTER, bar, theme::SMALL, theme::DIM);
            numbered = x;
        } else if shows_beats {
            painter.vline(x, plot.y_range(), Stroke::new(1.0, theme::LINE.gamma_multiply(0.4)));
        }
    }
}

pub fn draw_notes(ui: &Ui, axes: &Axes, notes: &[Note], roll: &Roll, tuning: &Tuning) {
    let painter = ui.painter_at(axes.plot);
    let is_shown = |note: &Note| note.end_s > axes.span_s.start && note.start_s < axes.span_s.end;
    for (index, note) in notes.iter().enumerate().filter(|(_, note)| is_shown(note)) {
        let (bar, is_selected) = (axes.bar(note, tuning), roll.is_selected(note));
        let color = match note.fit {
            Fit::Same if note.gain_db == f32::NEG_INFINITY => theme::FAINT,
            Fit::Same if note.is_edited() => theme::COLOR,
            Fit::Same => theme::FREQUENCY,
            _ => theme::WARNING,
        };
        let edge =
            if is_selected { Stroke::new(1.5, theme::TEXT) } else { Stroke::new(1.0, color.gamma_multiply(0.7)) };
        painter.rect(bar, 3.0, color.gamma_multiply(if is_selected { 0.42 } else { 0.22 }), edge, StrokeKind::Inside);
        if bar.width() > LEAST_WIDTH {
            draw_curve(&painter, axes, note, &note.curve, Stroke::new(1.2, theme::FAINT));
            if note.fit == Fit::Same && note.gain_db.is_finite() {
                draw_curve(
                    &painter,
                    axes,
                    note,
                    &played_curve(note, tuning),
                    Stroke::new(1.6, color.lerp_to_gamma(Color32::WHITE, 0.3)),
                );
            }
            let response = ui.interact(bar.intersect(axes.plot), Id::unique(("take note", index)), Sense::hover());
            response
                .widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, format!("Note {}", index + 1)));
        }
        let words = if note.fit != Fit::Same {
            "stale"
        } else if note.gain_db.is_finite() {
            ""
        } else {
            "muted"
        };
        theme::text(&painter, bar.left_top(), Align2::LEFT_BOTTOM, words, theme::SMALL, color);
    }
}

/// The transport, and the frame that is being drawn around notes.
pub fn draw_marks(ui: &Ui, axes: &Axes, song_s: Option<f64>, roll: &Roll) {
    if let Some(song_s) = song_s.filter(|song_s| axes.span_s.contains(song_s)) {
        ui.painter().vline(
            axes.x(song_s),
            axes.plot.top() - 14.0..=axes.plot.bottom(),
            Stroke::new(1.5, theme::AMPLITUDE),
        );
    }
    if let Some(Drag::Frame { rect, .. }) = roll.drag {
        let edge = Stroke::new(1.0, theme::DIM);
        ui.painter_at(axes.plot).rect(rect, 0.0, theme::TEXT.gamma_multiply(0.06), edge, StrokeKind::Inside);
    }
}

/// The sung curve, moved to where the note plays, and with its vibrato scaled.
fn played_curve(note: &Note, tuning: &Tuning) -> Vec<Option<f32>> {
    let moved = tuning.played(note) - note.key.unwrap_or(0.0);
    let depth = note.vibrato * tuning.settings.get(Setting::Vibrato) / 1e4;
    let point = |(at, key): (usize, &Option<f32>)| {
        let key = (*key)?;
        let near = note.curve[at.saturating_sub(LINE_REACH)..].iter().take(2 * LINE_REACH + 1).flatten();
        let (sum, count) = near
            .filter(|other| (*other - key).abs() < LEAP)
            .fold((0.0, 0.0), |(sum, count), key| (sum + key, count + 1.0));
        Some(moved + egui::lerp(sum / count..=key, depth))
    };
    note.curve.iter().enumerate().map(point).collect()
}

fn draw_curve(painter: &Painter, axes: &Axes, note: &Note, keys: &[Option<f32>], stroke: Stroke) {
    let points: Vec<(usize, f32)> = keys.iter().enumerate().filter_map(|(at, key)| Some((at, (*key)?))).collect();
    let place = |&(at, key): &(usize, f32)| -> Pos2 {
        pos2(axes.x(note.start_s + at as f64 * Note::CURVE_STEP_S), axes.y(key))
    };
    for run in points.chunk_by(|a, b| a.0 + 1 == b.0 && (a.1 - b.1).abs() < LEAP) {
        painter.line(run.iter().map(place).collect(), stroke);
    }
}
