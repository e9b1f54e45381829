//! The editor's changes on their way to the host, and the parameters' values on their way back.

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use sassafras_editor::Host;
use sassafras_engine::{DECLARATIONS, FrozenSound, Scala, Setting, Settings};
use sassafras_notes::Notebook;

use super::MarkDirty;
use crate::parameters::HostParameters;

pub struct Gestures {
    pub parameters: Arc<HostParameters>,
    pub context: GuiContext,
    pub mark_dirty: MarkDirty,
    /// Whether a value has been set since a gesture last ended. The host is told then, and not at each step of a drag.
    pub has_set: Cell<bool>,
}

impl Host for Gestures {
    fn settings(&self) -> Settings {
        DECLARATIONS.iter().fold(Settings::default(), |settings, parameter| {
            settings.with(parameter.setting, parameter.denormalize(self.parameters.set_travel(parameter.setting)))
        })
    }

    fn repaints_on_change(&self) -> bool {
        true
    }

    fn scala(&self) -> Option<Scala> {
        self.parameters.scala.get()
    }

    fn set_scala(&self, scala: Option<Scala>) {
        if scala != self.scala() {
            self.parameters.scala.set(scala);
            (self.mark_dirty)();
        }
    }

    fn frozen_sound(&self) -> Option<FrozenSound> {
        self.parameters.frozen.get()
    }

    fn set_frozen_sound(&self, sound: Option<FrozenSound>) {
        self.parameters.frozen.set(sound, &self.settings());
        (self.mark_dirty)();
    }

    fn notebook(&self) -> Option<&Notebook> {
        Some(&self.parameters.notes)
    }

    fn notes_changed(&self) {
        (self.mark_dirty)();
    }

    fn begin_setting(&self, control: Setting) {
        // SAFETY: the pointer leads into `self.parameters`, which is alive. So it is in `set` and `end`.
        unsafe { self.context.raw_begin_set_parameter(self.parameters.pointer(control)) }
    }

    fn set_setting(&self, control: Setting, plain: f32) {
        self.has_set.set(true);
        let parameter = control.declaration();
        let travel = parameter.normalize(parameter.constrain(plain));
        let pointer = self.parameters.pointer(control);
        // SAFETY: as in `begin`, and the value is atomic.
        unsafe {
            // A host hands a value back only while it processes, and Ardour only if it can be automated.
            pointer._internal_set_normalized_value(travel);
            self.context.raw_set_parameter_normalized(pointer, travel);
        }
    }

    fn end_setting(&self, control: Setting) {
        // SAFETY: as in `begin`.
        unsafe { self.context.raw_end_set_parameter(self.parameters.pointer(control)) };
        if self.has_set.take() {
            (self.mark_dirty)();
        }
    }
}
