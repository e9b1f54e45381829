//! What released versions have saved, in `tests/fixtures/`. A new parameter fails none of these tests.

use anyhow::Result;
use sassafras_engine::parameters::Kind;
use sassafras_engine::{DECLARATIONS, Declaration};
use sassafras_presets::Preset;
use serde_json::Value;

use crate::support::{framed, loaded};

const PINNED: &str = include_str!("../fixtures/parameters.txt");
const STATE: &str = include_str!("../fixtures/state-0.1.0.json");
const PRESET: &str = include_str!("../fixtures/preset-0.1.0.toml");

/// All that a project relies on: the id, the number that automation lanes hold, the values and the default.
fn declarations() -> Result<Vec<String>> {
    let lines = DECLARATIONS.iter().zip(loaded(&[])?.parameters()?).map(|(parameter, seen)| {
        let values = match parameter.kind {
            Kind::Number { min, max, unit, taper } => format!("{taper:?} from {min} to {max} {unit}"),
            Kind::Choice(choices) => choices.join(", "),
        };
        format!("{} | {} | {} | {}", parameter.id, seen.id.get(), values.trim_end(), parameter.default)
    });
    Ok(lines.collect())
}

#[test]
fn no_pinned_parameter_has_changed() -> Result<()> {
    let declarations = declarations()?;
    let changed: Vec<_> = PINNED.lines().filter(|line| !declarations.iter().any(|now| now == line)).collect();
    assert!(changed.is_empty(), "projects rely on {changed:#?}, but the plugin now has\n{}", declarations.join("\n"));
    assert!(PINNED.lines().count() >= 46, "a pinned line is never removed");
    Ok(())
}

/// The value that a fixture's text stands for, which is off the default, or the default if it has none.
fn expected(parameter: &Declaration, text: Option<&str>) -> Result<f32> {
    let Some(text) = text else { return Ok(parameter.default) };
    let value = parameter.parse(text)?;
    assert_ne!(value, parameter.default, "{}", parameter.id);
    Ok(value)
}

#[test]
fn the_state_of_version_0_1_0_loads() -> Result<()> {
    let mut host = loaded(&[])?;
    host.load_state(&framed(STATE.as_bytes()))?;
    let (then, now): (Value, Value) = (serde_json::from_str(STATE)?, serde_json::from_slice(&host.save_state()?[8..])?);
    for parameter in DECLARATIONS {
        let loaded = parameter.parse(now["fields"][parameter.id].as_str().expect("every parameter is saved"))?;
        assert_eq!(loaded, expected(parameter, then["fields"][parameter.id].as_str())?, "{}", parameter.id);
    }
    assert_eq!([host.shown("Pitch")?, host.shown("Noise")?, host.shown("Mode")?], ["9.00 st", "-inf dB", "Live"]);
    Ok(())
}

#[test]
fn the_preset_of_version_0_1_0_loads() -> Result<()> {
    let preset = Preset::parse(PRESET)?;
    assert_eq!(preset.name, "Everything");
    for parameter in DECLARATIONS {
        let text = PRESET.lines().find_map(|line| line.strip_prefix(parameter.id)?.strip_prefix(" = "));
        let expected = expected(parameter, text.map(|text| text.trim_matches('"')))?;
        assert_eq!(preset.settings.get(parameter.setting), expected, "{}", parameter.id);
    }
    Ok(())
}
