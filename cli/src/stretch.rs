//! Streams a file through the engine's stretcher.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use sassafras_engine::{STRETCH_RANGE, Setting, Settings, Stretcher};

use crate::audio::{Reader, is_standard};
use crate::job::{Extras, Job, Report, about_faults};
use crate::metadata::Change;
use crate::render::render_with;
use crate::sidechain::Sidechain;
use crate::transfer::transfer;

/// A stretch has no input in time with it to mix in, and moves the playhead itself.
const MEANINGLESS: [Setting; 6] =
    [Setting::Mix, Setting::Bypass, Setting::Speed, Setting::Freeze, Setting::CatchUp, Setting::Retrigger];

/// Reads the value of `--stretch`.
pub fn parse_factor(text: &str) -> Result<f64> {
    let (least, most) = STRETCH_RANGE.into_inner();
    let factor = text.trim().parse().ok().filter(|factor| STRETCH_RANGE.contains(factor));
    factor.with_context(|| format!("--stretch cannot be {text:?}; it takes a number from {least} to {most}"))
}

/// Reads the value of `--tempo`, as the factor that it stands for.
pub fn parse_tempo(text: &str) -> Result<f64> {
    let (from, to) = parse_tempos(text)?;
    within_range(from / to, &format!("--tempo {text}"))
}

/// The same as the input's tempo and the output's, in beats a minute.
pub fn parse_tempos(text: &str) -> Result<(f64, f64)> {
    let tempo = |text: &str| text.trim().parse::<f64>().ok().filter(|bpm| bpm.is_normal() && *bpm > 0.0);
    text.split_once(':')
        .and_then(|(from, to)| tempo(from).zip(tempo(to)))
        .with_context(|| format!("--tempo cannot be {text:?}; it takes FROM:TO in beats a minute, as in 120:90"))
}

/// Reads the value of `--duration`: seconds, or minutes and seconds as in 1:30.
pub fn parse_duration(text: &str) -> Result<f64> {
    let part = |text: &str| text.trim().parse::<f64>().ok().filter(|part| part.is_finite() && *part >= 0.0);
    let seconds =
        text.split(':').try_fold(0.0, |sum, text| Some(60.0 * sum + part(text)?)).filter(|seconds| *seconds > 0.0);
    seconds.with_context(|| format!("--duration cannot be {text:?}; it takes seconds, as in 12.5"))
}

/// The factor that makes a file last so long. No header is trusted for that, so the file is read through.
pub fn factor_for_duration(input: &Path, seconds: f64) -> Result<f64> {
    ensure!(
        !is_standard(input) && (input.is_file() || !input.exists()),
        "--duration needs the length of {input:?}, so it has to be a file; use --stretch"
    );
    let (mut reader, mut block, mut frames) = (Reader::open(input)?, Vec::new(), 0_u64);
    while reader.read(&mut block)? {
        frames += block[0].len() as u64;
    }
    factor_between(frames as f64 / f64::from(reader.format().sample_rate_hz), seconds)
}

/// The factor from one length in seconds to that of `--duration`.
pub(crate) fn factor_between(own_s: f64, wanted_s: f64) -> Result<f64> {
    within_range(wanted_s / own_s, &format!("--duration {wanted_s}, for a sound of {own_s:.3} s,"))
}

fn within_range(factor: f64, what: &str) -> Result<f64> {
    let (least, most) = STRETCH_RANGE.into_inner();
    ensure!(STRETCH_RANGE.contains(&factor), "{what} is a stretch of {factor:.3}, and that takes {least} to {most}");
    Ok(factor)
}

/// Returns the controls that a stretch cannot use to their defaults, and gives the ids of those that it changed.
pub fn leave_out_meaningless(settings: &mut Settings) -> Vec<&'static str> {
    let mut ids = Vec::new();
    for parameter in MEANINGLESS.map(Setting::declaration) {
        if settings.get(parameter.setting) != parameter.default {
            settings.set(parameter.setting, parameter.default);
            ids.push(parameter.id);
        }
    }
    ids
}

/// Refuses settings that a stretch cannot use.
pub fn check_settings(settings: &Settings) -> Result<()> {
    for parameter in MEANINGLESS.map(Setting::declaration) {
        let (id, is_default) = (parameter.id, settings.get(parameter.setting) == parameter.default);
        ensure!(is_default, "{id} cannot be set together with --stretch, --duration or --tempo; leave one of them out");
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

    let (edits, about_notes) = crate::notes::edits_for(input, extras.notes, settings)?;
    let reader = Reader::open(input)?;
    let format = reader.format();
    let mut stretcher = Stretcher::multichannel(format.sample_rate_hz as f32, format.channels, factor, settings)
        .with_context(|| format!("cannot process {input:?}"))?
        .with_scala(extras.scala)
        .with_note_edits(edits)
        .with_midi(extras.midi)
        .with_tempo(extras.tempo_bpm);
    let mut warnings = Vec::from_iter(reader.warning().into_iter().chain(about_notes));
    let mut failure = None;
    if let Some(sidechain) = sidechain.map(|path| Sidechain::open(path, format)).transpose()? {
        warnings.extend(sidechain.warning());
        let (read, failures) = sidechain.into_reader();
        (stretcher, failure) = (stretcher.with_sidechain(read), Some(failures));
    }
    transfer(job, extras, reader, Change::new(settings, factor, false), move |read, write| {
        let check = || failure.as_ref().and_then(|failure| failure.try_recv().ok()).map_or(Ok(()), Err);
        let mut block = Vec::new();
        while read(&mut block)? {
            let channels: Vec<_> = block.iter().map(Vec::as_slice).collect();
            stretcher.push(&channels, |stretched| check().and_then(|()| write(stretched)))?;
        }
        warnings.extend(about_faults(stretcher.fault_count()));
        stretcher.finish(|stretched| check().and_then(|()| write(stretched)))?;
        Ok(Report { warnings, ..Report::default() })
    })
}
