//! Studio, Live and Monitor as one choice, although they are two parameters.

use egui::{Rect, Ui, vec2};
use sassafras_engine::{Setting, Settings};

use crate::edits::Edits;
use crate::theme;
use crate::widgets::control_button;

/// Choosing it gives `control` this `value`.
#[derive(Clone, Copy)]
pub struct Timing {
    label: &'static str,
    control: Setting,
    value: f32,
}

pub const TIMINGS: [Timing; 3] = [
    Timing { label: "Studio", control: Setting::Mode, value: 0.0 },
    Timing { label: "Live", control: Setting::Mode, value: 1.0 },
    Timing { label: "Monitor", control: Setting::Monitor, value: 1.0 },
];

impl Timing {
    pub fn apply_to(self, settings: Settings) -> Settings {
        settings.with(Setting::Monitor, 0.0).with(self.control, self.value)
    }
}

/// The index of the one in force.
pub fn chosen(settings: &Settings) -> usize {
    TIMINGS.iter().rposition(|timing| settings.get(timing.control) == timing.value).unwrap_or(0)
}

pub fn show(ui: &Ui, rect: Rect, edits: &mut Edits) {
    let width = rect.width() / TIMINGS.len() as f32;
    for (index, timing) in TIMINGS.into_iter().enumerate() {
        let part = Rect::from_min_size(rect.min + vec2(index as f32 * width, 0.0), vec2(width - 2.0, rect.height()));
        let lit = (chosen(&edits.settings) == index).then_some(theme::accent(timing.control.declaration()));
        if control_button(ui, part, timing.control, [&format!("Mode {}", timing.label), timing.label], lit, edits)
            .clicked()
        {
            edits.set_all(&timing.apply_to(edits.settings));
        }
    }
}
