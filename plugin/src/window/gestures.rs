//! The editor's changes on their way to the host, and the parameters' values on their way back.

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use sassafras_editor::Host;
use sassafras_engine::{Control, PARAMETERS, Scala, Settings};

use crate::parameters::HostParameters;

/// How long the host has to hand a value back before it counts as refused.
const PATIENCE_SECONDS: f64 = 0.5;

/// A value that the host was sent. It reaches the parameter only with a later block of audio.
#[derive(Clone, Copy)]
struct Sent {
    plain: f32,
    seconds: f64,
}

pub struct Gestures {
    parameters: Arc<HostParameters>,
    context: GuiContext,
    sent: [Cell<Option<Sent>>; PARAMETERS.len()],
    seconds: f64,
}

impl Gestures {
    pub fn new(parameters: Arc<HostParameters>, context: GuiContext) -> Self {
        Self { parameters, context, sent: [const { Cell::new(None) }; PARAMETERS.len()], seconds: 0.0 }
    }

    pub fn set_time(&mut self, seconds: f64) {
        self.seconds = seconds;
    }
}

impl Host for Gestures {
    /// Values under way count as arrived, or a second step of the wheel would start from where the first did.
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (parameter, slot) in PARAMETERS.iter().zip(&self.sent) {
            let held = parameter.denormalize(self.parameters.set_travel(parameter.control));
            slot.set(slot.get().filter(|sent| sent.plain != held && self.seconds - sent.seconds < PATIENCE_SECONDS));
            settings.set(parameter.control, slot.get().map_or(held, |sent| sent.plain));
        }
        settings
    }

    fn scala(&self) -> Option<Scala> {
        self.parameters.scala.get()
    }

    fn set_scala(&self, scala: Option<Scala>) {
        self.parameters.scala.set(scala);
    }

    fn begin(&self, control: Control) {
        // SAFETY: the pointer leads into `self.parameters`, which is alive. So it is in `set` and `end`.
        unsafe { self.context.raw_begin_set_parameter(self.parameters.pointer(control)) }
    }

    fn set(&self, control: Control, plain: f32) {
        let parameter = control.parameter();
        let travel = parameter.normalize(parameter.constrain(plain));
        self.sent[control as usize].set(Some(Sent { plain: parameter.denormalize(travel), seconds: self.seconds }));
        // SAFETY: as in `begin`.
        unsafe { self.context.raw_set_parameter_normalized(self.parameters.pointer(control), travel) }
    }

    fn end(&self, control: Control) {
        // SAFETY: as in `begin`.
        unsafe { self.context.raw_end_set_parameter(self.parameters.pointer(control)) }
    }
}
