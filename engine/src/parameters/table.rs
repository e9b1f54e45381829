//! The one declaration of every parameter. Ids, ranges and meanings are permanent: saved projects hold them.

use super::{Declaration, Group, Kind, Taper, WHOLE_UNIT};

macro_rules! parameters {
    ($($variant:ident, $id:literal, $name:literal, $group:ident, $kind:expr, $default:expr, $help:expr;)*) => {
        /// Names one parameter. Later releases add more.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = $name] $variant,)*
        }

        /// Every parameter, in the order of [`Setting`]. Later releases append more.
        pub const DECLARATIONS: &[Declaration] = &[$(Declaration {
            setting: Setting::$variant,
            id: $id,
            name: $name,
            group: Group::$group,
            kind: $kind,
            default: $default,
            help: $help,
        },)*];
    };
}

const fn linear(min: f32, max: f32, unit: &'static str) -> Kind {
    Kind::Number { min, max, unit, taper: Taper::Linear }
}

const fn logarithmic(min: f32, max: f32, unit: &'static str) -> Kind {
    Kind::Number { min, max, unit, taper: Taper::Logarithmic }
}

const SWITCH: Kind = Kind::Choice(&["Off", "On"]);
const LAYER: Kind = Kind::Number { min: f32::NEG_INFINITY, max: 12.0, unit: "dB", taper: Taper::Fader };
const SHARE: Kind = linear(0.0, 100.0, "%");
const KEYS: Kind = Kind::Choice(&["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]);
const SCALES: Kind = Kind::Choice(&[
    "Chromatic",
    "Major",
    "Minor",
    "Harmonic Minor",
    "Melodic Minor",
    "Dorian",
    "Phrygian",
    "Lydian",
    "Mixolydian",
    "Major Pentatonic",
    "Minor Pentatonic",
    "Blues",
]);
const STEPS: Kind = linear(-14.0, 14.0, WHOLE_UNIT);
const VOICE_HELP: &str =
    "A harmony voice, so many steps of the scale from the sung note: 2 is a third above, and 0 a double.";
const PAN: Kind = linear(-100.0, 100.0, "%");
const PAN_HELP: &str = "Moves this voice left or right, from where Voice Spread puts it.";
const VOICE_FORMANT: Kind = linear(-12.0, 12.0, "st");
const VOICE_FORMANT_HELP: &str =
    "Gives this voice a larger or smaller body than the lead's, which makes it another singer.";
const BAND: Kind = linear(-48.0, 24.0, "dB");

parameters! {
    Gain, "gain", "Gain", Amplitude, linear(-60.0, 24.0, "dB"), 0.0,
        "Level of the processed sound.";
    Mix, "mix", "Mix", Output, linear(0.0, 100.0, "%"), 100.0,
        "Balance of the processed sound against the input, which is delayed to match.";
    Bypass, "bypass", "Bypass", Output, SWITCH, 0.0,
        "Passes the input untouched, at the same latency.";
    Mode, "mode", "Mode", Output, Kind::Choice(&["Studio", "Live"]), 0.0,
        "Studio sounds best, with at most 100 ms of latency. Live has at most 24 ms.";
    Source, "source", "Source", Output, Kind::Choice(&["Auto", "Solo", "Ensemble"]), 0.0,
        "Solo takes a lead whenever there is a pitch, and Ensemble never does. Auto listens for a melody.";
    Partials, "partials", "Partials", Layers, LAYER, 0.0,
        "Level of all that is tonal: the lead and the rest together.";
    Noise, "noise", "Noise", Layers, LAYER, 0.0,
        "Level of breath, hiss and other noise. Alone, it is a whisper.";
    Transients, "transients", "Transients", Layers, LAYER, 0.0,
        "Level of the attacks.";
    Pitch, "pitch", "Pitch", Frequency, linear(-36.0, 36.0, "st"), 0.0,
        "Transposes, and leaves the formants where they are.";
    Formant, "formant", "Formant", Color, linear(-24.0, 24.0, "st"), 0.0,
        "Slides the color along the frequency axis: a smaller or larger body at the same pitch.";
    FormantFollow, "formant_follow", "Formant Follow", Color, linear(0.0, 100.0, "%"), 0.0,
        "How far the color moves with the pitch. At 100 % it sounds like a faster or slower tape.";
    Tilt, "tilt", "Tilt", Color, linear(-12.0, 12.0, "dB/oct"), 0.0,
        "Darkens or brightens about 1 kHz, at the same loudness.";
    Contrast, "contrast", "Contrast", Color, linear(0.0, 200.0, "%"), 100.0,
        "Flattens or sharpens the formants.";
    OddEven, "odd_even", "Odd Even", Color, linear(-100.0, 100.0, "%"), 0.0,
        "Balance of odd and even partials. -100 % leaves the odd ones only, as in a clarinet.";
    Color1, "color_1", "Color 1", Color, BAND, 0.0, "Height of the color curve at 100 Hz and below.";
    Color2, "color_2", "Color 2", Color, BAND, 0.0, "Height of the color curve at 200 Hz.";
    Color3, "color_3", "Color 3", Color, BAND, 0.0, "Height of the color curve at 400 Hz.";
    Color4, "color_4", "Color 4", Color, BAND, 0.0, "Height of the color curve at 800 Hz.";
    Color5, "color_5", "Color 5", Color, BAND, 0.0, "Height of the color curve at 1.6 kHz.";
    Color6, "color_6", "Color 6", Color, BAND, 0.0, "Height of the color curve at 3.2 kHz.";
    Color7, "color_7", "Color 7", Color, BAND, 0.0, "Height of the color curve at 6.4 kHz.";
    Color8, "color_8", "Color 8", Color, BAND, 0.0, "Height of the color curve at 12.8 kHz and above.";
    Warp, "warp", "Warp", Warping, linear(0.5, 1.5, ""), 1.0,
        "Squeezes or spreads the partials: partial p goes to F times p to this power.";
    Shift, "shift", "Shift", Warping, linear(-1000.0, 1000.0, "Hz"), 0.0,
        "Adds the same number of hertz to every partial.";
    Inharmonicity, "inharmonicity", "Inharmonicity", Warping, linear(0.0, 400.0, "%"), 100.0,
        "Scales how far the sound's own partials lie from the harmonics. 0 % makes a piano or a bell harmonic.";
    Vibrato, "vibrato", "Vibrato", Frequency, linear(0.0, 300.0, "%"), 100.0,
        "Scales the sound's own vibrato. 0 % straightens a note and keeps the melody.";
    Tremolo, "tremolo", "Tremolo", Amplitude, linear(0.0, 300.0, "%"), 100.0,
        "Scales the sound's own tremolo.";
    VibratoRate, "vibrato_rate", "Vibrato Rate", Frequency, logarithmic(25.0, 400.0, "%"), 100.0,
        "Slows or quickens the sound's own vibrato and tremolo.";
    LfoPitch, "lfo_pitch", "LFO Pitch", Frequency, linear(0.0, 200.0, "ct"), 0.0,
        "Adds a vibrato that swings this far to each side.";
    LfoLevel, "lfo_level", "LFO Level", Amplitude, linear(0.0, 12.0, "dB"), 0.0,
        "Adds a tremolo that swings this far to each side.";
    LfoRate, "lfo_rate", "LFO Rate", Frequency, logarithmic(0.1, 20.0, "Hz"), 5.5,
        "Rate of the added vibrato and tremolo.";
    Speed, "speed", "Speed", Time, linear(-200.0, 400.0, "%"), 100.0,
        "Speed of the playhead. Slower falls behind the input, faster catches up with it, below zero runs backwards.";
    Freeze, "freeze", "Freeze", Time, SWITCH, 0.0,
        "Holds the sound while its vibrato goes on. In silence it waits for the first steady sound.";
    CatchUp, "catch_up", "Catch Up", Time, SWITCH, 0.0,
        "Returns the playhead to the live input, as it turns on.";
    KeepVibrato, "keep_vibrato", "Keep Vibrato", Time, SWITCH, 1.0,
        "Keeps the rate of vibrato and tremolo at any Speed. Off slows them with the rest.";
    Retrigger, "retrigger", "Retrigger", Time, Kind::Choice(&["Off", "Onset", "Beat", "Bar", "Note"]), 0.0,
        "Returns the playhead to the live input at each attack, beat, bar or MIDI note.";
    MorphAmplitude, "morph_amplitude", "Morph Amplitude", Morph, SHARE, 0.0,
        "Takes the loudness from the sidechain.";
    MorphFrequency, "morph_frequency", "Morph Frequency", Morph, SHARE, 0.0,
        "Takes the pitch from the sidechain, so the input follows its melody.";
    MorphColor, "morph_color", "Morph Color", Morph, SHARE, 0.0,
        "Takes the color from the sidechain, so the input speaks with its vowels.";
    MorphWarping, "morph_warping", "Morph Warping", Morph, SHARE, 0.0,
        "Takes the places of the partials from the sidechain: a bell's, say.";
    Tune, "tune", "Tune", Tuning, SHARE, 0.0,
        "Pulls the centre of the note to the scale, and keeps its vibrato.";
    TuneTime, "tune_time", "Tune Time", Tuning, linear(0.0, 400.0, "ms"), 40.0,
        "How long that takes. At 0, with Vibrato at 0, it is the hard-tuned effect.";
    Key, "key", "Key", Tuning, KEYS, 0.0,
        "The first note of the scale.";
    Scale, "scale", "Scale", Tuning, SCALES, 0.0,
        "The notes that Tune pulls to, and that the harmony voices sing. A Scala file replaces it.";
    Midi, "midi", "MIDI", Tuning, Kind::Choice(&["Off", "Pitch", "Chord"]), 0.0,
        "Pitch: the last MIDI note sets the pitch. Chord: up to eight notes each sing the input, and no note is silence.";
    Glide, "glide", "Glide", Tuning, linear(0.0, 1000.0, "ms"), 20.0,
        "How long MIDI Pitch takes from one note to the next.";
    Body, "body", "Body", Body, SHARE, 0.0,
        "How much of the sound goes through a resonator: a string, a bar or a pipe.";
    BodyTuning, "body_tuning", "Body Tuning", Body, Kind::Choice(&["Fixed", "Input", "MIDI"]), 0.0,
        "What gives the resonator its pitch: Body Pitch, the sound's own, or the last MIDI note.";
    BodyPitch, "body_pitch", "Body Pitch", Body, logarithmic(30.0, 2000.0, "Hz"), 220.0,
        "Frequency of the resonator's first mode.";
    BodyDecay, "body_decay", "Body Decay", Body, logarithmic(0.02, 20.0, "s"), 1.0,
        "How long the first mode takes to fall by 60 dB.";
    BodyDamping, "body_damping", "Body Damping", Body, SHARE, 30.0,
        "Makes the high modes die sooner.";
    BodyStiffness, "body_stiffness", "Body Stiffness", Body, linear(0.0, 0.01, ""), 0.0,
        "Sharpens the high modes, as in a piano's string and then a bar.";
    Breath, "breath", "Breath", Body, SHARE, 0.0,
        "Blows the resonator like a flute. With Body Tuning on MIDI it plays with no input.";
    Rest, "rest", "Rest", Layers, LAYER, 0.0,
        "Level of what sounds beside the lead: less bleed and room, or more. It does nothing while there is no lead.";
    Reference, "reference", "Reference", Tuning, linear(400.0, 480.0, "Hz"), 440.0,
        "The A that Tune, the harmony voices and MIDI notes count from.";
    NoteC, "note_c", "Note C", Tuning, SWITCH, 1.0, "Off takes C out of the scale.";
    NoteCSharp, "note_c_sharp", "Note C#", Tuning, SWITCH, 1.0, "Off takes C# out of the scale.";
    NoteD, "note_d", "Note D", Tuning, SWITCH, 1.0, "Off takes D out of the scale.";
    NoteDSharp, "note_d_sharp", "Note D#", Tuning, SWITCH, 1.0, "Off takes D# out of the scale.";
    NoteE, "note_e", "Note E", Tuning, SWITCH, 1.0, "Off takes E out of the scale.";
    NoteF, "note_f", "Note F", Tuning, SWITCH, 1.0, "Off takes F out of the scale.";
    NoteFSharp, "note_f_sharp", "Note F#", Tuning, SWITCH, 1.0, "Off takes F# out of the scale.";
    NoteG, "note_g", "Note G", Tuning, SWITCH, 1.0, "Off takes G out of the scale.";
    NoteGSharp, "note_g_sharp", "Note G#", Tuning, SWITCH, 1.0, "Off takes G# out of the scale.";
    NoteA, "note_a", "Note A", Tuning, SWITCH, 1.0, "Off takes A out of the scale.";
    NoteASharp, "note_a_sharp", "Note A#", Tuning, SWITCH, 1.0, "Off takes A# out of the scale.";
    NoteB, "note_b", "Note B", Tuning, SWITCH, 1.0, "Off takes B out of the scale.";
    Voice1, "voice_1", "Voice 1", Tuning, STEPS, 0.0, VOICE_HELP;
    Voice2, "voice_2", "Voice 2", Tuning, STEPS, 0.0, VOICE_HELP;
    Voice3, "voice_3", "Voice 3", Tuning, STEPS, 0.0, VOICE_HELP;
    Voice4, "voice_4", "Voice 4", Tuning, STEPS, 0.0, VOICE_HELP;
    Voice1Level, "voice_1_level", "Voice 1 Level", Tuning, LAYER, f32::NEG_INFINITY, "Level of harmony voice 1, against the lead.";
    Voice2Level, "voice_2_level", "Voice 2 Level", Tuning, LAYER, f32::NEG_INFINITY, "Level of harmony voice 2, against the lead.";
    Voice3Level, "voice_3_level", "Voice 3 Level", Tuning, LAYER, f32::NEG_INFINITY, "Level of harmony voice 3, against the lead.";
    Voice4Level, "voice_4_level", "Voice 4 Level", Tuning, LAYER, f32::NEG_INFINITY, "Level of harmony voice 4, against the lead.";
    VoiceSpread, "voice_spread", "Voice Spread", Tuning, SHARE, 50.0,
        "How far the harmony voices are set apart in stereo, time and tuning. At 0 % they are exact and centred.";
    Monitor, "monitor", "Monitor", Output, SWITCH, 0.0,
        "For singing and playing through it: at most 10 ms of latency, whatever Mode says.";
    BendRange, "bend_range", "Bend Range", Tuning, linear(0.0, 96.0, "st"), 0.0,
        "How far the pitch wheel bends each way. At 0 the keyboard sets it, or else it is 2 semitones.";
    TuneRange, "tune_range", "Tune Range", Tuning, SHARE, 100.0,
        "How near to the scale a note must be for Tune to pull it. Below 100 %, blue notes and scoops stay.";
    Voice1Pan, "voice_1_pan", "Voice 1 Pan", Tuning, PAN, 0.0, PAN_HELP;
    Voice2Pan, "voice_2_pan", "Voice 2 Pan", Tuning, PAN, 0.0, PAN_HELP;
    Voice3Pan, "voice_3_pan", "Voice 3 Pan", Tuning, PAN, 0.0, PAN_HELP;
    Voice4Pan, "voice_4_pan", "Voice 4 Pan", Tuning, PAN, 0.0, PAN_HELP;
    Voice1Formant, "voice_1_formant", "Voice 1 Formant", Tuning, VOICE_FORMANT, 0.0, VOICE_FORMANT_HELP;
    Voice2Formant, "voice_2_formant", "Voice 2 Formant", Tuning, VOICE_FORMANT, 0.0, VOICE_FORMANT_HELP;
    Voice3Formant, "voice_3_formant", "Voice 3 Formant", Tuning, VOICE_FORMANT, 0.0, VOICE_FORMANT_HELP;
    Voice4Formant, "voice_4_formant", "Voice 4 Formant", Tuning, VOICE_FORMANT, 0.0, VOICE_FORMANT_HELP;
    FollowChords, "follow_chords", "Follow Chords", Tuning, SWITCH, 0.0,
        "The MIDI keys that are held, in any octave, are the scale of Tune and the voices. With none, Key and Scale are.";
    MidiOut, "midi_out", "MIDI Out", Output, SWITCH, 0.0,
        "Sends the melody's notes to the host as MIDI, as they are played.";
}
