//! What the engine hears, in words, and the key to the live view.

use egui::{Align2, Color32, Painter, Rect, Stroke, pos2, vec2};

use crate::feed::Picture;
use crate::theme;

const NOTES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const NONE: &str = "–";

/// The nearest to a key, as in "A4".
pub fn note_name(key: f32) -> String {
    let nearest = key.round() as i32;
    format!("{}{}", NOTES[nearest.rem_euclid(12) as usize], nearest.div_euclid(12) - 1)
}

/// As in "A4 +12 ct".
fn pitch_name(hz: f32, reference_hz: f32) -> String {
    let key = 69.0 + 12.0 * (hz / reference_hz).log2();
    format!("{} {:+} ct", note_name(key), (100.0 * (key - key.round())).round() as i32)
}

pub fn show(painter: &Painter, rect: Rect, picture: &Picture, reference_hz: f32) {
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
    let [heard, played] = picture
        .note_hz
        .map_or([NONE; 2].map(str::to_owned), |(heard, played)| [heard, played].map(|hz| pitch_name(hz, reference_hz)));
    let fields = [
        ("HEARS", source.to_owned(), theme::TEXT, 112.0),
        ("NOTE IN", heard, theme::DIM, 98.0),
        ("NOTE OUT", played, theme::FREQUENCY, 98.0),
        (kind, swing, theme::TEXT, 0.0),
    ];
    let mut x = rect.left() + 2.0;
    for (title, words, color, width) in fields {
        theme::text(painter, pos2(x, rect.top() + 9.0), Align2::LEFT_TOP, title, 10.0, theme::FAINT);
        theme::text(painter, pos2(x, rect.top() + 22.0), Align2::LEFT_TOP, words, 15.5, color);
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

#[cfg(test)]
mod tests {
    #[test]
    fn notes_are_named_from_concert_pitch() {
        assert_eq!(
            [440.0, 261.63, 30.0, 452.0].map(|hz| super::pitch_name(hz, 440.0)),
            ["A4 +0 ct", "C4 +0 ct", "B0 -49 ct", "A4 +47 ct"]
        );
    }
}
