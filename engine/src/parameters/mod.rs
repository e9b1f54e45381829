//! What a user can set. The plugin, the command line and the manual all read [`DECLARATIONS`].
//!
//! - `table`: the declaration of each parameter.
//! - `text`: values as people type and read them.
//! - `settings`: one value for each parameter.

mod settings;
mod table;
mod text;

pub use crate::deprecated::parameters::*;
pub(crate) use settings::Timing;
pub use settings::{BodyTuning, MidiUse, Mode, Retrigger, Settings, Source};
pub use table::{DECLARATIONS, Setting};
pub use text::SettingError;

/// The unit of a number that is always whole.
const WHOLE_UNIT: &str = "steps";

/// The declaration of one parameter. Values are plain: in the parameter's unit, or the index of a choice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Declaration {
    pub setting: Setting,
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

impl Setting {
    /// Color 1 to Color 8.
    pub const COLOR_BANDS: [Self; crate::model::BAND_COUNT] = [
        Self::Color1,
        Self::Color2,
        Self::Color3,
        Self::Color4,
        Self::Color5,
        Self::Color6,
        Self::Color7,
        Self::Color8,
    ];

    /// Note C to Note B.
    pub const NOTE_SWITCHES: [Self; 12] = [
        Self::NoteC,
        Self::NoteCSharp,
        Self::NoteD,
        Self::NoteDSharp,
        Self::NoteE,
        Self::NoteF,
        Self::NoteFSharp,
        Self::NoteG,
        Self::NoteGSharp,
        Self::NoteA,
        Self::NoteASharp,
        Self::NoteB,
    ];

    /// Each harmony voice's interval and level.
    pub const VOICES: [(Self, Self); 4] = [
        (Self::Voice1, Self::Voice1Level),
        (Self::Voice2, Self::Voice2Level),
        (Self::Voice3, Self::Voice3Level),
        (Self::Voice4, Self::Voice4Level),
    ];

    /// Each harmony voice's pan.
    pub const VOICE_PANS: [Self; 4] = [Self::Voice1Pan, Self::Voice2Pan, Self::Voice3Pan, Self::Voice4Pan];

    /// Each harmony voice's formant shift.
    pub const VOICE_FORMANTS: [Self; 4] =
        [Self::Voice1Formant, Self::Voice2Formant, Self::Voice3Formant, Self::Voice4Formant];

    pub const fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self as usize]
    }
}

impl Declaration {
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
        !matches!(self.setting, Setting::Mode | Setting::Monitor)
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
