//! `synth`: a model's own partials through the effects and the oscillator bank.

use std::path::Path;

use anyhow::{Context, Result};
use sassafras_engine::{ModelPlayer, Setting};
use sassafras_models::IndexedModel;

use crate::audio::{Encoding, Format};
use crate::job::{Extras, Job, Report};
use crate::metadata::Metadata;
use crate::models::read_model;
use crate::output::Output;
use crate::sidechain::Sidechain;
use crate::stretch::factor_between;

/// The factor that makes a model last so long.
pub fn factor_for_duration(model: &Path, seconds: f64) -> Result<f64> {
    factor_between(read_model(model)?.duration_s, seconds)
}

/// Plays the job's input, a model, at `factor` times its length into one channel of floats. Mix and Bypass let through the
/// model as it is.
pub fn synth(job: &Job, factor: f64, extras: Extras) -> Result<Report> {
    let Job { input, sidechain, settings, .. } = *job;
    let (model, cannot) = (read_model(input)?, || format!("cannot play {input:?}"));
    let tracks = IndexedModel::new(&model).with_context(cannot)?;
    let format = Format { sample_rate_hz: model.rate_hz, channels: 1, encoding: Encoding::Float32 };
    let mut player = ModelPlayer::new(model.rate_hz as f32, factor, settings).with_context(cannot)?;
    player.set_scala(extras.scala);
    player.set_midi(extras.midi);
    let (mut report, mut failure) = (Report::default(), None);
    if let Some(sidechain) = sidechain.map(|path| Sidechain::open(path, format)).transpose()? {
        report.warnings.extend(sidechain.warning());
        let (read, failures) = sidechain.into_reader();
        player.set_sidechain(read);
        failure = Some(failures);
    }
    let mix = if settings.is_on(Setting::Bypass) { 0.0 } else { settings.get(Setting::Mix) / 100.0 };
    let dry = if mix < 1.0 { sassafras_models::play(&model, 1.0, 1.0)? } else { Vec::new() };
    report.dry_peak = dry.iter().fold(0.0, |peak, sample| sample.abs().max(peak));

    let (length, mut done) = ((model.sample_count() as f64 * factor).round(), 0);
    let mut output = Output::with_metadata(job, format, length, &Metadata::default())?;
    player.play(&tracks, length as u64, |block| {
        failure.as_ref().and_then(|failure| failure.try_recv().ok()).map_or(Ok(()), Err)?;
        block.iter_mut().zip(dry.iter().skip(done)).for_each(|(wet, dry)| *wet = mix * *wet + (1.0 - mix) * dry);
        done += block.len();
        (job.progress)(done as f64 / length);
        output.write(&[block])
    })?;
    output.finish(report)
}
