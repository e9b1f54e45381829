//! What an open window shows, frame by frame.

use egui::Ui;
use nice_plug::context::gui::GuiContext;
use sassafras_editor::Editor;
use sassafras_presets::Library;

use super::Window;
use super::gestures::Gestures;
use super::size::Sizer;

pub struct View {
    window: Window,
    library: Library,
    pub(super) editor: Editor,
    pub(super) gestures: Gestures,
    sizer: Sizer,
}

impl View {
    pub fn new(window: Window, library: Library, context: GuiContext) -> Self {
        // The window opens at the loaded size, so only the name is news.
        if let Some(loaded) = window.saved().take_loaded() {
            window.memory.lock().preset_name = loaded.preset_name;
        }
        let editor = Editor::new(&window.feed, library.clone(), window.memory.clone());
        Self {
            editor,
            gestures: Gestures {
                parameters: window.parameters.clone(),
                context,
                mark_dirty: window.mark_dirty.clone(),
                has_set: false.into(),
            },
            sizer: Sizer::default(),
            window,
            library,
        }
    }

    /// Replaces the editor with one as new as when the window opens.
    pub fn restart(&mut self) {
        self.editor = Editor::new(&self.window.feed, self.library.clone(), self.window.memory.clone());
    }

    /// `size` is the window's, in the system's points.
    pub fn show(&mut self, ui: &mut Ui, size: [f32; 2]) {
        self.sizer.zoom(ui, size);
        ui.ctx().options_mut(|options| options.zoom_with_keyboard = false);
        if let Some(loaded) = self.window.saved().take_loaded() {
            self.window.memory.lock().preset_name = loaded.preset_name;
            self.sizer.resize(ui, loaded.size);
        }
        if let Some(fault) = self.window.parameters.frozen.take_fault() {
            self.editor.notify(format!("The settings have loaded, but {fault}. Play a note to freeze it again."));
        }
        if let Some(fault) = self.window.parameters.scala.take_fault() {
            self.editor.notify(format!("The settings have loaded, but not their Scala scale: {fault}."));
        }
        let bounds = ui.max_rect();
        self.editor.show(ui, &self.gestures);
        self.sizer.show(ui, bounds, size);
        if self.window.saved().set_preset_name(&self.window.memory.lock().preset_name) {
            (self.window.mark_dirty)();
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.editor.end_gestures(&self.gestures);
    }
}
