//! The file of `--sidechain`, at the input's rate and with its channels.

use std::path::Path;

use anyhow::{Context, Result, ensure};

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
        ensure!((1..=2).contains(&channels), "{CONTEXT}: {path:?} has {channels} channels; use a mono or stereo file");
        Ok(Self { file, block: vec![Vec::new(); channels], given: 0 })
    }

    /// What a user should know about the file that has just been opened.
    pub fn warning(&self) -> Option<String> {
        self.file.warning().map(|warning| format!("{CONTEXT}: {warning}"))
    }

    /// Fills one or two channels of the same length. Mono goes to both of two, and stereo is averaged into one.
    pub fn fill(&mut self, channels: &mut [&mut [f32]]) -> Result<()> {
        for index in 0..channels[0].len() {
            if self.given == self.block[0].len() {
                (self.block, self.given) = (self.file.read().context(CONTEXT)?, 0);
            }
            let (left, right) = (self.block[0][self.given], self.block[self.block.len() - 1][self.given]);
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
