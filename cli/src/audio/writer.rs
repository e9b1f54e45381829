//! Writes a sound file of the kind that its name asks for, and measures what clips.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Format;
use super::flac::Flac;
use super::wav::Wav;
use crate::atomic::AtomicFile;

/// Just above full scale, so that the rounding of a full-scale input does not count as clipping.
const CLIP_LEVEL: f32 = 1.0001;

/// A WAV or FLAC file in the making. Dropped before [`finish`](Self::finish), it leaves nothing behind.
pub struct Writer {
    path: PathBuf,
    format: Format,
    // Declared before `file`, so that its handle is closed before the file is removed.
    encoder: Encoder,
    file: AtomicFile,
    clipped_samples: u64,
    peak: f32,
}

enum Encoder {
    Wav(Wav),
    Flac(Box<Flac>),
}

impl Writer {
    /// Begins a `.wav` or `.flac` file. FLAC takes anything wider than 24 bits as 24-bit integers.
    pub fn create(path: &Path, format: Format) -> Result<Self> {
        Self::begin(path, format).with_context(|| cannot_write(path))
    }

    fn begin(path: &Path, mut format: Format) -> Result<Self> {
        let ends_in = |name: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name));
        ensure!(ends_in("wav") || ends_in("flac"), "the output's name must end in .wav or .flac");
        let file = AtomicFile::create(path)?;
        let handle = file.as_file().try_clone()?;
        let encoder = if ends_in("flac") {
            format.encoding = Flac::nearest(format.encoding);
            Encoder::Flac(Box::new(Flac::begin(handle, format)?))
        } else {
            Encoder::Wav(Wav::begin(handle, format)?)
        };
        Ok(Self { path: path.to_owned(), format, encoder, file, clipped_samples: 0, peak: 0.0 })
    }

    /// Appends a block: one slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let frames = block.first().map_or(0, |channel| channel.as_ref().len());
        let samples: Vec<_> =
            (0..frames).flat_map(|frame| block.iter().map(move |channel| channel.as_ref()[frame])).collect();
        self.peak = samples.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        if !self.format.encoding.is_float() {
            self.clipped_samples += samples.iter().filter(|sample| sample.abs() > CLIP_LEVEL).count() as u64;
        }
        let written = match &mut self.encoder {
            Encoder::Wav(wav) => wav.write(&samples).map_err(Into::into),
            Encoder::Flac(flac) => flac.write(&samples),
        };
        written.with_context(|| cannot_write(&self.path))
    }

    /// How many samples so far were too loud for an integer encoding.
    pub fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }

    /// The largest magnitude so far, before clipping.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Completes the file and gives it its name, in place of any file that has it.
    pub fn finish(self) -> Result<()> {
        let finished = match self.encoder {
            Encoder::Wav(wav) => wav.finish().map_err(Into::into),
            Encoder::Flac(flac) => flac.finish(),
        };
        finished.and_then(|()| self.file.commit()).with_context(|| cannot_write(&self.path))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {path:?}")
}
