//! The built-in presets.

use std::path::Path;
use std::sync::LazyLock;

use crate::{Preset, PresetError, name};

/// The name and the text of each file, listed by `build.rs`.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/factory.rs"));

/// The order of the categories. The first holds Default alone.
const CATEGORIES: [&str; 8] = ["Basic", "Voice", "Instrument", "Time", "Morph", "Play", "Body", "Sound design"];

/// These need a scale, and any will do. Theirs gives way to one that the user has chosen.
const WITH_EXAMPLE_SCALE: [&str; 7] =
    ["Backing Singers", "Blue Notes", "Choir", "Chord Harmony", "Hard Tune", "Natural Tune", "Thirds"];

/// Every factory preset, by category and name.
pub fn presets() -> &'static [Preset] {
    static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
        // A broken file fails the test below. It must not panic in a host.
        let mut presets: Vec<_> = parse_all().flatten().collect();
        for preset in &mut presets {
            preset.has_example_scale = WITH_EXAMPLE_SCALE.contains(&preset.name.as_str());
        }
        presets.sort_by_key(|preset| {
            (CATEGORIES.iter().position(|&category| category == preset.category), preset.name.clone())
        });
        presets
    });
    &PRESETS
}

pub fn find(wanted: &str) -> Option<&'static Preset> {
    presets().iter().find(|preset| name::same(&preset.name, wanted))
}

fn parse_all() -> impl Iterator<Item = Result<Preset, PresetError>> {
    FILES.iter().map(|(file, text)| Preset::parse(text).map_err(|error| error.in_file(Path::new(file))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_is_a_whole_preset_in_strict_toml_and_named_after_it() {
        for ((file, text), preset) in FILES.iter().zip(parse_all()) {
            let preset = preset.unwrap();
            assert!(text.parse::<toml::Table>().unwrap().contains_key("version"), "{file}");
            assert_eq!(*file, format!("{}.toml", preset.name.to_lowercase().replace(' ', "-")));
            assert!(CATEGORIES.contains(&preset.category.as_str()), "{file}");
            assert!((20..=100).contains(&preset.description.len()), "{file}");
            assert!(!preset.named_timing.contains(&true), "{file} would change the latency");
        }
    }
}
