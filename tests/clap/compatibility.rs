//! What released versions have saved, in `tests/fixtures/`. A new parameter fails none of these tests.

use anyhow::Result;
use sassafras_engine::parameters::Kind;
use sassafras_engine::{DECLARATIONS, Declaration};
use sassafras_presets::Preset;
use sassafras_tools::host::Host;
use serde_json::Value;

use crate::support::{RATE_HZ, framed, level_db, loaded, tone};

const PINNED: &str = include_str!("../fixtures/parameters.txt");
const STATE_0_1_0: &str = include_str!("../fixtures/state-0.1.0.json");
/// Its frozen sound is a tone of 200 Hz.
const STATE_0_3_0: &str = include_str!("../fixtures/state-0.3.0.json");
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
    assert!(PINNED.lines().count() >= 89, "a pinned line is never removed");
    Ok(())
}

/// The value that a fixture's text stands for, which is off the default, or the default if it has none.
fn expected(parameter: &Declaration, text: Option<&str>) -> Result<f32> {
    let Some(text) = text else { return Ok(parameter.default) };
    let value = parameter.parse(text)?;
    assert_ne!(value, parameter.default, "{}", parameter.id);
    Ok(value)
}

/// An instance that has loaded a state, and would save each of its parameters and all its other fields again.
fn loaded_whole(state: &str) -> Result<Host> {
    let mut host = loaded(&[])?;
    host.load_state(&framed(state.as_bytes()))?;
    let (then, now): (Value, Value) = (serde_json::from_str(state)?, serde_json::from_slice(&host.save_state()?[8..])?);
    for parameter in DECLARATIONS {
        let loaded = parameter.parse(now["fields"][parameter.id].as_str().expect("every parameter is saved"))?;
        assert_eq!(loaded, expected(parameter, then["fields"][parameter.id].as_str())?, "{}", parameter.id);
    }
    for (key, text) in then["fields"].as_object().expect("it has fields") {
        assert!(DECLARATIONS.iter().any(|parameter| parameter.id == key) || now["fields"][key] == *text, "{key}");
    }
    Ok(host)
}

#[test]
fn the_state_of_version_0_3_0_loads_and_plays_its_frozen_sound() -> Result<()> {
    let fields = &serde_json::from_str::<Value>(STATE_0_3_0)?["fields"];
    assert!(["~notes", "~frozen", "scala.text", "window.size"].iter().all(|key| fields[key].is_string()));
    let mut host = loaded_whole(STATE_0_3_0)?;
    assert_eq!(
        [host.shown("Pitch")?, host.shown("Voice 1 Pan")?, host.shown("Scale")?],
        ["11.95 st", "-67.4 %", "Blues"]
    );
    for parameter in DECLARATIONS.iter().filter(|parameter| parameter.id != "freeze") {
        host.type_in(parameter.name, &parameter.format(parameter.default))?;
    }
    host.activate(RATE_HZ, 1)?;
    let output = host.bounce(&vec![vec![0.0; RATE_HZ as usize]], &[])?;
    assert!((level_db(&output[0], 200.0) - level_db(&tone(200.0, 1)[0], 200.0)).abs() < 1.0);
    Ok(())
}

#[test]
fn the_layouts_of_version_0_3_0_keep_their_places() -> Result<()> {
    assert!(loaded(&[])?.layouts()?.starts_with(&[[2, 2, 2], [1, 1, 1], [1, 2, 1], [2, 1, 2]]));
    Ok(())
}

#[test]
fn the_state_of_version_0_1_0_loads() -> Result<()> {
    let mut host = loaded_whole(STATE_0_1_0)?;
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
