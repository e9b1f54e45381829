//! Keys and values to a preset, and back.

use std::collections::{HashMap, HashSet};

use sassafras_engine::parameters::Kind;
use sassafras_engine::{DECLARATIONS, Declaration, Scala, Setting, Settings};

use crate::error::{PresetError, nearest};
use crate::syntax::{Statement, quote, quote_lines, statements};

/// The format that is written, and the newest that is read.
const VERSION: u32 = 1;

/// The keys that are not parameters.
const HEADER: [&str; 5] = ["version", "name", "category", "description", "scala"];

/// They set the latency, which belongs to the track. A preset leaves them alone unless its file names them.
const TIMING: [Setting; 2] = [Setting::Mode, Setting::Monitor];

/// Whether it belongs to the song, the keyboard or the routing, and not to a sound.
fn is_tuning(setting: Setting) -> bool {
    [Setting::Key, Setting::Scale, Setting::Reference, Setting::BendRange, Setting::MidiOut].contains(&setting)
        || Setting::NOTE_SWITCHES.contains(&setting)
}

/// A sound with a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    pub name: String,
    pub category: String,
    /// One line that says what to feed it.
    pub description: String,
    pub settings: Settings,
    /// The scale that replaces Scale.
    pub scala: Option<Scala>,
    /// Which of [`TIMING`] the file names: `settings` cannot tell a default that is asked for from one that is not.
    pub(crate) named_timing: [bool; TIMING.len()],
    /// The settings of the tuning that the file names although they are at their defaults.
    pub(crate) named_defaults: HashSet<Setting>,
    /// Whether its Scale only stands in for the song's, until the user has chosen one.
    pub(crate) has_example_scale: bool,
}

impl Preset {
    /// The preset's values, but the current Bypass, and the current Mode and Monitor unless the file names them.
    pub fn apply_to(&self, current: &Settings) -> Settings {
        let kept = TIMING.into_iter().filter(|control| self.names(*control) == Some(false)).chain([Setting::Bypass]);
        kept.fold(self.settings, |settings, control| settings.with(control, current.get(control)))
    }

    /// As [`apply_to`](Self::apply_to), but Key, Scale, Reference, the Note switches, Bend Range, MIDI Out and the Scala scale stay
    /// unless the preset names them. A preset that names Scale removes the current Scala scale, which would hide it.
    pub fn apply_keeping_tuning(&self, current: &Settings, scala: Option<&Scala>) -> (Settings, Option<Scala>) {
        let keeps_scale = self.has_example_scale && (current.is_on(Setting::Scale) || scala.is_some());
        let is_kept = |setting: Setting| !self.names_tuning(setting) || (setting == Setting::Scale && keeps_scale);
        let kept = DECLARATIONS
            .iter()
            .map(|parameter| parameter.setting)
            .filter(|setting| is_tuning(*setting) && is_kept(*setting));
        (
            kept.fold(self.apply_to(current), |settings, setting| settings.with(setting, current.get(setting))),
            self.scala.as_ref().or(scala.filter(|_| is_kept(Setting::Scale))).cloned(),
        )
    }

    /// Reads a preset. A parameter that the text lacks has its default.
    pub fn parse(text: &str) -> Result<Self, PresetError> {
        let statements = statements(text);
        if statements.is_empty() {
            return Err(PresetError::new("the preset is empty; write id = value, as in pitch = 7"));
        }
        // The version comes first, since it explains whatever else a newer file gets wrong.
        statements.iter().flatten().filter(|statement| statement.key == "version").try_for_each(check_version)?;

        let mut preset = Self::default();
        let mut lines_by_key = HashMap::new();
        for statement in statements {
            let Statement { line, key, value, text } = statement?;
            if let Some(first) = lines_by_key.insert(key.clone(), line) {
                return Err(PresetError::on_line(line, format!("{key} is already set on line {first}; keep one")));
            }
            match key.as_str() {
                "version" => {}
                "name" => preset.name = value,
                "category" => preset.category = value,
                "description" => preset.description = value,
                "scala" => {
                    let scala = Scala::parse(text.as_bytes())
                        .map_err(|error| PresetError::on_line(line, format!("in the Scala text, {error}")));
                    preset.scala = Some(scala?);
                }
                id => preset.set(id, &value).map_err(|cause| PresetError::on_line(line, cause))?,
            }
        }
        Ok(preset)
    }

    /// The preset as TOML, with the values that differ from their defaults, and the tuning that it names. Each reads back exactly.
    pub fn to_text(&self) -> String {
        let mut text = format!("version = {VERSION}\n");
        for (key, value) in [("name", &self.name), ("category", &self.category), ("description", &self.description)] {
            if !value.is_empty() {
                text += &format!("{key} = {}\n", quote(value));
            }
        }
        text.push('\n');
        for parameter in DECLARATIONS {
            let value = self.settings.get(parameter.setting);
            let is_written = parameter.setting != Setting::Bypass
                && self
                    .names(parameter.setting)
                    .unwrap_or(value != parameter.default || self.named_defaults.contains(&parameter.setting));
            if is_written {
                let value = match parameter.kind {
                    Kind::Choice(_) => quote(&parameter.format(value)),
                    Kind::Number { .. } => value.to_string(),
                };
                text += &format!("{} = {value}\n", parameter.id);
            }
        }
        text.extend(self.scala.iter().map(|scala| format!("scala = {}\n", quote_lines(scala.text()))));
        text
    }

    /// Takes note that the file has this key.
    pub(crate) fn note_key(&mut self, key: &str) {
        self.named_timing
            .iter_mut()
            .zip(TIMING)
            .for_each(|(is_named, control)| *is_named |= control.declaration().id == key);
    }

    /// Names the song's whole tuning, so that it comes back as it is now. Bend Range is the keyboard's, and is left out.
    pub(crate) fn name_the_tuning(&mut self) {
        let settings = DECLARATIONS.iter().map(|parameter| parameter.setting);
        settings.filter(|setting| *setting != Setting::BendRange).for_each(|setting| self.note_default(setting));
    }

    fn note_default(&mut self, setting: Setting) {
        if is_tuning(setting) && !self.names_tuning(setting) {
            self.named_defaults.insert(setting);
        }
    }

    fn names_tuning(&self, setting: Setting) -> bool {
        self.settings.get(setting) != setting.declaration().default || self.named_defaults.contains(&setting)
    }

    /// Whether the file names a control of [`TIMING`].
    fn names(&self, control: Setting) -> Option<bool> {
        TIMING.iter().position(|timing| *timing == control).map(|index| self.named_timing[index])
    }

    fn set(&mut self, id: &str, text: &str) -> Result<(), String> {
        let parameter = Declaration::find(id).map_err(|_| {
            let keys = DECLARATIONS.iter().map(|parameter| parameter.id).chain(HEADER);
            format!("there is no parameter {id:?}; the nearest is {:?}", nearest(id, keys))
        })?;
        let value = parameter.parse(text).map_err(|error| match parameter.kind {
            Kind::Choice(choices) => format!("{error}; the nearest is {:?}", nearest(text, choices.iter().copied())),
            Kind::Number { .. } => error.to_string(),
        })?;
        if parameter.setting == Setting::Bypass && value != parameter.default {
            return Err("a preset cannot turn bypass on; remove the line".to_owned());
        }
        self.note_key(id);
        self.settings.set(parameter.setting, value);
        self.note_default(parameter.setting);
        Ok(())
    }
}

fn check_version(Statement { line, value, .. }: &Statement) -> Result<(), PresetError> {
    let cause = match value.parse::<f64>() {
        Ok(version) if version == f64::from(VERSION) => return Ok(()),
        Ok(version) if version > f64::from(VERSION) => {
            format!("the preset has version {value}, and this Sassafras reads version {VERSION}; update Sassafras")
        }
        _ => format!("version cannot be {value:?}; it takes {VERSION}"),
    };
    Err(PresetError::on_line(*line, cause))
}
