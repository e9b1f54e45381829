//! A DAW that writes down what it is told, and a window to work in.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, Ui, Vec2, ViewportCommand, ViewportId};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::context::PluginApi;
use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use parking_lot::Mutex;
use sassafras_engine::{DECLARATIONS, Setting};
use sassafras_presets::Library;
use tempfile::TempDir;

use crate::parameters::HostParameters;
use crate::window::Window;
use crate::window::recovery::Recovery;
use crate::window::view::View;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Setting),
    Set(Setting, f32),
    End(Setting),
}

/// Like a DAW that is playing, it hands a value to the plugin only with the next block.
pub struct Daw {
    parameters: Arc<HostParameters>,
    calls: Mutex<Vec<Call>>,
    queue: Mutex<Vec<(Setting, f32)>>,
    /// Makes the next value that is set panic, in the middle of the editor's frame.
    pub panics_once: AtomicBool,
}

impl Daw {
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.calls.lock())
    }

    pub fn automate(&self, control: Setting, travel: f32) {
        // SAFETY: the pointer leads into `self.parameters`.
        unsafe { self.parameters.pointer(control)._internal_set_normalized_value(travel) };
    }

    pub fn play_block(&self) {
        self.queue.lock().drain(..).for_each(|(control, travel)| self.automate(control, travel));
    }

    fn control(&self, pointer: ParamPtr) -> Setting {
        let mut controls = DECLARATIONS.iter().map(|parameter| parameter.setting);
        controls.find(|&control| self.parameters.pointer(control) == pointer).expect("a parameter of this plugin")
    }
}

impl GuiContextInner for Daw {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.calls.lock().push(Call::Begin(self.control(pointer)));
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, travel: f32) {
        assert!(!self.panics_once.swap(false, Ordering::Relaxed), "the test has asked for this panic");
        self.calls.lock().push(Call::Set(self.control(pointer), travel));
        self.queue.lock().push((self.control(pointer), travel));
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.calls.lock().push(Call::End(self.control(pointer)));
        // Some hosts save here, for their own undo. Every test would hang if saving waited for the editor.
        self.parameters.serialize_fields();
    }

    fn get_state(&self) -> PluginState {
        panic!("the editor must work through gestures");
    }

    fn set_state(&self, _state: PluginState) {
        panic!("the editor must work through gestures");
    }

    fn request_restart(&self) {
        panic!("the editor must work through gestures");
    }
}

pub fn closed() -> Window {
    Window::new(Arc::default(), sassafras_editor::feed().1, Default::default(), Arc::new(|| {}))
}

pub struct Open {
    pub harness: Harness<'static, View>,
    pub daw: Arc<Daw>,
    _presets: TempDir,
}

impl Open {
    /// A panic in the editor fails the test.
    pub fn new(window: &Window) -> Self {
        Self::shown_by(window, |ui, view, size| view.show(ui, size))
    }

    /// A panic in the editor is caught, as in a real window.
    pub fn with_recovery(window: &Window) -> Self {
        let mut recovery = Recovery::default();
        Self::shown_by(window, move |ui, view, size| recovery.show(ui, view, size))
    }

    fn shown_by(window: &Window, mut show: impl FnMut(&mut Ui, &mut View, [f32; 2]) + 'static) -> Self {
        let daw = Arc::new(Daw {
            parameters: window.parameters.clone(),
            calls: Mutex::default(),
            queue: Mutex::default(),
            panics_once: false.into(),
        });
        let presets = tempfile::tempdir().unwrap();
        let view = View::new(window.clone(), Library::at(presets.path().into()), GuiContext::new(daw.clone()));
        let size = window.saved().size();
        let builder = Harness::builder().with_size(size).with_step_dt(0.02);
        Self { harness: builder.build_ui_state(move |ui, view| show(ui, view, size), view), daw, _presets: presets }
    }

    /// Plays for longer than any gesture lingers, and returns what the DAW has been told.
    pub fn settle(&mut self) -> Vec<Call> {
        for _ in 0..30 {
            self.daw.play_block();
            self.harness.step();
        }
        self.daw.take_calls()
    }

    pub fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.harness.step();
    }

    pub fn point_at(&mut self, role: Role, name: &str) -> Pos2 {
        let pos = self.harness.get_by_role_and_label(role, name).rect().center();
        self.send(Event::PointerMoved(pos));
        pos
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.send(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE });
    }

    pub fn click(&mut self, role: Role, name: &str) {
        let pos = self.point_at(role, name);
        self.button(pos, true);
        self.button(pos, false);
    }

    /// Drags in four steps, and returns where the button is still down.
    pub fn pull(&mut self, role: Role, name: &str, by: Vec2) -> Pos2 {
        let from = self.point_at(role, name);
        self.button(from, true);
        for share in [0.25, 0.5, 0.75, 1.0] {
            self.send(Event::PointerMoved(from + share * by));
        }
        from + by
    }

    pub fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(2);
    }

    pub fn shown(&self, name: &str) -> f64 {
        self.harness.get_by_role_and_label(Role::Slider, name).accesskit_node().numeric_value().unwrap()
    }

    /// The size that the last frame asked the window system for.
    pub fn asked_size(&self) -> Option<Vec2> {
        self.harness.output().viewport_output[&ViewportId::ROOT].commands.iter().rev().find_map(|command| match command
        {
            ViewportCommand::InnerSize(size) => Some(*size),
            _ => None,
        })
    }
}
