//! Settings that a render accepts, but that will not do what was probably meant.

use std::path::Path;

use sassafras_engine::parameters::Group;
use sassafras_engine::{BodyTuning, DECLARATIONS, MidiUse, Retrigger, Setting, Settings};

use crate::render::Report;

/// The engine limits its output a little above this, so a higher peak may hide a still higher one.
const HIGHEST_TRUE_PEAK: f32 = 15.0;

/// One line for each input that the settings need and lack, or have and ignore.
pub fn about_inputs(settings: &Settings, has_sidechain: bool) -> Vec<String> {
    about_sidechain(settings, has_sidechain).into_iter().chain(about_midi(settings, false)).collect()
}

/// For Morph controls without a sidechain, or a sidechain without them.
pub fn about_sidechain(settings: &Settings, has_sidechain: bool) -> Vec<String> {
    let morphs = DECLARATIONS.iter().filter(|parameter| parameter.group == Group::Morph);
    let set: Vec<_> = morphs.filter(|morph| settings.is_on(morph.setting)).map(|morph| morph.id).collect();
    let mut warnings = Vec::new();
    if has_sidechain && set.is_empty() {
        warnings.push("--sidechain does nothing while all Morph controls are 0; try --set morph_color=100".to_owned());
    }
    if !has_sidechain && !set.is_empty() {
        warnings.push(format!("there is no sidechain for {}; add --sidechain FILE", set.join(", ")));
    }
    warnings
}

/// For settings that need notes and have none, or notes that nothing uses.
pub fn about_midi(settings: &Settings, has_midi: bool) -> Option<String> {
    let plays_body = settings.is_on(Setting::Body)
        && (settings.body_tuning() == BodyTuning::Midi || settings.is_on(Setting::Breath));
    let is_used = settings.midi_use() != MidiUse::Off
        || settings.retrigger() == Retrigger::Note
        || plays_body
        || settings.is_on(Setting::FollowChords);
    let warning = match (has_midi, settings.midi_use()) {
        (false, MidiUse::Chord) => {
            "midi is Chord and a file has no notes, so the effect is silent; add --midi FILE or --set midi=Off"
        }
        (false, _) if settings.is_on(Setting::FollowChords) => "follow_chords has no chords to follow; add --midi FILE",
        (true, _) if !is_used => "--midi does nothing while midi is Off; try --set midi=Chord or --set midi=Pitch",
        _ => return None,
    };
    Some(warning.to_owned())
}

/// For a render with `--scale`, if nothing uses a scale.
pub fn about_scale(settings: &Settings) -> Option<String> {
    let is_used =
        settings.is_on(Setting::Tune) || Setting::VOICES.iter().any(|(_, level)| settings.get(*level).is_finite());
    (!is_used).then(|| "--scale does nothing without Tune or a harmony voice; try --set tune=100".to_owned())
}

/// The peak of an output that clipped, and the Gain that avoids it.
pub fn about_clipping(report: &Report, output: &Path, settings: &Settings) -> Option<String> {
    let Report { clipped_samples, peak, dry_peak, .. } = *report;
    if clipped_samples == 0 {
        return None;
    }
    // Gain does not reach the input that Mix lets through. Scaling the rest by `scale` leaves no sample above
    // `dry + scale * (peak - dry)`.
    let mix = if settings.is_on(Setting::Bypass) { 0.0 } else { settings.get(Setting::Mix) / 100.0 };
    let dry = if mix < 1.0 { (1.0 - mix) * dry_peak } else { 0.0 };
    let scale = (1.0 - dry) / (peak - dry);
    let gain_db = ((settings.get(Setting::Gain) + 20.0 * scale.log10()) * 10.0).floor() / 10.0;
    let advice = if dry >= 1.0 || Setting::Gain.declaration().parse(&gain_db.to_string()).is_err() {
        "no Gain avoids it, so lower the input's level".to_owned()
    } else if peak > HIGHEST_TRUE_PEAK {
        format!("it needs --set gain={gain_db:.1} or lower")
    } else {
        format!("--set gain={gain_db:.1} avoids it")
    };
    let peak_db = 20.0 * peak.log10();
    Some(format!("{clipped_samples} samples clipped in {output:?}, with a peak of {peak_db:+.1} dBFS; {advice}"))
}
