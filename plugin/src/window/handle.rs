//! The host's hold on an open window. Dropping it closes the editor.

use std::sync::Arc;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{Error, Window as Native};
use parking_lot::Mutex;

use super::view::View;
use super::{RESIZE_HINT, Window};

pub struct Handle {
    pub(super) adapter: EguiEditorHandle,
    pub(super) window: Window,
    pub(super) view: Arc<Mutex<Option<View>>>,
}

impl Handle {
    /// Windows tells a window its scale once it has a parent, and sends no event for that.
    fn note_scale(&self, native: &Native) {
        if cfg!(windows) {
            *self.window.scale.lock() = native.size().scale_factor;
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // This is the host's main thread, so gestures end before it starts to wait for the window's thread.
        let view = self.view.lock().take();
        drop(view);
    }
}

impl EditorHandle for Handle {
    type Window = Native;
    type Error = Error;

    fn run_until_closed(native: Native) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(native)
    }

    fn set_parent(&self, parent: ParentWindowHandle, native: &Native) -> Result<(), Error> {
        self.adapter.set_parent(parent, native).inspect(|()| self.note_scale(native))
    }

    fn show(&self, native: &Native) -> Result<(), Error> {
        self.adapter.show(native).inspect(|()| self.note_scale(native))
    }

    fn hide(&self, native: &Native) -> Result<(), Error> {
        self.adapter.hide(native)
    }

    fn set_size(&self, size: NativeSize<u32>, native: &Native) -> Result<(), Error> {
        self.adapter.set_size(size, native)
    }

    fn host_main_thread_callback(&self, native: &Native) {
        self.adapter.host_main_thread_callback(native);
    }

    // The adapter's own answer overlooks a scale that the host has set.
    fn adjust_size(&self, size: NativeSize<u32>, _native: &Native) -> Option<NativeSize<u32>> {
        Some(RESIZE_HINT.adjust_size(size, size, self.window.scale()))
    }

    fn set_fallback_scale_factor(&self, scale: f64, native: &Native) -> Result<(), Error> {
        self.adapter.set_fallback_scale_factor(scale, native)
    }

    fn state_changed(&self) {
        self.adapter.state_changed();
    }

    fn param_value_changed(&self, id: &str, travel: f32) {
        self.adapter.param_value_changed(id, travel);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.adapter.param_modulation_changed(id, offset);
    }
}
