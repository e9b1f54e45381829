//! Streams a file through the engine, and removes the engine's latency.

use anyhow::{Context, Result};
use sassafras_engine::{MultichannelEngine, Setting, Settings, TimedMidi};

use crate::audio::Reader;
use crate::job::about_faults;
pub use crate::job::{Extras, Job, Report};
use crate::metadata::Change;
use crate::sidechain::Sidechain;
use crate::transfer::{Sink, transfer};

/// Writes the input as the engine plays it, in time with the input and of the same length and format.
pub fn render(job: &Job) -> Result<Report> {
    render_with(job, Extras::default())
}

/// As [`render`].
pub fn render_with(job: &Job, extras: Extras) -> Result<Report> {
    let Job { input, sidechain, settings, .. } = *job;
    let (edits, about_notes) = crate::notes::edits_for(input, extras.notes, settings)?;
    let change = Change::new(settings, 1.0, !edits.is_empty());
    // The engine's rounding, 130 dB down, would still change the last of 24 bits.
    let settings = &if change.is_neutral { settings.with(Setting::Bypass, 1.0) } else { *settings };
    let reader = Reader::open(input)?;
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
    // The engine goes with the closure, since the output may replace the sidechain too.
    transfer(job, extras, reader, change, move |read, write| {
        let mut block = Vec::new();
        while read(&mut block)? {
            report.dry_peak = block.iter().flatten().fold(report.dry_peak, |peak, sample| peak.max(sample.abs()));
            aligned.play(&mut block, write)?;
        }
        // Silence pushes out what the engine still holds.
        aligned.play(&mut vec![vec![0.0; latency_samples]; format.channels], write)?;
        report.warnings.extend(about_faults(aligned.engine.fault_count()));
        Ok(report)
    })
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
    fn play(&mut self, block: &mut [Vec<f32>], write: &mut Sink) -> Result<()> {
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
        write(&block.iter().map(|channel| &channel[skipped..]).collect::<Vec<_>>())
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
