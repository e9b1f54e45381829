//! The engine's parameter table as the host sees it, and the way back from the host's values to [`Settings`].
//!
//! The framework's ranges know neither our tapers nor minus infinity. So a number is held as its travel, from 0 to 1,
//! and only [`Declaration`] turns that into a plain value or text.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use sassafras_engine::parameters::Kind;
use sassafras_engine::{DECLARATIONS, Declaration, Setting, Settings};
use sassafras_notes::Notebook;

use crate::frozen::Frozen;
use crate::scala::SharedScala;
use crate::{state, window};

/// The patched framework empties a damaged field whose key starts so, and loads the others.
const NOTES_KEY: &str = "~notes";

/// Each parameter's unit after a space, since the framework joins it straight to the number.
static UNITS: LazyLock<Vec<String>> = LazyLock::new(|| {
    DECLARATIONS.iter().map(|parameter| format!(" {}", parameter.unit()).trim_end().to_owned()).collect()
});

/// One parameter, in the framework's type for it. Only a `BoolParam` can be the host's bypass.
enum Knob {
    Number(FloatParam),
    Choice(IntParam),
    Bypass(BoolParam),
}

impl Knob {
    fn new(parameter: &'static Declaration) -> Self {
        let Declaration { name, default, .. } = *parameter;
        match parameter.kind {
            Kind::Number { .. } => {
                let knob =
                    FloatParam::new(name, parameter.normalize(default), FloatRange::Linear { min: 0.0, max: 1.0 })
                        .with_unit(&UNITS[parameter.setting as usize])
                        .with_value_to_string(Arc::new(|travel| parameter.format(parameter.denormalize(travel))))
                        .with_string_to_value(Arc::new(|text| Some(parameter.normalize(parameter.read(text)?))));
                Self::Number(if parameter.is_automatable() { knob } else { knob.non_automatable() })
            }
            Kind::Choice(_) if parameter.setting == Setting::Bypass => Self::Bypass(
                BoolParam::new(name, default != 0.0)
                    .with_value_to_string(Arc::new(|on| parameter.format(f32::from(on))))
                    .with_string_to_value(Arc::new(|text| Some(parameter.read(text)? != 0.0)))
                    .make_bypass(),
            ),
            Kind::Choice(choices) => {
                let knob =
                    IntParam::new(name, default as i32, IntRange::Linear { min: 0, max: choices.len() as i32 - 1 })
                        .with_value_to_string(Arc::new(|index| parameter.format(index as f32)))
                        .with_string_to_value(Arc::new(|text| Some(parameter.read(text)? as i32)));
                Self::Choice(if parameter.is_automatable() { knob } else { knob.non_automatable() })
            }
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Number(knob) => knob.as_ptr(),
            Self::Choice(knob) => knob.as_ptr(),
            Self::Bypass(knob) => knob.as_ptr(),
        }
    }

    /// The travel that is heard, with a CLAP host's modulation.
    fn heard_travel(&self) -> f32 {
        match self {
            Self::Number(knob) => knob.modulated_normalized_value(),
            Self::Choice(knob) => knob.modulated_normalized_value(),
            Self::Bypass(knob) => knob.modulated_normalized_value(),
        }
    }

    /// The travel that the user set, without modulation.
    fn set_travel(&self) -> f32 {
        match self {
            Self::Number(knob) => knob.unmodulated_normalized_value(),
            Self::Choice(knob) => knob.unmodulated_normalized_value(),
            Self::Bypass(knob) => knob.unmodulated_normalized_value(),
        }
    }
}

/// A plain value in the form that the parameter's [`Knob`] loads from a state.
pub fn knob_value(parameter: &Declaration, plain: f32) -> ParamValue {
    match parameter.kind {
        Kind::Number { .. } => ParamValue::F32(parameter.normalize(plain)),
        Kind::Choice(_) if parameter.setting == Setting::Bypass => ParamValue::Bool(plain != 0.0),
        Kind::Choice(_) => ParamValue::I32(plain as i32),
    }
}

/// All that the host saves.
pub struct HostParameters {
    /// One for each of [`DECLARATIONS`], in that order.
    knobs: Box<[Knob]>,
    /// Behind a lock, so not for the audio thread.
    pub window: window::Saved,
    pub frozen: Frozen,
    pub scala: SharedScala,
    pub notes: Notebook,
}

impl Default for HostParameters {
    fn default() -> Self {
        Self {
            knobs: DECLARATIONS.iter().map(Knob::new).collect(),
            window: window::Saved::default(),
            frozen: Frozen::default(),
            scala: SharedScala::default(),
            notes: Notebook::default(),
        }
    }
}

impl HostParameters {
    fn iter(&self) -> impl Iterator<Item = (&'static Declaration, &Knob)> {
        DECLARATIONS.iter().zip(&self.knobs)
    }

    pub fn pointer(&self, control: Setting) -> ParamPtr {
        self.knobs[control as usize].pointer()
    }

    /// The travel that the user set, without modulation.
    pub fn set_travel(&self, control: Setting) -> f32 {
        self.knobs[control as usize].set_travel()
    }
}

// SAFETY: the pointers lead into a boxed slice that stays in place for as long as `self` lives.
unsafe impl Params for HostParameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.iter()
            .map(|(parameter, knob)| (parameter.id.to_owned(), knob.pointer(), format!("{:?}", parameter.group)))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        self.iter()
            .map(|(parameter, knob)| state::field(parameter, parameter.denormalize(knob.set_travel())))
            .chain(self.window.write())
            .chain(self.scala.write())
            .chain(self.notes.save().map(|text| (NOTES_KEY.to_owned(), text)))
            .chain(self.frozen.write().filter(|_| self.set_travel(Setting::Freeze) > 0.0))
            .collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.window.read(fields);
        self.scala.read(fields);
        self.notes.load(fields.get(NOTES_KEY).map(String::as_str));
        self.frozen.read(fields, SettingsReader::default().read(self));
    }
}

/// Follows the knobs on the audio thread. Automation can cut blocks down to one sample, so only a knob that has moved
/// is converted again.
pub struct SettingsReader {
    travels: [f32; DECLARATIONS.len()],
    settings: Settings,
    has_moved: bool,
}

impl Default for SettingsReader {
    fn default() -> Self {
        // NaN equals no travel, so the first reading converts them all.
        Self { travels: [f32::NAN; DECLARATIONS.len()], settings: Settings::default(), has_moved: false }
    }
}

impl SettingsReader {
    /// Whether a knob has moved since the last call.
    pub fn take_moved(&mut self) -> bool {
        std::mem::take(&mut self.has_moved)
    }

    pub fn read(&mut self, parameters: &HostParameters) -> &Settings {
        for ((parameter, knob), seen) in parameters.iter().zip(&mut self.travels) {
            let travel = knob.heard_travel();
            if travel != *seen {
                (*seen, self.has_moved) = (travel, true);
                self.settings.set(parameter.setting, parameter.denormalize(travel));
            }
        }
        &self.settings
    }
}
