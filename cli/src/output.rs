//! The file that a render writes: its limit of length, its progress and its report.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::audio::{Reader, Writer};
use crate::render::{Job, Report};

/// The longest output. At 384 kHz, FLAC cannot count to 50 hours.
pub const MOST_HOURS: f64 = 48.0;

pub(crate) struct Output<'a> {
    job: &'a Job<'a>,
    writer: Writer,
    sample_rate_hz: u32,
    frames: f64,
    expected_frames: Option<f64>,
}

impl<'a> Output<'a> {
    /// Begins an output `factor` times as long as the input, unless that is known to be too long.
    pub fn create(job: &'a Job, reader: &Reader, factor: f64) -> Result<Self> {
        let format = reader.format();
        let expected_frames = reader.frames().map(|frames| frames as f64 * factor);
        check_length(job.input, expected_frames.unwrap_or(0.0), format.sample_rate_hz)?;
        let writer = Writer::create(job.output, format)?;
        Ok(Self { job, writer, sample_rate_hz: format.sample_rate_hz, frames: 0.0, expected_frames })
    }

    pub fn write(&mut self, block: &[&[f32]]) -> Result<()> {
        self.frames += block[0].len() as f64;
        check_length(self.job.input, self.frames, self.sample_rate_hz)?;
        (self.job.progress)(self.expected_frames.map_or(0.0, |expected| (self.frames / expected).min(1.0)));
        self.writer.write(block)
    }

    /// Completes the file, and adds its levels to the report.
    pub fn finish(self, report: Report) -> Result<Report> {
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
