//! Plays a model as it is.

use anyhow::Result;
use sassafras_engine::{ModelPlayer, Setting, Settings};

use crate::{IndexedModel, Model};

/// The sound of a model, with a gain for its partials and one for its noise.
pub fn play(model: &Model, partials_gain: f32, noise_gain: f32) -> Result<Vec<f32>> {
    let (tracks, mut sound) = (IndexedModel::new(model)?, Vec::new());
    // The levels' controls have a range, so the greater gain is applied afterwards.
    let gain = partials_gain.max(noise_gain).max(f32::MIN_POSITIVE);
    let [partials_db, noise_db] = [partials_gain, noise_gain].map(|own| 20.0 * (own / gain).log10());
    let settings = Settings::default().with(Setting::Partials, partials_db).with(Setting::Noise, noise_db);
    ModelPlayer::new(model.rate_hz as f32, 1.0, &settings)?.play(&tracks, model.sample_count() as u64, |block| {
        sound.extend(block.iter().map(|sample| gain * sample));
        anyhow::Ok(())
    })?;
    Ok(sound)
}
