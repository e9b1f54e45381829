//! Values as people type and read them.

use std::fmt;

use super::{DECLARATIONS, Declaration, Kind};

/// Why typed text names no parameter or no value. It displays as one line that says what would be right.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SettingError {
    UnknownId { id: String, nearest: &'static str },
    BadValue { parameter: &'static Declaration, text: String },
}

impl fmt::Display for SettingError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownId { id, nearest } => write!(out, "there is no parameter {id:?}; the nearest is {nearest:?}"),
            Self::BadValue { parameter, text } => {
                write!(out, "{} cannot be {text:?}; it takes {}", parameter.id, parameter.describe_range())
            }
        }
    }
}

impl std::error::Error for SettingError {}

impl Declaration {
    /// The parameter with this id or name, in any letter case.
    pub fn find(id: &str) -> Result<&'static Self, SettingError> {
        Self::find_among(DECLARATIONS, id).map_err(|nearest| SettingError::UnknownId { id: id.to_owned(), nearest })
    }

    /// As [`find`](Self::find), in a part of the table. The error is the nearest id there.
    pub(crate) fn find_among(table: &'static [Self], id: &str) -> Result<&'static Self, &'static str> {
        let wanted = id.trim().to_lowercase().replace([' ', '-'], "_").replace('#', "_sharp");
        table.iter().find(|parameter| parameter.id == wanted).ok_or_else(|| {
            let similarity = |parameter: &Self| strsim::jaro_winkler(parameter.id, &wanted);
            let nearest = table.iter().rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
            nearest.map_or("", |parameter| parameter.id)
        })
    }

    /// Reads a choice's name, or a number with or without its unit. A value out of range is an error.
    pub fn parse(&self, text: &str) -> Result<f32, SettingError> {
        let (min, max) = self.range();
        self.read(text)
            .filter(|value| (min..=max).contains(value) && (value.fract() == 0.0 || !self.is_stepped()))
            .ok_or_else(|| SettingError::BadValue { parameter: self.setting.declaration(), text: text.to_owned() })
    }

    /// As [`parse`](Self::parse), but a number may lie out of range, for a knob that stops at its end.
    pub fn read(&self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase();
        match self.kind {
            Kind::Choice(choices) => {
                let word = match text.as_str() {
                    "true" | "yes" | "1" => "on",
                    "false" | "no" | "0" => "off",
                    other => other,
                };
                choices.iter().position(|choice| choice.eq_ignore_ascii_case(word)).map(|index| index as f32)
            }
            Kind::Number { unit, .. } => {
                let number = text.strip_suffix(&unit.to_lowercase()).unwrap_or(&text).trim_end();
                // "1,5" has a decimal comma, but "1,000" may be a thousand, so it is refused.
                let ambiguous = number.split_once(',').is_some_and(|(_, digits)| digits.len() == 3);
                let number = number.replace('−', "-").replace('∞', "inf").replace(',', ".");
                number.parse().ok().filter(|value: &f32| !value.is_nan() && !ambiguous)
            }
        }
    }

    /// A value for display, without its unit.
    pub fn format(&self, value: f32) -> String {
        match self.kind {
            Kind::Choice(choices) => choices[self.constrain(value) as usize].to_owned(),
            Kind::Number { unit, .. } => {
                let decimals: usize = match unit {
                    "" if self.range().1 < 0.1 => 6,
                    "" | "s" => 3,
                    "%" => 1,
                    super::WHOLE_UNIT => 0,
                    _ => 2,
                };
                let text = format!("{value:.decimals$}");
                let rounds_to_zero = text.chars().all(|digit| "-0.".contains(digit));
                if rounds_to_zero { text.replace('-', "") } else { text }
            }
        }
    }

    /// The unit, or nothing for a choice or a bare number.
    pub fn unit(&self) -> &'static str {
        match self.kind {
            Kind::Number { unit, .. } => unit,
            Kind::Choice(_) => "",
        }
    }

    /// What the parameter takes, such as "-36 to 36 st" or "Off, On".
    pub fn describe_range(&self) -> String {
        match self.kind {
            Kind::Choice(choices) => choices.join(", "),
            Kind::Number { min, max, unit, .. } if self.is_stepped() => format!("{min} to {max} whole {unit}"),
            Kind::Number { min, max, unit, .. } => format!("{min} to {max} {unit}").trim_end().to_owned(),
        }
    }
}
