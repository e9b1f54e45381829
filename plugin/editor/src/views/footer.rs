//! The line at the bottom: what went wrong, and Studio, Live and Monitor as one choice, although they are two parameters.

use egui::{Align2, Rect, RichText, Ui, vec2};
use sassafras_engine::Setting;

use super::{Frame, lag, relevance};
use crate::edits::Edits;
use crate::feed::Outage;
use crate::widgets::{control_button, label, take_right, theme};

/// Choosing one gives a control a value.
const MODES: [(&str, Setting, f32); 3] =
    [("Studio", Setting::Mode, 0.0), ("Live", Setting::Mode, 1.0), ("Monitor", Setting::Monitor, 1.0)];
/// The corner is left to the window, for its size.
const CORNER_WIDTH: f32 = 52.0;

/// `description` is the preset's, which is shown while nothing is wrong.
pub fn show(ui: &mut Ui, mut rect: Rect, Frame { feed, edits, .. }: &mut Frame, description: &str) {
    rect.max.x -= CORNER_WIDTH;
    let chosen = MODES.iter().rposition(|(_, control, value)| edits.settings.get(*control) == *value).unwrap_or(0);
    let latency = feed.picture.latencies_ms.map_or("–".to_owned(), |all| format!("{:.0} ms", all[chosen]));
    let place = take_right(&mut rect, 84.0).left_center();
    theme::text(
        ui.painter(),
        place,
        Align2::LEFT_CENTER,
        format!("Latency {latency}"),
        theme::SMALL + 0.5,
        theme::FAINT,
    );
    show_modes(ui, take_right(&mut rect, 171.0), chosen, edits);

    let complaint = feed.outage().map(explain).or(edits.complaint());
    let complaint = complaint.or(relevance::missing_connection(&edits.settings, &feed.picture));
    let complaint = complaint.or(lag::warning(&feed.picture, &edits.settings));
    let (words, color) = complaint.map_or((description, theme::FAINT), |words| (words, theme::WARNING));
    label(ui, rect.with_min_x(rect.left() + 4.0), RichText::new(words).size(theme::SMALL + 0.5).color(color));
}

fn show_modes(ui: &Ui, rect: Rect, chosen: usize, edits: &mut Edits) {
    let width = rect.width() / MODES.len() as f32;
    for (index, (name, control, value)) in MODES.into_iter().enumerate() {
        let part = Rect::from_min_size(rect.min + vec2(index as f32 * width, 0.0), vec2(width - 2.0, rect.height()));
        let lit = (chosen == index).then_some(theme::NEUTRAL);
        if control_button(ui, part, control, [&format!("Mode {name}"), name], lit, edits).clicked() {
            edits.set_all(&edits.settings.with(Setting::Monitor, 0.0).with(control, value));
        }
    }
}

fn explain(outage: Outage) -> &'static str {
    match outage {
        Outage::Panic => {
            "An internal error stopped Sassafras, which is passing the dry sound. Save and reopen the project."
        }
        Outage::SampleRate => {
            "Sassafras is passing the dry sound. Set the project's sample rate between 8 and 384 kHz."
        }
    }
}
