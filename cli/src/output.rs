//! The file that a render writes: its limit of length, its tags and its report.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::audio::{Format, Reader, Writer};
use crate::job::{Job, Report};
use crate::metadata::{Change, Losses, Metadata};

/// The longest output. At 384 kHz, FLAC cannot count to 50 hours.
pub const MOST_HOURS: f64 = 48.0;

pub(crate) struct Output<'a> {
    job: &'a Job<'a>,
    writer: Writer,
    sample_rate_hz: u32,
    frames: f64,
    losses: Losses,
}

impl<'a> Output<'a> {
    /// Begins the output of a changed input, unless that is known to be too long.
    pub fn create(job: &'a Job, reader: &Reader, change: Change) -> Result<Self> {
        let frames = reader.frames().unwrap_or(0) as f64 * change.factor;
        Self::with_metadata(job, reader.format(), frames, &reader.metadata().after(change))
    }

    /// Begins one of about so many frames.
    pub fn with_metadata(job: &'a Job, format: Format, frames: f64, metadata: &Metadata) -> Result<Self> {
        check_length(job.input, frames, format.sample_rate_hz)?;
        let mut losses = metadata.losses.clone();
        let writer = Writer::with_metadata(job.output, format, metadata, &mut losses)?;
        Ok(Self { job, writer, sample_rate_hz: format.sample_rate_hz, frames: 0.0, losses })
    }

    /// Takes a reader that has reached its end, and closes it: the output may replace the input, which some systems refuse
    /// while that is open.
    pub fn close(&mut self, reader: Reader) {
        self.losses.extend(reader.has_late_chunks().then(|| "what follows the sound in a pipe".into()));
    }

    pub fn write(&mut self, block: &[&[f32]]) -> Result<()> {
        self.frames += block[0].len() as f64;
        check_length(self.job.input, self.frames, self.sample_rate_hz)?;
        self.writer.write(block)
    }

    /// Completes the file, and adds its levels and its losses to the report.
    pub fn finish(self, mut report: Report) -> Result<Report> {
        if !self.losses.is_empty() {
            let (Job { input, output, .. }, losses) = (self.job, Vec::from_iter(self.losses).join("; "));
            report.warnings.push(format!("{output:?} does not keep this of {input:?}: {losses}"));
        }
        let report = Report { clipped_samples: self.writer.clipped_samples(), peak: self.writer.peak(), ..report };
        self.writer.finish()?;
        Ok(report)
    }
}

fn check_length(input: &Path, frames: f64, sample_rate_hz: u32) -> Result<()> {
    let hours = frames / f64::from(sample_rate_hz) / 3600.0;
    ensure!(
        hours <= MOST_HOURS,
        "{input:?} would give {hours:.1} hours of sound, and the limit is {MOST_HOURS} hours; render it in parts"
    );
    Ok(())
}
