//! Streams a file through the engine's stretcher.

use std::sync::mpsc;

use anyhow::{Context, Result, ensure};
use sassafras_engine::{Control, STRETCH_RANGE, Settings, Stretcher};

use crate::audio::Reader;
use crate::output::Output;
use crate::render::{Extras, Job, Report, render_with};
use crate::sidechain::Sidechain;

/// A stretch has no input in time with it to mix in, and moves the playhead itself.
const MEANINGLESS: [Control; 6] =
    [Control::Mix, Control::Bypass, Control::Speed, Control::Freeze, Control::CatchUp, Control::Retrigger];

/// Reads the value of `--stretch`.
pub fn parse_factor(text: &str) -> Result<f64> {
    let (least, most) = STRETCH_RANGE.into_inner();
    let factor = text.trim().parse().ok().filter(|factor| STRETCH_RANGE.contains(factor));
    factor.with_context(|| format!("--stretch cannot be {text:?}; it takes a number from {least} to {most}"))
}

/// Returns the controls that a stretch cannot use to their defaults, and gives the ids of those that it changed.
pub fn leave_out_meaningless(settings: &mut Settings) -> Vec<&'static str> {
    let mut ids = Vec::new();
    for parameter in MEANINGLESS.map(Control::parameter) {
        if settings.get(parameter.control) != parameter.default {
            settings.set(parameter.control, parameter.default);
            ids.push(parameter.id);
        }
    }
    ids
}

/// Refuses settings that a stretch cannot use.
pub fn check_settings(settings: &Settings) -> Result<()> {
    for parameter in MEANINGLESS.map(Control::parameter) {
        let (id, is_default) = (parameter.id, settings.get(parameter.control) == parameter.default);
        ensure!(is_default, "{id} cannot be set together with --stretch; leave one of them out");
    }
    Ok(())
}

/// Writes the input at `factor` times its length, to the nearest sample, in the same format. The sidechain is not
/// stretched: it runs beside the output.
pub fn stretch(job: &Job, factor: f64) -> Result<Report> {
    stretch_with(job, factor, Extras::default())
}

/// As [`stretch`].
pub fn stretch_with(job: &Job, factor: f64, extras: Extras) -> Result<Report> {
    let Job { input, sidechain, settings, .. } = *job;
    check_settings(settings)?;
    if factor == 1.0 {
        return render_with(job, extras);
    }

    let mut reader = Reader::open(input)?;
    let format = reader.format();
    let mut stretcher = Stretcher::new(format.sample_rate_hz as f32, format.channels, factor, settings)
        .with_context(|| format!("cannot process {input:?}"))?
        .with_scala(extras.scala);
    let mut warnings = Vec::from_iter(reader.warning());
    // The stretcher's reader cannot fail, so its error waits here for the next write.
    let (failures, failure) = mpsc::channel();
    if let Some(path) = sidechain {
        let mut sidechain = Sidechain::open(path, format)?;
        warnings.extend(sidechain.warning());
        stretcher = stretcher.with_sidechain(Box::new(move |channels| {
            if let Err(error) = sidechain.fill(channels) {
                failures.send(error).ok();
            }
        }));
    }
    let mut writer = Output::create(job, &reader, factor)?;
    let mut write = |stretched: &[&[f32]]| failure.try_recv().map_or_else(|_| writer.write(stretched), Err);

    let mut block = Vec::new();
    while reader.read(&mut block)? {
        let channels: Vec<_> = block.iter().map(Vec::as_slice).collect();
        stretcher.push(&channels, &mut write)?;
    }
    // The output may replace the input, which some systems refuse while it is open.
    drop(reader);
    stretcher.finish(write)?;

    writer.finish(Report { warnings, ..Report::default() })
}
