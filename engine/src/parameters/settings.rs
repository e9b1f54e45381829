//! One value for each parameter.

use super::{Control, PARAMETERS};

/// The plain value of every parameter, always within its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings([f32; PARAMETERS.len()]);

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
        Self(std::array::from_fn(|index| PARAMETERS[index].default))
    }
}

impl Settings {
    pub fn get(&self, control: Control) -> f32 {
        self.0[control as usize]
    }

    /// Sets a plain value, or the nearest one in range.
    pub fn set(&mut self, control: Control, value: f32) {
        self.0[control as usize] = control.parameter().constrain(value);
    }

    #[must_use]
    pub fn with(mut self, control: Control, value: f32) -> Self {
        self.set(control, value);
        self
    }

    pub fn is_on(&self, control: Control) -> bool {
        self.get(control) != 0.0
    }

    /// How many semitones Reference lies above 440 Hz.
    pub(crate) fn reference_semitones(&self) -> f32 {
        12.0 * libm::log2f(self.get(Control::Reference) / 440.0)
    }

    pub fn source(&self) -> Source {
        [Source::Auto, Source::Solo, Source::Ensemble][self.get(Control::Source) as usize]
    }

    pub fn retrigger(&self) -> Retrigger {
        use Retrigger::*;
        [Off, Onset, Beat, Bar, Note][self.get(Control::Retrigger) as usize]
    }

    pub fn midi_use(&self) -> MidiUse {
        [MidiUse::Off, MidiUse::Pitch, MidiUse::Chord][self.get(Control::Midi) as usize]
    }

    pub fn body_tuning(&self) -> BodyTuning {
        [BodyTuning::Fixed, BodyTuning::Input, BodyTuning::Midi][self.get(Control::BodyTuning) as usize]
    }

    pub(crate) fn timing(&self) -> Timing {
        if self.is_on(Control::Monitor) { Timing::Monitor } else { self.mode().into() }
    }

    pub fn mode(&self) -> Mode {
        if self.is_on(Control::Mode) { Mode::Live } else { Mode::Studio }
    }
}
