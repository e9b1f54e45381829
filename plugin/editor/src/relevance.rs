//! Why a control does nothing, with these settings or on this sound.

use sassafras_engine::Setting::{self, *};
use sassafras_engine::{MidiUse, Settings};

use crate::edits::Edits;

const MORPHS: [Setting; 4] = [MorphAmplitude, MorphFrequency, MorphColor, MorphWarping];
const BODY: [Setting; 6] = [BodyTuning, BodyPitch, BodyDecay, BodyDamping, BodyStiffness, Breath];
const NO_SIDECHAIN: &str = "No sound reaches the sidechain. Route a second track to it.";
const NO_MIDI: &str = "No MIDI note has arrived. Route a MIDI track to Sassafras.";

/// The first reason that holds.
pub fn why_idle(control: Setting, edits: &Edits) -> Option<&'static str> {
    let Edits { settings, missing, has_scala, .. } = edits;
    let is = |controls: &[Setting]| controls.contains(&control);
    let at_rest =
        |controls: &[Setting]| controls.iter().all(|control| settings.get(*control) == control.declaration().default);
    let (steps, levels) = (Setting::VOICES.map(|voice| voice.0), Setting::VOICES.map(|voice| voice.1));
    let uses_scale = !at_rest(&[Tune]) || !at_rest(&levels);
    let is_even = settings.get(Speed) == 100.0 && at_rest(&[Freeze]);
    let reasons = [
        (!is(&[Bypass, Mode, Monitor]) && settings.is_on(Bypass), "Bypass is on."),
        (!is(&[Bypass, Mode, Monitor, Mix]) && !settings.is_on(Mix), "Mix is at 0 %."),
        (is(&[LfoRate]) && at_rest(&[LfoPitch, LfoLevel]), "LFO Pitch and LFO Level are at 0."),
        (
            is(&[FormantFollow])
                && !uses_scale
                && at_rest(&[Pitch, LfoPitch, Vibrato, VibratoRate, MorphFrequency, Midi]),
            "Nothing moves the pitch.",
        ),
        (is(&[Speed]) && settings.is_on(Freeze), "Freeze is on."),
        (is(&[KeepVibrato]) && is_even, "Speed is at 100 %, and Freeze is off."),
        (is(&[CatchUp, Retrigger]) && is_even && edits.lag_s == 0.0, "The playhead is live."),
        (is(&[TuneTime]) && at_rest(&[Tune]), "Tune is at 0 %."),
        (
            (is(&[Key, Scale]) || is(&Setting::NOTE_SWITCHES)) && !uses_scale,
            "Tune is at 0 %, and no harmony voice is on.",
        ),
        (is(&[Reference]) && !uses_scale && !wants_midi(settings), "Tune, the harmony voices and MIDI are off."),
        (is(&[Scale]) && *has_scala, "A Scala file replaces it."),
        (is(&[Key]) && at_rest(&[Scale]) && !has_scala, "Chromatic has every note in any key."),
        (steps.iter().zip(levels).any(|(steps, level)| *steps == control && at_rest(&[level])), "Its Level is off."),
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
            (is(&[VoiceSpread]) || is(&steps) || is(&levels)) && missing.melody,
            "This sound has no melody that stands out. Source on Solo takes one.",
        ),
        (
            is(&[Rest]) && missing.lead,
            "This sound has no lead that can be parted from the rest. Source on Solo takes one.",
        ),
        (
            is(&[Tune, TuneTime, Vibrato, MorphFrequency]) && missing.notes,
            "This sound has no notes that can be told apart.",
        ),
        (is(&[Inharmonicity]) && missing.inharmonicity, "This sound's partials lie on the harmonics already."),
    ];
    reasons.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
}

/// Names an input that the settings need, and that the host does not send.
pub fn missing_input(Edits { settings, missing, .. }: &Edits) -> Option<&'static str> {
    let lacks_sidechain = missing.sidechain && MORPHS.iter().any(|control| settings.is_on(*control));
    lacks_sidechain.then_some(NO_SIDECHAIN).or((missing.midi && wants_midi(settings)).then_some(NO_MIDI))
}

fn wants_midi(settings: &Settings) -> bool {
    settings.is_on(Midi) || settings.retrigger() == sassafras_engine::Retrigger::Note || has_midi_body(settings)
}

fn has_midi_body(settings: &Settings) -> bool {
    settings.is_on(Body) && settings.body_tuning() == sassafras_engine::BodyTuning::Midi
}
