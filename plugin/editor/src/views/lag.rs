//! The banner over the display while the playhead has been left behind the song, and what that means for a bounce.

use egui::{Rect, RichText, Stroke, StrokeKind, Ui, vec2};
use sassafras_engine::{Retrigger, Setting, Settings};

use super::Frame;
use crate::feed::Picture;
use crate::widgets::{button, label, take_right, take_top, theme};

/// A shorter lag is not heard as one.
const LEAST_LAG_S: f32 = 0.05;
/// A host records only the lanes that are armed, and does not tell the plugin which those are.
const RECORD_CATCH_UP: &str =
    "If you automate Freeze or Speed, record Catch Up (Back to live) too, or the bounce stays behind.";

/// A frozen sound is not late, and with Retrigger the playhead comes back by itself.
fn is_left_behind(picture: &Picture, settings: &Settings) -> bool {
    picture.lag_s >= LEAST_LAG_S && !settings.is_on(Setting::Freeze) && settings.retrigger() == Retrigger::Off
}

/// What the status line says for as long as the banner is up.
pub fn warning(picture: &Picture, settings: &Settings) -> Option<&'static str> {
    is_left_behind(picture, settings).then_some(RECORD_CATCH_UP)
}

/// Takes the banner's room from `rest`, while it is needed.
pub fn show(ui: &mut Ui, rest: &mut Rect, Frame { feed, edits, requests, .. }: &mut Frame) {
    if !is_left_behind(&feed.picture, &edits.settings) {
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
        // Only a host that is playing can be recording.
        if feed.picture.transport.is_some_and(|(transport, _)| transport.is_playing) {
            edits.complain(RECORD_CATCH_UP);
        }
    }
    let words = format!("This track is playing {:.1} s behind the song", feed.picture.lag_s);
    label(ui, room, RichText::new(words).size(theme::LARGE).color(theme::TEXT));
}
