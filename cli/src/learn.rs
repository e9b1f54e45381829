//! `learn`: a recorded note into a preset for the body.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use sassafras_engine::body::Modes;
use sassafras_presets::Preset;

use crate::models::{has_extension, read_sound};

pub fn learn(input: &Path, output: &Path) -> Result<Modes> {
    ensure!(has_extension(output, "toml"), "cannot write {output:?}: a preset's name ends in .toml");
    let (sound, rate_hz) = read_sound(input)?;
    let modes = sassafras_engine::body::learn(&sound, rate_hz as f32)
        .with_context(|| format!("cannot learn from {input:?}"))?;
    let mut preset = Preset::default();
    preset.name = output.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    preset.category = "Body".to_owned();
    preset.description = "Feed it anything: it rings through a body that was learnt from a recording.".to_owned();
    preset.settings = modes.apply_to(preset.settings);
    preset.write_file(output)?;
    Ok(modes)
}
