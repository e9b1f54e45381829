//! One value for each parameter.

use super::{DECLARATIONS, Setting};

/// The plain value of every parameter, always within its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings([f32; DECLARATIONS.len()]);

/// The trade between quality and latency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Studio,
    Live,
}

/// Mode and Monitor together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Studio,
    Live,
    Monitor,
}

impl From<Mode> for Timing {
    fn from(mode: Mode) -> Self {
        [Self::Studio, Self::Live][mode as usize]
    }
}

/// What the user says that the input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Auto,
    Solo,
    Ensemble,
}

/// When the playhead returns to live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retrigger {
    Off,
    Onset,
    Beat,
    Bar,
    Note,
}

/// What MIDI notes do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MidiUse {
    Off,
    Pitch,
    Chord,
}

/// What gives the body its pitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyTuning {
    Fixed,
    Input,
    Midi,
}

impl Default for Settings {
    fn default() -> Self {
        Self(std::array::from_fn(|index| DECLARATIONS[index].default))
    }
}

impl Settings {
    pub fn get(&self, setting: impl Into<Setting>) -> f32 {
        self.0[setting.into() as usize]
    }

    /// Sets a plain value, or the nearest one in range.
    pub fn set(&mut self, setting: impl Into<Setting>, value: f32) {
        let setting = setting.into();
        self.0[setting as usize] = setting.declaration().constrain(value);
    }

    #[must_use]
    pub fn with(mut self, setting: impl Into<Setting>, value: f32) -> Self {
        self.set(setting, value);
        self
    }

    pub fn is_on(&self, setting: impl Into<Setting>) -> bool {
        self.get(setting) != 0.0
    }

    /// How many semitones Reference lies above 440 Hz.
    pub fn reference_semitones(&self) -> f32 {
        12.0 * libm::log2f(self.get(Setting::Reference) / 440.0)
    }

    pub fn source(&self) -> Source {
        [Source::Auto, Source::Solo, Source::Ensemble][self.get(Setting::Source) as usize]
    }

    pub fn retrigger(&self) -> Retrigger {
        use Retrigger::*;
        [Off, Onset, Beat, Bar, Note][self.get(Setting::Retrigger) as usize]
    }

    pub fn midi_use(&self) -> MidiUse {
        [MidiUse::Off, MidiUse::Pitch, MidiUse::Chord][self.get(Setting::Midi) as usize]
    }

    pub fn body_tuning(&self) -> BodyTuning {
        [BodyTuning::Fixed, BodyTuning::Input, BodyTuning::Midi][self.get(Setting::BodyTuning) as usize]
    }

    pub(crate) fn timing(&self) -> Timing {
        if self.is_on(Setting::Monitor) { Timing::Monitor } else { self.mode().into() }
    }

    pub fn mode(&self) -> Mode {
        if self.is_on(Setting::Mode) { Mode::Live } else { Mode::Studio }
    }
}
