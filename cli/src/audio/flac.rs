//! Encodes FLAC.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};

use super::{Encoding, Format};

pub struct Flac {
    encoder: FlacSampleWriter<Shared>,
    file: Shared,
    encoding: Encoding,
    is_empty: bool,
}

impl Flac {
    /// The nearest encoding that every FLAC decoder reads.
    pub fn nearest(encoding: Encoding) -> Encoding {
        if encoding.bytes() > 3 { Encoding::Int24 } else { encoding }
    }

    pub fn begin(file: File, format: Format, options: Options) -> Result<Self> {
        ensure!(format.channels <= 8, "a FLAC file holds at most 8 channels; write a .wav file");
        let file = Shared(Arc::new(Mutex::new(BufWriter::new(file))));
        let (bits, channels) = (8 * format.encoding.bytes() as u32, format.channels.try_into()?);
        let encoder = FlacSampleWriter::new(file.clone(), options, format.sample_rate_hz, bits, channels, None)?;
        Ok(Self { encoder, file, encoding: format.encoding, is_empty: true })
    }

    pub fn write(&mut self, interleaved: &[f32]) -> Result<()> {
        self.is_empty &= interleaved.is_empty();
        let integers: Vec<_> = interleaved.iter().map(|&sample| self.encoding.quantize(sample) as i32).collect();
        Ok(self.encoder.write(&integers)?)
    }

    pub fn finish(mut self) -> Result<()> {
        ensure!(!self.is_empty, "a FLAC file needs at least one sample; write a .wav file");
        self.encoder.finalize()?;
        Ok(self.file.flush()?)
    }
}

/// The encoder never gives its file back, and a buffer that is only dropped hides the error of its last write.
#[derive(Clone)]
struct Shared(Arc<Mutex<BufWriter<File>>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, BufWriter<File>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lock().flush()
    }
}

impl Seek for Shared {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.lock().seek(position)
    }
}
