//! A [`Declaration`] that is named by a [`Control`].

use std::fmt;

use super::control::{Control, PARAMETERS};
use crate::parameters::{Group, Kind, SettingError};
use crate::{DECLARATIONS, Declaration, Setting};

/// Its methods are those of [`Declaration`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[deprecated(note = "use `Declaration`")]
pub struct Parameter {
    pub control: Control,
    pub id: &'static str,
    pub name: &'static str,
    pub group: Group,
    pub kind: Kind,
    pub default: f32,
    pub help: &'static str,
}

/// Why typed text names no parameter or no value. It displays as one line that says what would be right.
#[derive(Clone, Debug, PartialEq)]
#[deprecated(note = "use `SettingError`")]
pub enum ParameterError {
    UnknownId { id: String, nearest: &'static str },
    BadValue { parameter: &'static Parameter, text: String },
}

impl fmt::Display for ParameterError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = match self.clone() {
            Self::UnknownId { id, nearest } => SettingError::UnknownId { id, nearest },
            Self::BadValue { parameter, text } => {
                SettingError::BadValue { parameter: Setting::from(parameter.control).declaration(), text }
            }
        };
        error.fmt(out)
    }
}

impl std::error::Error for ParameterError {}

impl Parameter {
    pub(super) const fn of(control: Control, setting: Setting) -> Self {
        let Declaration { id, name, group, kind, default, help, .. } = *setting.declaration();
        Self { control, id, name, group, kind, default, help }
    }

    /// From its own fields, which a caller may have changed.
    fn declaration(&self) -> Declaration {
        let Self { control, id, name, group, kind, default, help } = *self;
        Declaration { setting: control.into(), id, name, group, kind, default, help }
    }

    pub fn find(id: &str) -> Result<&'static Self, ParameterError> {
        match Declaration::find_among(&DECLARATIONS[..PARAMETERS.len()], id) {
            Ok(found) => Ok(&PARAMETERS[found.setting as usize]),
            Err(nearest) => Err(ParameterError::UnknownId { id: id.to_owned(), nearest }),
        }
    }

    pub fn parse(&self, text: &str) -> Result<f32, ParameterError> {
        let fault = |_| ParameterError::BadValue { parameter: self.control.parameter(), text: text.to_owned() };
        self.declaration().parse(text).map_err(fault)
    }

    pub fn range(&self) -> (f32, f32) {
        self.declaration().range()
    }

    pub fn is_stepped(&self) -> bool {
        self.declaration().is_stepped()
    }

    pub fn is_automatable(&self) -> bool {
        self.declaration().is_automatable()
    }

    pub fn constrain(&self, value: f32) -> f32 {
        self.declaration().constrain(value)
    }

    pub fn normalize(&self, value: f32) -> f32 {
        self.declaration().normalize(value)
    }

    pub fn denormalize(&self, travel: f32) -> f32 {
        self.declaration().denormalize(travel)
    }

    pub fn read(&self, text: &str) -> Option<f32> {
        self.declaration().read(text)
    }

    pub fn format(&self, value: f32) -> String {
        self.declaration().format(value)
    }

    pub fn unit(&self) -> &'static str {
        self.declaration().unit()
    }

    pub fn describe_range(&self) -> String {
        self.declaration().describe_range()
    }
}
