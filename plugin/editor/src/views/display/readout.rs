//! What the engine hears, in words, and the key to the live view.

use egui::{Align2, Color32, Id, Painter, Rect, RichText, Stroke, Ui, pos2, vec2};
use sassafras_engine::Settings;

use crate::feed::Picture;
use crate::widgets::names::Spelling;
use crate::widgets::{label, theme};

const NONE: &str = "–";
/// The readout follows a note's centre with this time constant, which is longer than a vibrato's cycle. It starts afresh at a
/// step of so many semitones.
const MEAN_S: f32 = 0.25;
const NEW_NOTE: f32 = 0.5;
/// What it shows stays until that mean has moved by this many semitones.
const STILL: f32 = 0.05;

/// A pitch that holds still for as long as its note does.
fn steadied(ui: &Ui, id: Id, key: Option<f32>) -> Option<f32> {
    let share = (ui.input(|input| input.stable_dt) / MEAN_S).min(1.0);
    let kept = ui.data(|data| data.get_temp::<Option<[f32; 2]>>(id)).flatten();
    let next = key.map(|key| {
        let [mean, shown] = kept.filter(|[mean, _]| (key - mean).abs() < NEW_NOTE).unwrap_or([key; 2]);
        let mean = egui::lerp(mean..=key, share);
        // A pitch that has come to rest, as a tuned one does, is shown exactly.
        let is_at_rest = (key - mean).abs() < 0.002 && (key - key.round()).abs() < 0.01;
        [mean, if (mean - shown).abs() > STILL || is_at_rest { key.midpoint(mean) } else { shown }]
    });
    ui.data_mut(|data| data.insert_temp(id, next));
    next.map(|[_, shown]| shown)
}

pub fn show(ui: &mut Ui, rect: Rect, picture: &Picture, settings: &Settings) {
    let source = match picture.note_hz {
        _ if picture.is_solo => "A lead",
        _ if picture.has_melody => "A melody",
        Some(_) => "One note",
        None if picture.input.iter().next().is_some() => "Many sources",
        None if picture.peaks[0].iter().any(|peak| *peak > 1e-4) => "Noise",
        None => "Silence",
    };
    let wobble = picture.wobble;
    let (kind, swing) = match () {
        () if wobble.rate_hz == 0.0 => ("VIBRATO", NONE.to_owned()),
        () if wobble.depth_cents < 3.0 => ("TREMOLO", format!("{:.1} Hz ±{:.1} dB", wobble.rate_hz, wobble.depth_db)),
        () => ("VIBRATO", format!("{:.1} Hz ±{:.0} ct", wobble.rate_hz, wobble.depth_cents)),
    };
    let reference = settings.reference_semitones();
    let [heard, played] = [0, 1].map(|side| {
        let key = steadied(ui, Id::unique(("readout", side)), picture.centres.map(|keys| keys[side] - reference));
        key.map_or(NONE.to_owned(), |key| Spelling::of(settings).pitch(key))
    });
    let fields = [
        ("HEARS", source.to_owned(), theme::TEXT, 112.0),
        ("SUNG", heard, theme::DIM, 104.0),
        ("PLAYED", played, theme::FREQUENCY, 104.0),
        (kind, swing, theme::TEXT, 130.0),
    ];
    let mut x = rect.left() + 2.0;
    for (title, words, color, width) in fields {
        theme::text(ui.painter(), pos2(x, rect.top() + 9.0), Align2::LEFT_TOP, title, 10.0, theme::FAINT);
        let place = Rect::from_min_size(pos2(x, rect.top() + 21.0), vec2(width, 20.0));
        label(ui, place, RichText::new(words).size(theme::LARGE).color(color));
        x += width;
    }
}

pub fn show_key(painter: &Painter, rect: Rect, picture: &Picture, is_pitch: bool) {
    let of_pitch: [(&str, Color32, bool); 3] =
        [("Voices", theme::VOICES, false), ("Played", theme::FREQUENCY, false), ("Sung", theme::FAINT, false)];
    let of_spectrum = [
        ("Color", theme::COLOR, false),
        ("Transients", theme::TRANSIENTS, false),
        ("Noise", theme::NOISE, false),
        ("Rest", theme::REST, true),
        ("Lead", theme::FREQUENCY, true),
        ("Input", theme::FAINT, true),
        ("Sidechain", theme::SIDECHAIN, false),
    ];
    let keys = if is_pitch {
        &of_pitch
    } else {
        &of_spectrum[..of_spectrum.len() - usize::from(picture.sidechain_color.is_none())]
    };
    let mut at = pos2(rect.right(), rect.top() + 40.0);
    for &(name, color, is_upright) in keys {
        let left = theme::text(painter, at, Align2::RIGHT_CENTER, name, theme::SMALL, theme::DIM).left();
        let half = if is_upright { vec2(0.0, 5.0) } else { vec2(5.0, 0.0) };
        let centre = pos2(left - 6.0 - half.x, at.y);
        painter.line_segment([centre - half, centre + half], Stroke::new(2.0, color));
        at.x = centre.x - half.x - 13.0;
    }
}
