//! The display: the `pitch`, or the `spectrum` with its `handles`, under a `readout` of what is heard and beside the `meters`.

mod handles;
mod meters;
mod pitch;
mod readout;
mod spectrum;

use egui::{Rect, Ui, vec2};

use super::Frame;
use crate::widgets::{button, take_right, theme};

pub fn show(ui: &mut Ui, mut rect: Rect, frame: &mut Frame) {
    let (picture, settings) = (&frame.feed.picture, frame.edits.settings);
    meters::show(ui, take_right(&mut rect, meters::WIDTH), picture);
    ui.painter().rect_filled(rect, theme::RADIUS, theme::WELL);
    let (top, rest) = rect.shrink2(vec2(12.0, 0.0)).split_top_bottom_at_y(rect.top() + 52.0);
    let plot = rest.with_max_y(rect.bottom() - 28.0).with_max_x(rest.right() - 38.0);
    let mut bar = top.with_min_y(top.top() + 8.0).with_max_y(top.top() + 28.0);
    for (name, is_spectrum) in [("Spectrum", true), ("Pitch", false)] {
        let lit = (frame.choices.shows_spectrum == is_spectrum).then_some(theme::NEUTRAL);
        if button(ui, take_right(&mut bar, 68.0), &format!("{name} view"), name, lit).clicked() {
            frame.choices.shows_spectrum = is_spectrum;
        }
        bar.max.x += theme::GAP - 2.0;
    }
    readout::show(ui, top, picture, &settings);
    readout::show_key(ui.painter(), top, picture, !frame.choices.shows_spectrum);
    if frame.choices.shows_spectrum {
        spectrum::show(ui, plot.with_min_x(plot.left() + handles::SCALE_WIDTH), &mut frame.edits, picture)
    } else {
        pitch::show(ui, plot, &frame.edits, frame.feed)
    }
}
