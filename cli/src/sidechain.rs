//! The file of `--sidechain`, at the input's rate and with its channels.

use std::path::Path;
use std::sync::mpsc::{Receiver, channel};

use anyhow::{Context, Result};

use sassafras_engine::SidechainReader;

use crate::audio::{Format, Resampled};

const CONTEXT: &str = "--sidechain";

/// A sidechain that gives as many samples as it is asked for. After the file's end they are silence.
pub struct Sidechain {
    file: Resampled,
    /// The newest block, and how much of it has been given.
    block: Vec<Vec<f32>>,
    given: usize,
}

impl Sidechain {
    /// Opens the sidechain for an input of this format.
    pub fn open(path: &Path, input: Format) -> Result<Self> {
        let file = Resampled::open(path, input.sample_rate_hz).context(CONTEXT)?;
        let channels = file.channels();
        Ok(Self { file, block: vec![Vec::new(); channels], given: 0 })
    }

    /// What a user should know about the file that has just been opened.
    pub fn warning(&self) -> Option<String> {
        self.file.warning().map(|warning| format!("{CONTEXT}: {warning}"))
    }

    /// As the engine reads it. That cannot fail, so an error waits in the receiver.
    pub(crate) fn into_reader(mut self) -> (SidechainReader, Receiver<anyhow::Error>) {
        let (failures, failure) = channel();
        (Box::new(move |channels| _ = self.fill(channels).map_err(|error| failures.send(error))), failure)
    }

    /// Fills one or two channels of the same length. Mono goes to both of two. Stereo is averaged into one, and so are more
    /// channels than two.
    pub fn fill(&mut self, channels: &mut [&mut [f32]]) -> Result<()> {
        for index in 0..channels[0].len() {
            if self.given == self.block[0].len() {
                (self.block, self.given) = (self.file.read().context(CONTEXT)?, 0);
            }
            let (left, right) = match &self.block[..] {
                [left, right] => (left[self.given], right[self.given]),
                all => [all.iter().map(|channel| channel[self.given]).sum::<f32>() / all.len() as f32; 2].into(),
            };
            self.given += 1;
            if let [first, second] = channels {
                (first[index], second[index]) = (left, right);
            } else {
                channels[0][index] = 0.5 * (left + right);
            }
        }
        Ok(())
    }
}
