//! Writes a WAV file under a temporary name, and renames it once it is whole.
//!
//! The header is written here because `hound` has no 64-bit floats.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use super::{Encoding, Format};

/// RIFF counts bytes in 32 bits; this leaves room for the header.
const MAX_DATA_BYTES: u64 = u32::MAX as u64 - 64;

/// A WAV file in the making. Dropped before [`finish`](Self::finish), it leaves nothing behind.
pub struct Writer {
    path: PathBuf,
    format: Format,
    // Declared before `temporary`, so that it is closed before it is removed.
    file: BufWriter<File>,
    temporary: TempPath,
    data_bytes: u64,
    clipped_samples: u64,
}

impl Writer {
    pub fn create(path: &Path, format: Format) -> Result<Self> {
        Self::begin(path, format).with_context(|| cannot_write(path))
    }

    fn begin(path: &Path, format: Format) -> Result<Self> {
        let is_wav = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        ensure!(is_wav, "the output is a WAV file, so its name must end in .wav");
        ensure!(!path.is_dir(), "it is a folder; name a file");
        // A rename is atomic only within one file system, so the temporary file lies beside the final one.
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {folder:?}; create it first");
        // `create_new` gives the usual permissions, where a temporary file's are private.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".sassafras-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        let mut file = BufWriter::new(file);
        file.write_all(&header(format, 0))?;
        Ok(Self { path: path.to_owned(), format, file, temporary, data_bytes: 0, clipped_samples: 0 })
    }

    /// Appends a block: one slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        self.append(block).with_context(|| cannot_write(&self.path))
    }

    fn append(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let frames = block.first().map_or(0, |channel| channel.as_ref().len());
        let width = self.format.encoding.bytes();
        self.data_bytes += (frames * block.len() * width) as u64;
        ensure!(self.data_bytes <= MAX_DATA_BYTES, "a WAV file holds at most 4 GB; render the sound in parts");
        for frame in 0..frames {
            for channel in block {
                let sample = channel.as_ref()[frame];
                self.clipped_samples += u64::from(!self.format.encoding.is_float() && sample.abs() > CLIP_LEVEL);
                self.file.write_all(&encode(sample, self.format.encoding)[..width])?;
            }
        }
        Ok(())
    }

    /// How many samples so far were too loud for an integer encoding.
    pub fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }

    /// Completes the file and gives it its name, in place of any file that has it.
    pub fn finish(self) -> Result<()> {
        let context = cannot_write(&self.path);
        self.complete().context(context)
    }

    fn complete(mut self) -> Result<()> {
        if self.data_bytes % 2 == 1 {
            self.file.write_all(&[0])?;
        }
        self.file.rewind()?;
        self.file.write_all(&header(self.format, self.data_bytes as u32))?;
        self.file.into_inner()?.sync_all()?;
        Ok(self.temporary.persist(&self.path).map_err(|failure| failure.error)?)
    }
}

/// Just above full scale, so that the rounding of a full-scale input does not count as clipping.
const CLIP_LEVEL: f32 = 1.0001;

fn cannot_write(path: &Path) -> String {
    format!("cannot write {path:?}")
}

/// A sample in little-endian order, of which the encoding's width counts.
fn encode(sample: f32, encoding: Encoding) -> [u8; 8] {
    let integer = || {
        let full_scale = (1_u64 << (8 * encoding.bytes() - 1)) as f64;
        (f64::from(sample) * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i64
    };
    match encoding {
        Encoding::Int8 => (integer() + 128).to_le_bytes(),
        Encoding::Int16 | Encoding::Int24 | Encoding::Int32 => integer().to_le_bytes(),
        Encoding::Float32 => u64::from(sample.to_bits()).to_le_bytes(),
        Encoding::Float64 => f64::from(sample).to_le_bytes(),
    }
}

/// All that comes before the samples. Floats need an extension size and a `fact` chunk too.
fn header(format: Format, data_bytes: u32) -> Vec<u8> {
    let chunk = |id: &[u8; 4], size: u32, body: &[u8]| [id, &size.to_le_bytes(), body].concat();
    let is_float = format.encoding.is_float();
    let frame_bytes = (format.channels * format.encoding.bytes()) as u32;
    let description = [
        &(if is_float { 3_u16 } else { 1 }).to_le_bytes()[..],
        &(format.channels as u16).to_le_bytes(),
        &format.sample_rate_hz.to_le_bytes(),
        &(format.sample_rate_hz * frame_bytes).to_le_bytes(),
        &(frame_bytes as u16).to_le_bytes(),
        &(8 * format.encoding.bytes() as u16).to_le_bytes(),
        if is_float { &[0, 0] } else { &[] },
    ]
    .concat();
    let body = [
        b"WAVE".to_vec(),
        chunk(b"fmt ", description.len() as u32, &description),
        if is_float { chunk(b"fact", 4, &(data_bytes / frame_bytes).to_le_bytes()) } else { Vec::new() },
        chunk(b"data", data_bytes, &[]),
    ]
    .concat();
    chunk(b"RIFF", body.len() as u32 + data_bytes.next_multiple_of(2), &body)
}
