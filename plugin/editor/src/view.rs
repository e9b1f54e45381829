//! The live view: the spectrum or the pitch, under a readout of what is heard.

use egui::{Rect, Ui, vec2};
use sassafras_engine::Setting;

use crate::edits::Edits;
use crate::feed::Watcher;
use crate::widgets::button;
use crate::{pitch, readout, spectrum, take_right, theme};

pub fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits, Watcher { picture, columns, .. }: &Watcher) {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::WELL);
    let (top, rest) = rect.shrink2(vec2(12.0, 0.0)).split_top_bottom_at_y(rect.top() + 54.0);
    let plot = rest.with_max_y(rect.bottom() - 28.0).with_max_x(rest.right() - 38.0);
    let mut bar = top.with_min_y(top.top() + 8.0).with_max_y(top.top() + 28.0);
    for (name, is_pitch) in [("Pitch", true), ("Spectrum", false)] {
        let lit = (edits.memory.shows_pitch == is_pitch).then_some(theme::NEUTRAL);
        if button(ui, take_right(&mut bar, 68.0), &format!("{name} view"), name, lit).clicked() {
            edits.memory.shows_pitch = is_pitch;
        }
        bar.max.x += theme::GAP - 2.0;
    }
    readout::show(ui.painter(), top, picture, edits.settings.get(Setting::Reference));
    readout::show_key(ui.painter(), top, picture, edits.memory.shows_pitch);
    if edits.memory.shows_pitch {
        pitch::show(ui, plot, edits, columns)
    } else {
        spectrum::show(ui, plot, edits, picture)
    }
}
