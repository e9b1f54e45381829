//! `key`: the likeliest key and tuning of a file, which streams through the analysis.

use std::path::Path;

use anyhow::{Context, Result};
use sassafras_engine::{FrameReader, KeyFinder, KeyGuess};

use crate::audio::Reader;

pub fn find_key(input: &Path) -> Result<KeyGuess> {
    let mut reader = Reader::open(input)?;
    reader.warning().into_iter().for_each(|warning| eprintln!("sassafras: warning: {warning}"));
    let (rate_hz, mut block, mut outcome) = (reader.format().sample_rate_hz as f32, Vec::new(), Ok(true));
    let blocks = std::iter::from_fn(|| {
        outcome = reader.read(&mut block);
        let mean = |at: usize| block.iter().map(|channel| channel[at]).sum::<f32>() / block.len() as f32;
        matches!(outcome, Ok(true)).then(|| (0..block[0].len()).map(mean).collect::<Vec<_>>())
    });
    let mut frames =
        FrameReader::new(rate_hz, blocks.flatten().fuse()).with_context(|| format!("cannot process {input:?}"))?;
    let (mut finder, step_s) = (KeyFinder::default(), frames.step_s() as f32);
    while let Some(frame) = frames.next_frame() {
        finder.hear(frame, step_s);
    }
    drop(frames);
    outcome?;
    finder.guess().with_context(|| format!("cannot find the key of {input:?}: it holds no notes"))
}
