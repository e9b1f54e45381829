//! Why a control does nothing, with these settings or on this sound.

use sassafras_engine::Setting::{self, *};
use sassafras_engine::{DECLARATIONS, MidiUse, Settings};

use crate::edits::Edits;
use crate::feed::Picture;

const MORPHS: [Setting; 4] = [MorphAmplitude, MorphFrequency, MorphColor, MorphWarping];
const BODY: [Setting; 6] = [BodyTuning, BodyPitch, BodyDecay, BodyDamping, BodyStiffness, Breath];
const NO_SIDECHAIN: &str = "No sound reaches the sidechain. Route a second track to it.";
const NO_MIDI: &str = "No MIDI note has arrived. Route a MIDI track to Sassafras.";
const MONO_OUTPUT: &str =
    "The output is mono, so no voice can be panned. Make it stereo: in Ardour, turn Strict I/O off.";

/// For each control, in the order of their declarations.
pub fn reasons(edits: &Edits, picture: &Picture) -> [Option<&'static str>; DECLARATIONS.len()] {
    let has_scala = edits.belongings().scala.is_some();
    std::array::from_fn(|index| why_idle(DECLARATIONS[index].setting, &edits.settings, has_scala, picture))
}

/// The first reason that holds.
fn why_idle(control: Setting, settings: &Settings, has_scala: bool, picture: &Picture) -> Option<&'static str> {
    let missing = picture.missing;
    let is = |controls: &[Setting]| controls.contains(&control);
    let at_rest =
        |controls: &[Setting]| controls.iter().all(|control| settings.get(*control) == control.declaration().default);
    let (steps, levels) = (Setting::VOICES.map(|voice| voice.0), Setting::VOICES.map(|voice| voice.1));
    let voice =
        [steps, Setting::VOICE_PANS, Setting::VOICE_FORMANTS].as_flattened().iter().position(|part| *part == control);
    let voice = voice.map(|index| index % steps.len());
    let uses_scale = !at_rest(&[Tune]) || !at_rest(&levels);
    let is_even = settings.get(Speed) == 100.0 && at_rest(&[Freeze]);
    let reasons = [
        (!is(&[Bypass, Mode, Monitor]) && settings.is_on(Bypass), "Bypass is on."),
        (!is(&[Bypass, Mode, Monitor, Mix, MidiOut]) && !settings.is_on(Mix), "Mix is at 0 %."),
        (is(&[LfoRate]) && at_rest(&[LfoPitch, LfoLevel]), "LFO Pitch and LFO Level are at 0."),
        (
            is(&[FormantFollow])
                && !uses_scale
                && at_rest(&[Pitch, LfoPitch, Vibrato, VibratoRate, MorphFrequency, Midi]),
            "Nothing moves the pitch.",
        ),
        (is(&[Speed]) && settings.is_on(Freeze), "Freeze is on."),
        (is(&[KeepVibrato]) && is_even, "Speed is at 100 %, and Freeze is off."),
        (is(&[CatchUp, Retrigger]) && is_even && picture.lag_s == 0.0, "The playhead is live."),
        (is(&[TuneTime, TuneRange]) && at_rest(&[Tune]), "Tune is at 0 %."),
        (
            (is(&[FollowChords]) || is(&Setting::NOTE_SWITCHES)) && !uses_scale,
            "Tune is at 0 %, and no harmony voice is on.",
        ),
        (is(&[Reference]) && !uses_scale && !wants_midi(settings), "Tune, the harmony voices and MIDI are off."),
        (is(&[Scale]) && has_scala, "A Scala file replaces it."),
        (is(&[Key]) && at_rest(&[Scale]) && !has_scala && uses_scale, "Chromatic has every note in any key."),
        (voice.is_some_and(|voice| at_rest(&[levels[voice]])), "This voice is off."),
        (is(&Setting::VOICE_PANS) && picture.is_mono, MONO_OUTPUT),
        (is(&[VoiceSpread]) && at_rest(&levels), "No harmony voice is on."),
        (is(&[Glide]) && settings.midi_use() != MidiUse::Pitch, "MIDI is not set to Pitch."),
        (
            is(&[BendRange]) && !settings.is_on(Midi) && !has_midi_body(settings),
            "MIDI is off, and does not tune the body.",
        ),
        (is(&BODY) && at_rest(&[Body]), "Body is at 0 %."),
        (is(&[BodyPitch]) && !at_rest(&[BodyTuning]), "Body Tuning is not set to Fixed."),
        (is(&MORPHS) && missing.sidechain, NO_SIDECHAIN),
        (is(&[Midi, Glide, BendRange]) && !at_rest(&[Midi]) && missing.midi, NO_MIDI),
        (
            (is(&[VoiceSpread]) || voice.is_some() || is(&levels)) && missing.melody,
            "This sound has no melody that stands out. Source on Solo takes one.",
        ),
        (
            is(&[Rest]) && missing.lead,
            "This sound has no lead that can be parted from the rest. Source on Solo takes one.",
        ),
        (
            is(&[Tune, TuneTime, TuneRange, Vibrato, MorphFrequency]) && missing.notes,
            "This sound has no notes that can be told apart.",
        ),
        (is(&[MidiOut]) && missing.melody, "This sound has no melody that stands out. Source on Solo takes one."),
        (is(&[Inharmonicity]) && missing.inharmonicity, "This sound's partials lie on the harmonics already."),
    ];
    reasons.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
}

/// Names an input or an output that the settings need, and that the host has not connected.
pub fn missing_connection(settings: &Settings, Picture { missing, is_mono, .. }: &Picture) -> Option<&'static str> {
    let lacks_sidechain = missing.sidechain && MORPHS.iter().any(|control| settings.is_on(*control));
    let mut voices = Setting::VOICES.into_iter().zip(Setting::VOICE_PANS);
    let is_panned = voices.any(|((_, level), pan)| settings.get(level).is_finite() && settings.get(pan) != 0.0);
    let lacks = [
        (lacks_sidechain, NO_SIDECHAIN),
        (missing.midi && wants_midi(settings), NO_MIDI),
        (*is_mono && is_panned, MONO_OUTPUT),
    ];
    lacks.into_iter().find(|(holds, _)| *holds).map(|(_, words)| words)
}

fn wants_midi(settings: &Settings) -> bool {
    settings.is_on(Midi)
        || settings.is_on(FollowChords)
        || settings.retrigger() == sassafras_engine::Retrigger::Note
        || has_midi_body(settings)
}

fn has_midi_body(settings: &Settings) -> bool {
    settings.is_on(Body) && settings.body_tuning() == sassafras_engine::BodyTuning::Midi
}
