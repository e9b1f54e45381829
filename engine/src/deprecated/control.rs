//! The parameters of version 0.2.0 as an exhaustive enum. A program may match on all of it, so this list never grows.

use super::parameter::Parameter;
use crate::Setting;

macro_rules! controls {
    ($($variant:ident)*) => {
        /// Names one of the parameters that version 0.2.0 has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[deprecated(note = "use `Setting`, which names the later parameters too")]
        pub enum Control {
            $($variant,)*
        }

        /// Those parameters, in the order of [`Control`].
        #[deprecated(note = "use `DECLARATIONS`")]
        pub const PARAMETERS: &[Parameter] = &[$(Parameter::of(Control::$variant, Setting::$variant),)*];

        impl From<Control> for Setting {
            fn from(control: Control) -> Self {
                match control {
                    $(Control::$variant => Self::$variant,)*
                }
            }
        }
    };
}

controls! {
    Gain Mix Bypass Mode Source Partials Noise Transients Pitch Formant FormantFollow Tilt Contrast OddEven Color1
    Color2 Color3 Color4 Color5 Color6 Color7 Color8 Warp Shift Inharmonicity Vibrato Tremolo VibratoRate LfoPitch
    LfoLevel LfoRate Speed Freeze CatchUp KeepVibrato Retrigger MorphAmplitude MorphFrequency MorphColor
    MorphWarping Tune TuneTime Key Scale Midi Glide Body BodyTuning BodyPitch BodyDecay BodyDamping BodyStiffness
    Breath Rest Reference NoteC NoteCSharp NoteD NoteDSharp NoteE NoteF NoteFSharp NoteG NoteGSharp NoteA
    NoteASharp NoteB Voice1 Voice2 Voice3 Voice4 Voice1Level Voice2Level Voice3Level Voice4Level VoiceSpread
    Monitor
}

impl Control {
    pub const fn parameter(self) -> &'static Parameter {
        &PARAMETERS[self as usize]
    }
}

/// A later parameter has no control, and comes back as the error.
impl TryFrom<Setting> for Control {
    type Error = Setting;

    fn try_from(setting: Setting) -> Result<Self, Setting> {
        PARAMETERS.get(setting as usize).map(|parameter| parameter.control).ok_or(setting)
    }
}

/// Color 1 to Color 8.
#[deprecated(note = "use `Setting::COLOR_BANDS`")]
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
#[deprecated(note = "use `Setting::NOTE_SWITCHES`")]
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
#[deprecated(note = "use `Setting::VOICES`")]
pub const VOICES: [(Control, Control); 4] = [
    (Control::Voice1, Control::Voice1Level),
    (Control::Voice2, Control::Voice2Level),
    (Control::Voice3, Control::Voice3Level),
    (Control::Voice4, Control::Voice4Level),
];
