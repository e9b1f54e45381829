//! What a saved project holds: under `fields`, each parameter's id with its plain value.
//!
//! The values are text, because JSON has no number for minus infinity and a choice's name outlasts its index. The
//! framework also writes its knobs' positions, under `params`, and loads only those; [`restore`] makes them agree.

use nice_plug::plugin::{ParamValue, PluginState};
use sassafras_engine::parameters::Kind;
use sassafras_engine::{DECLARATIONS, Declaration};

use crate::parameters::knob_value;

/// The key and text under which a plain value is saved. A number keeps all its digits.
pub fn field(parameter: &Declaration, plain: f32) -> (String, String) {
    let text = match parameter.kind {
        Kind::Number { .. } => plain.to_string(),
        Kind::Choice(_) => parameter.format(plain),
    };
    (parameter.id.to_owned(), text)
}

/// Sets every knob of a state from its saved plain value, or to its default where that is missing or unreadable.
pub fn restore(state: &mut PluginState) {
    for parameter in DECLARATIONS {
        let saved = state.fields.get(parameter.id).and_then(|text| parameter.read(text));
        let plain = parameter.constrain(saved.unwrap_or(parameter.default));
        // From travel to plain value and back can change the last bit, so a travel that agrees is kept.
        let agrees = matches!(
            (parameter.kind, state.params.get(parameter.id)),
            (Kind::Number { .. }, Some(&ParamValue::F32(travel)))
                if (0.0..=1.0).contains(&travel) && parameter.denormalize(travel) == plain
        );
        if !agrees {
            state.params.insert(parameter.id.to_owned(), knob_value(parameter, plain));
        }
    }
}
