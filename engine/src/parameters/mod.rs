//! What a user can set. The plugin, the command line and the manual all read [`PARAMETERS`].
//!
//! - `table`: the declaration of each parameter.
//! - `text`: values as people type and read them.
//! - `settings`: one value for each parameter.

mod settings;
mod table;
mod text;

pub(crate) use settings::Timing;
pub use settings::{BodyTuning, MidiUse, Mode, Retrigger, Settings, Source};
pub use table::{Control, PARAMETERS};
pub use text::ParameterError;

/// Color 1 to Color 8.
pub const COLOR_BANDS: [Control; crate::model::BAND_COUNT] = [
    Control::Color1,
    Control::Color2,
    Control::Color3,
    Control::Color4,
    Control::Color5,
    Control::Color6,
    Control::Color7,
    Control::Color8,
];

/// Note C to Note B.
pub const NOTE_SWITCHES: [Control; 12] = [
    Control::NoteC,
    Control::NoteCSharp,
    Control::NoteD,
    Control::NoteDSharp,
    Control::NoteE,
    Control::NoteF,
    Control::NoteFSharp,
    Control::NoteG,
    Control::NoteGSharp,
    Control::NoteA,
    Control::NoteASharp,
    Control::NoteB,
];

/// Each harmony voice's interval and level.
pub const VOICES: [(Control, Control); 4] = [
    (Control::Voice1, Control::Voice1Level),
    (Control::Voice2, Control::Voice2Level),
    (Control::Voice3, Control::Voice3Level),
    (Control::Voice4, Control::Voice4Level),
];

/// The unit of a number that is always whole.
const WHOLE_UNIT: &str = "steps";

/// The declaration of one parameter. Values are plain: in the parameter's unit, or the index of a choice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub control: Control,
    pub id: &'static str,
    pub name: &'static str,
    pub group: Group,
    pub kind: Kind,
    pub default: f32,
    pub help: &'static str,
}

/// Where a parameter belongs, for a user who looks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Amplitude,
    Frequency,
    Color,
    Warping,
    Time,
    Morph,
    Tuning,
    Body,
    Layers,
    Output,
}

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number { min: f32, max: f32, unit: &'static str, taper: Taper },
    Choice(&'static [&'static str]),
}

/// How a number is spread over a knob's travel. Automation lanes store the travel, so this is permanent too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taper {
    Linear,
    /// Equal ratios take equal travel.
    Logarithmic,
    /// Decibels from silence: the amplitude is the square of the travel.
    Fader,
}

impl Control {
    pub const fn parameter(self) -> &'static Parameter {
        &PARAMETERS[self as usize]
    }
}

impl Parameter {
    /// The lowest and highest plain value.
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Choice(choices) => (0.0, (choices.len() - 1) as f32),
        }
    }

    /// Whether it takes whole numbers only.
    pub fn is_stepped(&self) -> bool {
        matches!(self.kind, Kind::Choice(_) | Kind::Number { unit: WHOLE_UNIT, .. })
    }

    /// Mode and Monitor change the latency, which no host can follow during playback.
    pub fn is_automatable(&self) -> bool {
        !matches!(self.control, Control::Mode | Control::Monitor)
    }

    /// The nearest value that the parameter can take; the default in place of NaN.
    pub fn constrain(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        match () {
            _ if value.is_nan() => self.default,
            _ if self.is_stepped() => value.clamp(min, max).round(),
            _ => value.clamp(min, max),
        }
    }

    /// A plain value as a knob's travel, from 0 to 1.
    pub fn normalize(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        let (value, min, max) = (f64::from(self.constrain(value)), f64::from(min), f64::from(max));
        (match self.taper() {
            Taper::Linear => (value - min) / (max - min),
            Taper::Logarithmic => (value / min).ln() / (max / min).ln(),
            Taper::Fader => 10_f64.powf((value - max) / 40.0),
        }) as f32
    }

    /// The plain value at a knob's travel. The default survives the round trip through a host exactly.
    pub fn denormalize(&self, travel: f32) -> f32 {
        if (travel - self.normalize(self.default)).abs() <= 2.0 * f32::EPSILON {
            return self.default;
        }
        let (min, max) = self.range();
        let (travel, min, max) = (f64::from(travel.clamp(0.0, 1.0)), f64::from(min), f64::from(max));
        self.constrain(match self.taper() {
            Taper::Linear => min + travel * (max - min),
            Taper::Logarithmic => min * (max / min).powf(travel),
            Taper::Fader => max + 40.0 * travel.log10(),
        } as f32)
    }

    fn taper(&self) -> Taper {
        match self.kind {
            Kind::Number { taper, .. } => taper,
            Kind::Choice(_) => Taper::Linear,
        }
    }
}
