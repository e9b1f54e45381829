//! The display: the `pitch`, or the `spectrum` with its `handles`, under a `readout` of what is heard and beside the `meters`.
//! A banner lies above them while the playhead has been left behind.

mod handles;
mod meters;
mod pitch;
mod readout;
mod spectrum;

use egui::{Rect, RichText, Stroke, StrokeKind, Ui, vec2};
use sassafras_engine::{Retrigger, Setting};

use super::Frame;
use crate::widgets::{button, label, take_right, take_top, theme};

/// A shorter lag is not heard as one.
const LEAST_LAG_S: f32 = 0.05;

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

/// Takes the banner's room from `rest`, while it is needed.
pub fn show_lag(ui: &mut Ui, rest: &mut Rect, Frame { feed, edits, requests, .. }: &mut Frame) {
    // A frozen sound is not late, and with Retrigger the playhead comes back by itself.
    if feed.picture.lag_s < LEAST_LAG_S
        || edits.settings.is_on(Setting::Freeze)
        || edits.settings.retrigger() != Retrigger::Off
    {
        return;
    }
    let rect = take_top(rest, 36.0);
    let fill = theme::WELL.lerp_to_gamma(theme::AMPLITUDE, 0.22);
    ui.painter().rect(rect, theme::RADIUS, fill, Stroke::new(1.0, theme::AMPLITUDE), StrokeKind::Inside);
    let mut room = rect.shrink2(vec2(14.0, 5.0));
    if button(ui, take_right(&mut room, 130.0), "Back to live", "Back to live", Some(theme::AMPLITUDE)).clicked() {
        // Catch Up is what a host records. A host that is not processing would miss it, so the playhead is told too.
        edits.pulse(Setting::CatchUp);
        requests.sought_lag_s = Some(0.0);
    }
    let words = format!("This track is playing {:.1} s behind the song", feed.picture.lag_s);
    label(ui, room, RichText::new(words).size(theme::LARGE).color(theme::TEXT));
}
