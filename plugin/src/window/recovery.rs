//! Keeps the window alive after a panic in the editor. Some hosts never make a window twice, so reopening would not help.

use std::panic::{AssertUnwindSafe, catch_unwind};

use egui::{Align2, Area, Id, Ui, Vec2};

use super::view::View;

#[derive(Default)]
pub struct Recovery {
    has_failed: bool,
}

impl Recovery {
    /// Shows the view. After a panic it shows a notice instead, until the user starts the editor again.
    pub fn show(&mut self, ui: &mut Ui, view: &mut View, size: [f32; 2]) {
        if !self.has_failed {
            self.has_failed = catch_unwind(AssertUnwindSafe(|| view.show(ui, size))).is_err();
            if self.has_failed {
                ui.ctx().request_repaint();
                // A host that waits for the end of a gesture plays no automation of that parameter.
                view.editor.end_gestures(&view.gestures);
            }
        } else if show_notice(ui) {
            view.restart();
            self.has_failed = false;
        }
    }
}

/// Says whether its button was clicked.
fn show_notice(ui: &Ui) -> bool {
    let notice = Area::new(Id::unique("fault")).anchor(Align2::CENTER_CENTER, Vec2::ZERO).show(ui.ctx(), |ui| {
        ui.label("The editor has stopped after an internal fault. The sound and the settings are not affected.");
        ui.button("Start the editor again").clicked()
    });
    notice.inner
}
