//! The card of the scale: a keyboard of the Note switches, and the Scala file.

use egui::{Align2, Id, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use sassafras_engine::Setting;

use super::scala;
use crate::edits::Edits;
use crate::feed::Picture;
use crate::views::Frame;
use crate::widgets::names::Spelling;
use crate::widgets::{dim_if_idle, explain, take_bottom, take_right, theme};

/// Each note's left edge, in white keys.
const LEFT_EDGES: [f32; 12] = [0.0, 0.68, 1.0, 1.68, 2.0, 3.0, 3.68, 4.0, 4.68, 5.0, 5.68, 6.0];
/// The white keys are drawn first, so that the black ones lie on top.
const ORDER: [usize; 12] = [0, 2, 4, 5, 7, 9, 11, 1, 3, 6, 8, 10];
/// A black key's share of a white one's width and height.
const BLACK: (f32, f32) = (0.64, 0.55);

pub fn show(ui: &mut Ui, mut rect: Rect, Frame { feed, edits, choices, .. }: &mut Frame) {
    let (picture, mut row) = (&feed.picture, take_bottom(&mut rect, 24.0));
    scala::show(ui, take_right(&mut row, 140.0), edits, &mut choices.chooser);
    let hint = "Click a note to take it out of the scale";
    theme::text(ui.painter(), row.left_center(), Align2::LEFT_CENTER, hint, theme::SMALL + 0.5, theme::FAINT);
    show_keyboard(ui, rect, edits, picture);
    dim_if_idle(ui, rect, Setting::NoteC, edits);
}

/// A note of the scale is lit, one that is switched off is struck out, and the one that is played has a dot.
fn show_keyboard(ui: &Ui, rect: Rect, edits: &mut Edits, picture: &Picture) {
    let (width, reference) = (rect.width() / 7.0, edits.settings.reference_semitones());
    let played = picture.centres.map(|[_, key]| ((key - reference).round() as i32).rem_euclid(12) as usize);
    let in_scale = picture.chord.unwrap_or_else(|| edits.settings.scale_notes(edits.belongings().scala.as_ref()));
    let spelling = Spelling::of(&edits.settings);
    for note in ORDER {
        let (control, left) = (Setting::NOTE_SWITCHES[note], LEFT_EDGES[note]);
        let is_black = left.fract() > 0.0;
        let size = if is_black { vec2(BLACK.0 * width, BLACK.1 * rect.height()) } else { vec2(width, rect.height()) };
        let key = Rect::from_min_size(rect.min + vec2(left * width, 0.0), size).shrink2(vec2(1.0, 0.0));
        let (is_on, name) = (edits.settings.is_on(control), control.declaration().name);
        let response = ui.interact(key, Id::unique(("note", name)), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_on, name));

        let plain = if is_black { theme::BACKGROUND } else { theme::LINE };
        let fill = plain.lerp_to_gamma(theme::FREQUENCY, if is_on && in_scale[note] { 0.4 } else { 0.0 });
        let edge = if response.has_focus() || response.hovered() { theme::TEXT } else { theme::CARD };
        ui.painter().rect(key, 4.0, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
        let (foot, ink) = (key.center_bottom() - vec2(0.0, 11.0), if is_on { theme::TEXT } else { theme::FAINT });
        let label =
            theme::text(ui.painter(), foot, Align2::CENTER_CENTER, spelling.class(note as i32), theme::BODY, ink);
        if !is_on {
            ui.painter().line_segment([label.left_bottom(), label.right_top()], Stroke::new(1.5, theme::WARNING));
        }
        if played == Some(note) {
            ui.painter().circle_filled(pos2(foot.x, foot.y - 15.0), 3.5, theme::TEXT);
        }
        explain(&response, key, control, edits, "");
        if response.clicked() {
            edits.set(control, f32::from(!is_on));
        }
    }
}
