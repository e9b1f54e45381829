//! Streams a file through the engine, and removes the engine's latency.

use std::path::Path;

use anyhow::{Context, Result};
use sassafras_engine::{DECLARATIONS, MultichannelEngine, Note, Scala, Setting, Settings, TimedMidi};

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
    /// In the order of time.
    pub midi: &'a [TimedMidi],
    /// The input's beats a minute. In a stretch, what is locked to them follows the new tempo.
    pub tempo_bpm: Option<f64>,
    /// The notes whose edits apply.
    pub notes: &'a [Note],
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
    let (edits, about_notes) = crate::notes::edits_for(input, extras.notes, settings)?;
    let settings =
        &if is_neutral(settings) && edits.is_empty() { settings.with(Setting::Bypass, 1.0) } else { *settings };
    let mut reader = Reader::open(input)?;
    let format = reader.format();
    let mut engine = MultichannelEngine::new(format.sample_rate_hz as f32, format.channels)
        .with_context(|| format!("cannot process {input:?}"))?;
    engine.set_scala(extras.scala);
    if !edits.is_empty() {
        engine.set_note_edits(edits);
    }
    let sidechain = sidechain.map(|path| Sidechain::open(path, format)).transpose()?;
    let warnings = reader
        .warning()
        .into_iter()
        .chain(sidechain.as_ref().and_then(Sidechain::warning))
        .chain(about_notes)
        .collect();
    let mut report = Report { warnings, ..Report::default() };
    let latency_samples = engine.latency_samples(settings);
    let (midi, rate_hz) = (extras.midi, f64::from(format.sample_rate_hz));
    let mut aligned =
        Aligned { engine, sidechain, settings, midi, rate_hz, position: 0, samples_to_skip: latency_samples };
    let mut writer = Output::create(job, &reader, 1.0)?;

    let mut block = Vec::new();
    while reader.read(&mut block)? {
        report.dry_peak = block.iter().flatten().fold(report.dry_peak, |peak, sample| peak.max(sample.abs()));
        aligned.play(&mut block, &mut writer)?;
        (job.progress)(reader.progress());
    }
    writer.close(reader);
    // Silence pushes out what the engine still holds.
    aligned.play(&mut vec![vec![0.0; latency_samples]; format.channels], &mut writer)?;
    report.warnings.extend(about_faults(aligned.engine.fault_count()));
    // The output may replace the sidechain too.
    drop(aligned);

    writer.finish(report)
}

/// For a render in which the engine's guard has had to act.
pub(crate) fn about_faults(count: u32) -> Option<String> {
    (count > 0).then(|| format!("an internal error made Sassafras start afresh in {count} places; check the output"))
}

/// Whether the settings change nothing. The engine's rounding, 130 dB down, would still change the last of 24 bits.
fn is_neutral(settings: &Settings) -> bool {
    DECLARATIONS
        .iter()
        .all(|parameter| settings.get(parameter.setting) == parameter.default || !parameter.is_automatable())
}

/// The engine without the first samples of its output, which come before the input's start.
struct Aligned<'a> {
    engine: MultichannelEngine,
    sidechain: Option<Sidechain>,
    settings: &'a Settings,
    /// The messages that are yet to come.
    midi: &'a [TimedMidi],
    rate_hz: f64,
    position: u64,
    samples_to_skip: usize,
}

impl Aligned<'_> {
    fn play(&mut self, block: &mut [Vec<f32>], writer: &mut Output) -> Result<()> {
        let (length, mut side) = (block[0].len(), Vec::new());
        if let Some(sidechain) = &mut self.sidechain {
            side = vec![vec![0.0; length]; block.len().min(2)];
            sidechain.fill(&mut side.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
        }
        let mut done = 0;
        while done < length {
            let part = done..done + self.send_midi().min((length - done) as u64) as usize;
            let mut channels: Vec<_> = block.iter_mut().map(|channel| &mut channel[part.clone()]).collect();
            let side: Vec<_> = side.iter().map(|channel| &channel[part.clone()]).collect();
            self.engine.process(&mut channels, &side, self.settings);
            (done, self.position) = (part.end, self.position + part.len() as u64);
        }
        let skipped = self.samples_to_skip.min(length);
        self.samples_to_skip -= skipped;
        writer.write(&block.iter().map(|channel| &channel[skipped..]).collect::<Vec<_>>())
    }

    /// Sends the messages that are due, and gives the samples until the next.
    fn send_midi(&mut self) -> u64 {
        while let [next, later @ ..] = self.midi {
            match ((next.time_s * self.rate_hz).round() as u64).saturating_sub(self.position) {
                0 => self.engine.receive_on(next.channel, next.message),
                wait => return wait,
            }
            self.midi = later;
        }
        u64::MAX
    }
}
