//! What an open window shows, frame by frame.

use std::time::Duration;

use egui::{Ui, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use sassafras_editor::Editor;
use sassafras_presets::Library;

use super::gestures::Gestures;
use super::{Window, grip};

/// The patched VST3 wrapper does not announce automation, so even a still window looks at the parameters this often.
const LONGEST_PAUSE: Duration = Duration::from_millis(50);

pub struct View {
    window: Window,
    editor: Editor,
    gestures: Gestures,
}

impl View {
    pub fn new(window: Window, library: Library, context: GuiContext) -> Self {
        // The window opens at the loaded size, so only the name is news.
        if let Some(loaded) = window.saved().take_loaded() {
            window.memory.lock().preset_name = loaded.preset_name;
        }
        let editor = Editor::new(&window.feed, library, window.memory.clone());
        Self { editor, gestures: Gestures::new(window.parameters.clone(), context), window }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        // The scale is the system's or the host's. egui's own zoom would resize the window behind the saved size.
        ui.ctx().options_mut(|options| options.zoom_with_keyboard = false);
        if let Some(loaded) = self.window.saved().take_loaded() {
            self.window.memory.lock().preset_name = loaded.preset_name;
            ui.send_viewport_cmd(ViewportCommand::InnerSize(loaded.size.into()));
        }
        if let Some(fault) = self.window.parameters.frozen.take_fault() {
            self.editor.notify(format!("The settings have loaded, but {fault}. Play a note to freeze it again."));
        }
        if let Some(fault) = self.window.parameters.scala.take_fault() {
            self.editor.notify(format!("The settings have loaded, but not their Scala scale: {fault}."));
        }
        let bounds = ui.max_rect();
        self.gestures.set_time(ui.input(|input| input.time));
        self.editor.show(ui, &self.gestures);
        grip::show(ui, bounds);
        self.window.saved().set_preset_name(&self.window.memory.lock().preset_name);
        ui.ctx().request_repaint_after(LONGEST_PAUSE);
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.editor.end_gestures(&self.gestures);
    }
}
