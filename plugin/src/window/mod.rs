//! The editor in the host's window.
//!
//! - `saved`: what the project remembers of the window.
//! - `view`: what an open window shows, frame by frame.
//! - `grip`: the corner that resizes it.
//! - `gestures`: the editor's changes on their way to the host.
//! - `handle`: the host's hold on an open window.
//!
//! The framework's egui adapter lives as long as the plugin, never says that its window has closed, and cannot be given
//! a new size while closed. So each opening makes an adapter of its own.

mod gestures;
mod grip;
mod handle;
mod saved;
#[cfg(test)]
mod tests;
mod view;

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::WindowSize;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor};
use parking_lot::Mutex;
use sassafras_editor::{Feed, MIN_SIZE, Memory};
use sassafras_presets::Library;

use crate::parameters::HostParameters;
use handle::Handle;
pub use saved::Saved;
use view::View;

const RESIZE_HINT: ResizeHint = ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1]));

/// What lasts from one opening to the next.
#[derive(Clone)]
pub struct Window {
    parameters: Arc<HostParameters>,
    feed: Feed,
    memory: Arc<Mutex<Memory>>,
    /// Pixels to a point, as last seen. It belongs to the screen, so it is not saved.
    scale: Arc<Mutex<f64>>,
}

impl Window {
    pub fn new(parameters: Arc<HostParameters>, feed: Feed) -> Self {
        Self { parameters, feed, memory: Arc::default(), scale: Arc::new(Mutex::new(1.0)) }
    }

    fn saved(&self) -> &Saved {
        &self.parameters.window
    }

    fn points(&self) -> LogicalSize<f32> {
        self.saved().size().into()
    }

    fn scale(&self) -> f64 {
        *self.scale.lock()
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        host_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let view = Arc::new(Mutex::new(Some(View::new(self.clone(), Library::standard(), context.clone()))));
        let adapter = create_egui_editor(
            EguiEditorState::from_size(self.points(), 1.0),
            RepaintNotifier::new(),
            EguiNiceSettings::new().with_tile("Sassafras").with_resize_hint(RESIZE_HINT),
            App { window: self.clone(), view: view.clone() },
        );
        // Given the host's scale at the start, an X11 window would scale its contents but not itself.
        let SpawnedEditor { handle, window } =
            adapter.ok_or("egui has no window")?.spawn(parent, wait_for_parent, None, context, host)?;
        *self.scale.lock() = window.size().scale_factor;
        let handle = Handle { adapter: handle, window: self.clone(), view };
        if let Some(scale) = host_scale {
            handle.set_fallback_scale_factor(scale, &window)?;
        }
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.points().into(), self.scale())
    }

    fn resize_hint(&self) -> ResizeHint {
        RESIZE_HINT
    }
}

/// What the adapter calls, on the window's thread.
struct App {
    window: Window,
    /// Emptied by the [`Handle`] when the host closes the window.
    view: Arc<Mutex<Option<View>>>,
}

impl NiceEguiApp for App {
    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut Frame) {
        if let Some(view) = &mut *self.view.lock() {
            view.show(ui);
        }
    }

    fn resized(&mut self, size: WindowSize) {
        *self.window.scale.lock() = size.scale_factor;
        self.window.saved().set_size([size.logical.width as f32, size.logical.height as f32]);
    }
}
