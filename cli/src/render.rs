//! Streams a file through the engine, and removes the engine's latency.

use std::path::Path;

use anyhow::{Context, Result};
use sassafras_engine::{Engine, Scala, Settings};

use crate::audio::Reader;
use crate::output::Output;
use crate::sidechain::Sidechain;

/// One file to render.
pub struct Job<'a> {
    pub input: &'a Path,
    pub sidechain: Option<&'a Path>,
    pub output: &'a Path,
    pub settings: &'a Settings,
    /// Is told how much is done, from 0 to 1.
    pub progress: &'a dyn Fn(f64),
}

/// What a render takes besides.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Extras<'a> {
    /// The scale that replaces Scale.
    pub scala: Option<&'a Scala>,
}

/// What a finished render has to tell.
#[derive(Default)]
pub struct Report {
    /// Samples that were too loud for the output's integer encoding.
    pub clipped_samples: u64,
    /// The output's largest magnitude, before clipping.
    pub peak: f32,
    /// The input's largest magnitude, where Mix can let it through.
    pub dry_peak: f32,
    /// About the files that were read.
    pub warnings: Vec<String>,
}

/// Writes the input as the engine plays it, in time with the input and of the same length and format.
pub fn render(job: &Job) -> Result<Report> {
    render_with(job, Extras::default())
}

/// As [`render`].
pub fn render_with(job: &Job, extras: Extras) -> Result<Report> {
    let Job { input, sidechain, settings, .. } = *job;
    let mut reader = Reader::open(input)?;
    let format = reader.format();
    let mut engine = Engine::new(format.sample_rate_hz as f32, format.channels)
        .with_context(|| format!("cannot process {input:?}"))?;
    engine.set_scala(extras.scala);
    let sidechain = sidechain.map(|path| Sidechain::open(path, format)).transpose()?;
    let warnings = reader.warning().into_iter().chain(sidechain.as_ref().and_then(Sidechain::warning)).collect();
    let mut report = Report { warnings, ..Report::default() };
    let latency_samples = engine.latency_samples(settings.mode());
    let mut aligned = Aligned { engine, sidechain, settings, samples_to_skip: latency_samples };
    let mut writer = Output::create(job, &reader, 1.0)?;

    let mut block = Vec::new();
    while reader.read(&mut block)? {
        report.dry_peak = block.iter().flatten().fold(report.dry_peak, |peak, sample| peak.max(sample.abs()));
        aligned.play(&mut block, &mut writer)?;
    }
    // The output may replace the input, which some systems refuse while it is open.
    drop(reader);
    // Silence pushes out what the engine still holds.
    aligned.play(&mut vec![vec![0.0; latency_samples]; format.channels], &mut writer)?;
    // It may replace the sidechain too.
    drop(aligned);

    writer.finish(report)
}

/// The engine without the first samples of its output, which come before the input's start.
struct Aligned<'a> {
    engine: Engine,
    sidechain: Option<Sidechain>,
    settings: &'a Settings,
    samples_to_skip: usize,
}

impl Aligned<'_> {
    fn play(&mut self, block: &mut [Vec<f32>], writer: &mut Output) -> Result<()> {
        let mut channels: Vec<_> = block.iter_mut().map(Vec::as_mut_slice).collect();
        let mut side = Vec::new();
        if let Some(sidechain) = &mut self.sidechain {
            side = vec![vec![0.0; channels[0].len()]; channels.len()];
            sidechain.fill(&mut side.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
        }
        let side: Vec<_> = side.iter().map(Vec::as_slice).collect();
        self.engine.process_with_sidechain(&mut channels, &side, self.settings);
        let skipped = self.samples_to_skip.min(channels[0].len());
        self.samples_to_skip -= skipped;
        writer.write(&channels.iter().map(|channel| &channel[skipped..]).collect::<Vec<_>>())
    }
}
