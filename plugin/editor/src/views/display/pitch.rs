//! The pitch view: what is sung and what is played over time, on the notes of the scale.

use std::ops::Range;

use egui::{Align2, Color32, Id, Painter, Pos2, Rect, Stroke, Ui, pos2};
use sassafras_engine::{Setting, Settings};

use crate::edits::Edits;
use crate::feed::{INTERVAL_S, Pitches, SHOWN_S, Watcher};
use crate::widgets::names::Spelling;
use crate::widgets::theme;

/// The fewest semitones that are shown, and the room above and below the pitches.
const LEAST_SPAN: f32 = 10.0;
const MARGIN: f32 = 1.0;
/// A line breaks at a leap of so many semitones. A piece of fewer columns than this is a slip, or the end of a word.
const LEAP: f32 = 5.0;
const SHORTEST: usize = 4;
/// In points: labels and notes that lie closer are left out.
const CLOSEST: (f32, f32) = (11.0, 2.0);

/// An unbroken piece of a line, as ages in columns and keys.
type Run = Vec<(usize, f32)>;

pub fn show(ui: &Ui, plot: Rect, edits: &Edits, feed: &Watcher) {
    let shown: Vec<Pitches> =
        feed.columns.iter().take((SHOWN_S / INTERVAL_S) as usize).map(|column| column.pitches).collect();
    let voices =
        (0..Setting::VOICES.len()).map(|voice| (runs(&shown, |pitches| pitches.voices[voice]), 1.5, theme::VOICES));
    let sung = (runs(&shown, |pitches| pitches.sung), 1.5, theme::FAINT);
    let played = (runs(&shown, |pitches| pitches.played), 2.0, theme::FREQUENCY);
    let lines: Vec<(Vec<Run>, f32, Color32)> = voices.chain([sung, played]).collect();

    let keys = lines.iter().flat_map(|line| &line.0).flatten().map(|point| point.1);
    let [low, high] = range(ui, keys.clone().reduce(f32::min).zip(keys.reduce(f32::max)));
    let y_of = |key: f32| egui::remap(key, low..=high, plot.bottom()..=plot.top());
    draw_scale(ui.painter(), plot, edits, feed.picture.chord, low..high, y_of);
    for age_s in 0..SHOWN_S as u8 {
        let x = plot.right() - plot.width() * f32::from(age_s) / SHOWN_S;
        let label = if age_s == 0 { "now".to_owned() } else { format!("-{age_s} s") };
        theme::text(ui.painter(), pos2(x, plot.bottom() + 12.0), Align2::CENTER_TOP, label, theme::SMALL, theme::FAINT);
    }

    let point = |&(age, key): &(usize, f32)| -> Pos2 {
        pos2(plot.right() - plot.width() * age as f32 * INTERVAL_S / SHOWN_S, y_of(key))
    };
    for (runs, width, color) in &lines {
        for run in runs {
            ui.painter_at(plot).line(run.iter().map(point).collect(), Stroke::new(*width, *color));
        }
    }
    if lines.iter().all(|line| line.0.is_empty()) {
        let words = "Play the track, and its melody appears here";
        ui.painter().rect_filled(Rect::from_center_size(plot.center(), egui::vec2(340.0, 30.0)), 0.0, theme::WELL);
        theme::text(ui.painter(), plot.center(), Align2::CENTER_CENTER, words, theme::LARGE, theme::FAINT);
    }
}

fn runs(shown: &[Pitches], key_of: impl Fn(&Pitches) -> Option<f32>) -> Vec<Run> {
    let keys: Run = shown.iter().enumerate().filter_map(|(age, pitches)| Some((age, key_of(pitches)?))).collect();
    let runs = keys.chunk_by(|a, b| a.0 + 1 == b.0 && (a.1 - b.1).abs() < LEAP);
    runs.filter(|run| run.len() >= SHORTEST).map(<[_]>::to_vec).collect()
}

/// The lowest and highest key shown, for lines that reach so far. It stays where it is through a pause.
fn range(ui: &Ui, reach: Option<(f32, f32)>) -> [f32; 2] {
    let id = Id::unique("pitch range");
    let mut range = ui.data(|data| data.get_temp(id)).unwrap_or([54.0, 66.0]);
    if let Some((low, high)) = reach {
        let margin = MARGIN.max(0.5 * (LEAST_SPAN - (high - low)));
        range = [(low - margin).floor(), (high + margin).ceil()];
        ui.data_mut(|data| data.insert_temp(id, range));
    }
    [0, 1].map(|end| ui.ctx().animate_value_with_time(id.with(end), range[end], 0.2))
}

/// The settings whose scale is the notes of a chord.
fn with_chord(settings: Settings, chord: [bool; 12]) -> Settings {
    let switches = Setting::NOTE_SWITCHES.into_iter().zip(chord);
    switches.fold(settings.with(Setting::Scale, 0.0), |settings, (switch, is_on)| settings.with(switch, is_on.into()))
}

/// The tonic stands out, and always has its label.
fn draw_scale(
    painter: &Painter,
    plot: Rect,
    edits: &Edits,
    chord: Option<[bool; 12]>,
    keys: Range<f32>,
    y_of: impl Fn(f32) -> f32,
) {
    let settings = edits.settings;
    let reference = settings.reference_semitones();
    let keys = match chord {
        Some(chord) => with_chord(settings, chord).scale_keys(None, keys),
        None => settings.scale_keys(edits.belongings().scala.as_ref(), keys),
    };
    let is_tonic = |key: f32| (key - reference - settings.get(Setting::Key) + 0.01).rem_euclid(12.0) < 0.02;
    let (tonics, others): (Vec<f32>, Vec<f32>) = keys.into_iter().partition(|key| is_tonic(*key));
    let (mut ruled, mut labelled) = (Vec::new(), Vec::new());
    let claim = |taken: &mut Vec<f32>, y: f32, room: f32| {
        let is_free = taken.iter().all(|other| (other - y).abs() > room);
        taken.extend(is_free.then_some(y));
        is_free
    };
    for (keys, rule, ink) in
        [(tonics, theme::LINE.lerp_to_gamma(theme::FREQUENCY, 0.2), theme::TEXT), (others, theme::RAISED, theme::FAINT)]
    {
        for key in keys {
            let y = y_of(key);
            if claim(&mut ruled, y, CLOSEST.1) {
                painter.hline(plot.x_range(), y, Stroke::new(1.0, rule));
            }
            if claim(&mut labelled, y, CLOSEST.0) {
                let name = Spelling::of(&settings).note(key - reference);
                theme::text(painter, pos2(plot.right() + 10.0, y), Align2::LEFT_CENTER, name, theme::SMALL, ink);
            }
        }
    }
}
