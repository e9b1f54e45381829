//! The files of `analyze`, `synth` and `inspect`.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sassafras_engine::dsp::math::gain_of_db;
use sassafras_engine::{Setting, Settings};
use sassafras_models::{LONGEST_S, Model, Summary, sas, sdif};

use crate::atomic::AtomicFile;
use crate::audio::{Encoding, Format, Reader, Writer};

/// Ten minutes of the densest sound come to less.
const LARGEST_FILE: u64 = 2 << 30;

pub(crate) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn is_model(path: &Path) -> bool {
    has_extension(path, "sdif") || has_extension(path, "sas")
}

pub fn analyze(input: &Path, output: &Path) -> Result<()> {
    ensure!(is_model(output), "cannot write {output:?}: a model's name ends in .sdif or .sas");
    let (sound, rate_hz) = read_sound(input)?;
    let (model, _) = sassafras_models::analyze(&sound, rate_hz).with_context(|| format!("cannot analyze {input:?}"))?;
    write(output, &if has_extension(output, "sas") { sas::write(&model) } else { sdif::write(&model) })
}

/// Plays a model into a WAV file. A model has its partials and its noise apart, so their levels are set here, and taken
/// out of `settings`.
pub fn play(path: &Path, settings: &mut Settings, output: &Path) -> Result<()> {
    let model = read_model(path)?;
    let [partials, noise] = [Setting::Partials, Setting::Noise].map(|layer| gain_of_db(settings.get(layer)));
    *settings = settings.with(Setting::Partials, 0.0).with(Setting::Noise, 0.0);
    let sound = sassafras_models::play(&model, partials, noise).with_context(|| format!("cannot play {path:?}"))?;
    let mut writer =
        Writer::create(output, Format { sample_rate_hz: model.rate_hz, channels: 1, encoding: Encoding::Float32 })?;
    writer.write(&[sound])?;
    writer.finish()
}

/// Draws a sound or a model.
pub fn inspect(input: &Path, output: &Path) -> Result<Summary> {
    ensure!(has_extension(output, "png"), "cannot write {output:?}: a picture's name ends in .png");
    let cannot = || format!("cannot inspect {input:?}");
    let given = is_model(input).then(|| read_model(input)).transpose()?;
    let (sound, rate_hz) = match &given {
        Some(model) => (sassafras_models::play(model, 1.0, 1.0).with_context(cannot)?, model.rate_hz),
        None => read_sound(input)?,
    };
    let (heard, survey) = sassafras_models::analyze(&sound, rate_hz).with_context(cannot)?;
    let model = given.unwrap_or(heard);
    let title = input.file_name().unwrap_or_default().to_string_lossy();
    let summary = survey.sum_up(&sound, &sassafras_models::play(&model, 1.0, 0.0)?);
    write(output, &sassafras_models::draw(&title, &sound, &model, &survey)?)?;
    Ok(summary)
}

pub(crate) fn read_model(path: &Path) -> Result<Model> {
    let read = || {
        ensure!(fs::metadata(path)?.len() <= LARGEST_FILE, "it is larger than 2 GiB");
        match fs::read(path)? {
            bytes if bytes.starts_with(b"SDIF") || has_extension(path, "sdif") => sdif::read(&bytes),
            bytes if bytes.starts_with(b"SASF") || has_extension(path, "sas") => sas::read(&bytes),
            _ => bail!("it is no model; `sassafras analyze` makes one of a sound"),
        }
    };
    read().with_context(|| format!("cannot read {path:?}"))
}

/// The mean of a file's channels, and its sample rate.
pub(crate) fn read_sound(path: &Path) -> Result<(Vec<f32>, u32)> {
    let mut reader = Reader::open(path)?;
    let rate_hz = reader.format().sample_rate_hz;
    let (mut sound, mut block) = (Vec::new(), Vec::new());
    let stated = reader.frames().unwrap_or(0) as f64;
    while reader.read(&mut block)? {
        let is_short = stated.max(sound.len() as f64) <= LONGEST_S * f64::from(rate_hz);
        ensure!(is_short, "{path:?} lasts more than {LONGEST_S} s, the most that a model holds; cut it shorter");
        sound.extend(
            (0..block[0].len()).map(|at| block.iter().map(|channel| channel[at]).sum::<f32>() / block.len() as f32),
        );
    }
    reader.warning().into_iter().for_each(|warning| eprintln!("sassafras: warning: {warning}"));
    Ok((sound, rate_hz))
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = AtomicFile::create(path).and_then(|mut file| {
        file.write_all(bytes)?;
        file.commit()
    });
    written.with_context(|| format!("cannot write {path:?}"))
}
