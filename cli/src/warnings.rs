//! Settings that a render accepts, but that will not do what was probably meant.

use sassafras_engine::parameters::Group;
use sassafras_engine::{MidiUse, PARAMETERS, Settings};

/// One line for each input that the settings need and lack, or have and ignore.
pub fn about_inputs(settings: &Settings, has_sidechain: bool) -> Vec<String> {
    let morphs = PARAMETERS.iter().filter(|parameter| parameter.group == Group::Morph);
    let set: Vec<_> = morphs.filter(|morph| settings.is_on(morph.control)).map(|morph| morph.id).collect();
    let mut warnings = Vec::new();
    if has_sidechain && set.is_empty() {
        warnings.push("--sidechain does nothing while all Morph controls are 0; try --set morph_color=100".to_owned());
    }
    if !has_sidechain && !set.is_empty() {
        warnings.push(format!("there is no sidechain for {}; add --sidechain FILE", set.join(", ")));
    }
    if settings.midi_use() == MidiUse::Chord {
        warnings.push("midi is Chord and a file has no notes, so the effect is silent; add --set midi=Off".to_owned());
    }
    warnings
}
