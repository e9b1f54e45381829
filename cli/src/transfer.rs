//! A sound's way from its reader, through some processing, into its output. It streams, unless it has a loop to keep seamless.

use anyhow::Result;
use sassafras_engine::Setting;

use crate::audio::Reader;
use crate::job::{Extras, Job, Report};
use crate::metadata::Change;
use crate::output::Output;
use crate::seam::Seam;

/// A sound with a loop is held whole, if it has at most so many samples in all channels: ten minutes of stereo.
const MOST_SAMPLES: f64 = 6e7;
const BLOCK: usize = 4096;

/// Replaces a block with the next, or says that there is none.
pub type Tap<'a> = dyn FnMut(&mut Vec<Vec<f32>>) -> Result<bool> + 'a;
pub type Sink<'a> = dyn FnMut(&[&[f32]]) -> Result<()> + 'a;

pub fn transfer(
    job: &Job,
    extras: Extras,
    mut reader: Reader,
    change: Change,
    process: impl FnOnce(&mut Tap, &mut Sink) -> Result<Report>,
) -> Result<Report> {
    let (mut output, format, frames) =
        (Output::create(job, &reader, change)?, reader.format(), reader.frames().unwrap_or(0));
    let is_held = frames as f64 * format.channels as f64 * change.factor.max(1.0) <= MOST_SAMPLES;
    let span = reader.metadata().first_loop(frames).filter(|_| !change.is_neutral);
    let can_repeat = is_held && is_timeless(job, extras);
    let warning =
        (span.is_some() && !can_repeat).then(|| format!("the loop in {:?} may click at its joint", job.output));

    let mut report = match span.filter(|_| can_repeat) {
        None => {
            let mut read =
                |block: &mut Vec<Vec<f32>>| reader.read(block).inspect(|_| (job.progress)(reader.progress()));
            process(&mut read, &mut |block| output.write(block))?
        }
        Some(span) => {
            let mut sound = reader.read_rest()?;
            let seam = Seam::new(&sound, span.start as usize..span.end as usize, format.sample_rate_hz);
            seam.iter().for_each(|seam| seam.repeat(&mut sound));
            let (mut starts, mut played) = ((0..sound[0].len()).step_by(BLOCK), vec![Vec::new(); format.channels]);
            let mut read = |block: &mut Vec<Vec<f32>>| {
                let Some(start) = starts.next() else { return Ok(false) };
                (job.progress)(start as f64 / sound[0].len() as f64);
                *block = blocks_at(&sound, start).map(<[f32]>::to_vec).collect();
                Ok(true)
            };
            let report = process(&mut read, &mut |block| {
                played.iter_mut().zip(block).for_each(|(whole, part)| whole.extend_from_slice(part));
                Ok(())
            })?;
            seam.iter().for_each(|seam| seam.close(&mut played, change.factor));
            (0..played[0].len())
                .step_by(BLOCK)
                .try_for_each(|start| output.write(&Vec::from_iter(blocks_at(&played, start))))?;
            report
        }
    };
    report.warnings.extend(warning);
    output.close(reader);
    output.finish(report)
}

fn blocks_at(sound: &[Vec<f32>], start: usize) -> impl Iterator<Item = &[f32]> {
    sound.iter().map(move |channel| &channel[start..channel.len().min(start + BLOCK)])
}

/// Whether a passage would be treated alike at any time, so that it can be played twice.
fn is_timeless(job: &Job, extras: Extras) -> bool {
    let is_live = job.settings.get(Setting::Speed) == 100.0 && !job.settings.is_on(Setting::Freeze);
    is_live && job.sidechain.is_none() && extras.midi.is_empty() && extras.notes.is_empty()
}
