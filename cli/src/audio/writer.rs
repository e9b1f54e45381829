//! Writes a sound file of the kind that its name asks for, and measures what clips.

use std::io::{self, BufWriter, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::Format;
use super::dither::Dither;
use super::flac::Flac;
use super::pcm::{Pcm, Sink};
use super::source::is_standard;
use crate::atomic::AtomicFile;
use crate::metadata::{Losses, Metadata};

/// Just above full scale, so that the rounding of a full-scale input does not count as clipping.
const CLIP_LEVEL: f32 = 1.0001;

/// A WAV, AIFF or FLAC file in the making. Dropped before [`finish`](Self::finish), it leaves nothing behind.
pub struct Writer {
    path: PathBuf,
    format: Format,
    // Declared before `file`, so that its handle is closed before the file is removed.
    encoder: Encoder,
    /// None for standard output.
    file: Option<AtomicFile>,
    dither: Option<Dither>,
    clipped_samples: u64,
    peak: f32,
}

enum Encoder {
    Pcm(Pcm),
    Flac(Box<Flac>),
}

impl Writer {
    /// Begins a `.wav`, `.aiff` or `.flac` file, or for `-` a WAV stream on standard output. FLAC takes anything wider than
    /// 24 bits as 24-bit integers. Samples that do not fit 8 or 16 bits are dithered.
    pub fn create(path: &Path, format: Format) -> Result<Self> {
        Self::with_metadata(path, format, &Metadata::default(), &mut Losses::new())
    }

    /// The same, and notes what the file cannot hold.
    pub(crate) fn with_metadata(path: &Path, format: Format, metadata: &Metadata, losses: &mut Losses) -> Result<Self> {
        Self::begin(path, format, metadata, losses).with_context(|| cannot_write(path))
    }

    fn begin(path: &Path, mut format: Format, metadata: &Metadata, losses: &mut Losses) -> Result<Self> {
        let (is_aiff, is_flac) = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            _ if is_standard(path) => (false, false),
            Some("wav") => (false, false),
            Some("aiff" | "aif" | "aifc") => (true, false),
            Some("flac") => (false, true),
            _ => bail!("the output's name must end in .wav, .aiff or .flac"),
        };
        ensure!(format.channels > 0, "a sound needs a channel");
        ensure!(
            !is_standard(path) || !io::stdout().is_terminal(),
            "standard output is a terminal; pipe it into a program"
        );
        let file = (!is_standard(path)).then(|| AtomicFile::create(path)).transpose()?;
        let encoder = match file.as_ref().map(|file| file.as_file().try_clone()).transpose()? {
            Some(handle) if is_flac => {
                format.encoding = Flac::nearest(format.encoding);
                Encoder::Flac(Box::new(Flac::begin(handle, format, metadata.to_flac(format, losses))?))
            }
            handle => {
                let sink = handle
                    .map_or_else(|| Sink::Pipe(BufWriter::new(io::stdout())), |file| Sink::File(BufWriter::new(file)));
                let others = if is_aiff { metadata.to_aiff(format, losses) } else { metadata.to_wav(format, losses) };
                let mut pcm = Pcm { sink, format, is_aiff, speakers: metadata.speakers, others, data_bytes: 0 };
                pcm.write_header()?;
                Encoder::Pcm(pcm)
            }
        };
        let dither = Dither::new(format.encoding, format.channels);
        Ok(Self { path: path.to_owned(), format, encoder, file, dither, clipped_samples: 0, peak: 0.0 })
    }

    /// Appends a block: one slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let frames = block.first().map_or(0, |channel| channel.as_ref().len());
        let mut samples: Vec<_> =
            (0..frames).flat_map(|frame| block.iter().map(move |channel| channel.as_ref()[frame])).collect();
        self.peak = samples.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        if !self.format.encoding.is_float() {
            self.clipped_samples += samples.iter().filter(|sample| sample.abs() > CLIP_LEVEL).count() as u64;
        }
        self.dither.iter_mut().for_each(|dither| dither.add(&mut samples));
        let written = match &mut self.encoder {
            Encoder::Pcm(pcm) => pcm.write(&samples),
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
            Encoder::Pcm(pcm) => pcm.finish(),
            Encoder::Flac(flac) => flac.finish(),
        };
        finished.and_then(|()| self.file.map_or(Ok(()), AtomicFile::commit)).with_context(|| cannot_write(&self.path))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {path:?}")
}
