//! The editor in the host's window.
//!
//! - `saved`: what the project remembers of the window.
//! - `view`: what an open window shows, frame by frame.
//! - `recovery`: what it shows after a panic.
//! - `size`: the menu and the corner that resize it.
//! - `keys`: which keys are ours, and which the host's.
//! - `gestures`: the editor's changes on their way to the host.
//! - `handle`: the host's hold on an open window.
//!
//! The framework's egui adapter lives as long as the plugin, never says that its window has closed, and cannot be given
//! a new size while closed. So each opening makes an adapter of its own.

mod gestures;
mod handle;
mod keys;
mod recovery;
mod saved;
mod size;
#[cfg(test)]
mod tests;
mod view;

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::WindowSize;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor};
use parking_lot::Mutex;
use sassafras_editor::{Feed, Memory};
use sassafras_presets::Library;

use crate::parameters::HostParameters;
use handle::Handle;
use keys::Keys;
use recovery::Recovery;
pub use saved::Saved;
use view::View;

const RESIZE_HINT: ResizeHint =
    ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(size::SMALLEST[0], size::SMALLEST[1]));

/// How often a window looks whether it has to be drawn again.
const POLL: Duration = Duration::from_millis(30);

/// Tells the host that the project has changed.
type MarkDirty = Arc<dyn Fn() + Send + Sync>;

/// What lasts from one opening to the next.
#[derive(Clone)]
pub struct Window {
    parameters: Arc<HostParameters>,
    feed: Feed,
    repaint: RepaintNotifier,
    mark_dirty: MarkDirty,
    memory: Arc<Mutex<Memory>>,
    /// Pixels to a point, as last seen. It belongs to the screen, so it is not saved.
    scale: Arc<Mutex<f64>>,
}

impl Window {
    pub fn new(parameters: Arc<HostParameters>, feed: Feed, repaint: RepaintNotifier, mark_dirty: MarkDirty) -> Self {
        Self { parameters, feed, repaint, mark_dirty, memory: Arc::default(), scale: Arc::new(Mutex::new(1.0)) }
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
        let zoom = size::zoom_of(self.saved().size());
        let adapter = create_egui_editor(
            EguiEditorState::from_size(LogicalSize::<f32>::from(self.saved().size().map(|side| side / zoom)), zoom),
            self.repaint.clone(),
            EguiNiceSettings::new()
                .with_tile("Sassafras")
                .with_resize_hint(RESIZE_HINT)
                .with_repaint_poll_interval(POLL),
            App {
                window: self.clone(),
                view: view.clone(),
                keys: Keys::default(),
                recovery: Recovery::default(),
                zoom,
            },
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
    keys: Keys,
    recovery: Recovery,
    zoom: f32,
}

impl NiceEguiApp for App {
    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        if let Some(view) = &mut *self.view.lock() {
            self.keys.filter(ui);
            self.recovery.show(ui, view, frame.baseview_window().size().logical.cast::<f32>().into());
            frame.set_key_capture(self.keys.capture(ui, view.editor.is_editing_notes()));
        }
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.zoom = zoom;
    }

    /// The adapter counts the zoom into the scale.
    fn resized(&mut self, size: WindowSize) {
        *self.window.scale.lock() = size.scale_factor / f64::from(self.zoom);
        self.window.saved().set_size([size.logical.width, size.logical.height].map(|side| side as f32 * self.zoom));
        self.window.repaint.request_repaint();
    }
}
