//! The pitch view: what is sung and what is played over time, on the notes of the scale.

use std::collections::VecDeque;

use egui::{Align2, Color32, Id, Painter, Pos2, Rect, Stroke, Ui, pos2};
use sassafras_engine::Setting;

use crate::edits::Edits;
use crate::feed::{Column, INTERVAL_S, Pitches, SHOWN_S};
use crate::readout::note_name;
use crate::theme;

/// The fewest semitones that are shown, and the room above and below the pitches.
const LEAST_SPAN: f32 = 10.0;
const MARGIN: f32 = 1.5;
/// The share of the pitches at each end that may lie outside: slips of an octave, and the ends of words.
const OUTLIERS: f32 = 0.03;
/// A line breaks at a leap of so many semitones.
const LEAP: f32 = 5.0;
/// In points: labels and notes that lie closer are left out.
const CLOSEST: (f32, f32) = (11.0, 2.0);

pub fn show(ui: &Ui, plot: Rect, edits: &Edits, columns: &VecDeque<Column>) {
    let shown: Vec<Pitches> =
        columns.iter().take((SHOWN_S / INTERVAL_S) as usize).map(|column| column.pitches).collect();
    let [low, high] = range(ui, &shown);
    let y_of = |key: f32| egui::remap(key, low..=high, plot.bottom()..=plot.top());
    draw_scale(ui.painter(), plot, edits, low..high, y_of);
    for age_s in 0..SHOWN_S as u8 {
        let (x, label) = (
            plot.right() - plot.width() * f32::from(age_s) / SHOWN_S,
            if age_s == 0 { "now".to_owned() } else { format!("-{age_s} s") },
        );
        theme::text(ui.painter(), pos2(x, plot.bottom() + 12.0), Align2::CENTER_TOP, label, theme::SMALL, theme::FAINT);
    }

    let painter = ui.painter_at(plot);
    let draw = |key_of: &dyn Fn(&Pitches) -> Option<f32>, width: f32, color: Color32| {
        let keys: Vec<(usize, f32)> =
            shown.iter().enumerate().filter_map(|(age, pitches)| Some((age, key_of(pitches)?))).collect();
        let point = |&(age, key): &(usize, f32)| -> Pos2 {
            pos2(plot.right() - plot.width() * age as f32 * INTERVAL_S / SHOWN_S, y_of(key))
        };
        for run in keys.chunk_by(|a, b| a.0 + 1 == b.0 && (a.1 - b.1).abs() < LEAP).filter(|run| run.len() > 2) {
            painter.line(run.iter().map(point).collect(), Stroke::new(width, color));
        }
    };
    for voice in 0..Pitches::default().voices.len() {
        draw(&|pitches| pitches.voices[voice], 1.5, theme::VOICES);
    }
    draw(&|pitches| pitches.sung, 1.5, theme::FAINT);
    draw(&|pitches| pitches.played, 2.0, theme::FREQUENCY);
}

/// The lowest and highest key shown. It stays where it is through a pause.
fn range(ui: &Ui, shown: &[Pitches]) -> [f32; 2] {
    let mut keys: Vec<f32> = shown
        .iter()
        .flat_map(|pitches| [pitches.sung, pitches.played].into_iter().chain(pitches.voices))
        .flatten()
        .collect();
    keys.sort_by(f32::total_cmp);
    let id = Id::unique("pitch range");
    let mut range = ui.data(|data| data.get_temp(id)).unwrap_or([54.0, 66.0]);
    if !keys.is_empty() {
        let [low, high] = [OUTLIERS, 1.0 - OUTLIERS].map(|share| keys[(share * (keys.len() - 1) as f32) as usize]);
        let margin = MARGIN.max(0.5 * (LEAST_SPAN - (high - low)));
        range = [(low - margin).floor(), (high + margin).ceil()];
        ui.data_mut(|data| data.insert_temp(id, range));
    }
    [0, 1].map(|end| ui.ctx().animate_value_with_time(id.with(end), range[end], 0.4))
}

fn draw_scale(painter: &Painter, plot: Rect, edits: &Edits, keys: std::ops::Range<f32>, y_of: impl Fn(f32) -> f32) {
    let reference = 12.0 * (edits.settings.get(Setting::Reference) / 440.0).log2();
    let (mut ruled, mut labelled) = (f32::INFINITY, f32::INFINITY);
    for key in edits.settings.scale_keys(edits.belongings().scala.as_ref(), keys) {
        let y = y_of(key);
        if ruled - y > CLOSEST.1 {
            painter.hline(plot.x_range(), y, Stroke::new(1.0, theme::RAISED));
            ruled = y;
        }
        if labelled - y > CLOSEST.0 {
            theme::text(
                painter,
                pos2(plot.right() + 10.0, y),
                Align2::LEFT_CENTER,
                note_name(key - reference),
                theme::SMALL,
                theme::FAINT,
            );
            labelled = y;
        }
    }
}
