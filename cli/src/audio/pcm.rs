//! Encodes plain samples, as WAV or AIFF.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Stdout, Write};

use anyhow::{Result, ensure};

use super::speakers::Speakers;
use super::{Encoding, Format, aiff, wav};

pub enum Sink {
    File(BufWriter<File>),
    /// Its header is written once, without a length.
    Pipe(BufWriter<Stdout>),
}

impl Sink {
    fn stream(&mut self) -> &mut dyn Write {
        match self {
            Self::File(file) => file,
            Self::Pipe(pipe) => pipe,
        }
    }
}

pub struct Pcm {
    pub sink: Sink,
    pub format: Format,
    pub is_aiff: bool,
    pub speakers: Speakers,
    /// The chunks that go before the sound.
    pub others: Vec<u8>,
    pub data_bytes: u64,
}

impl Pcm {
    pub fn write_header(&mut self) -> Result<()> {
        let header = match &mut self.sink {
            Sink::Pipe(_) => wav::header(self.format, self.speakers, &self.others, None),
            Sink::File(_) if self.is_aiff => aiff::header(self.format, &self.others, self.data_bytes)?,
            Sink::File(_) => wav::header(self.format, self.speakers, &self.others, Some(self.data_bytes)),
        };
        Ok(self.sink.stream().write_all(&header)?)
    }

    pub fn write(&mut self, interleaved: &[f32]) -> Result<()> {
        let (encoding, mut bytes) = (self.format.encoding, Vec::with_capacity(interleaved.len() * 8));
        for &sample in interleaved {
            let mut coded = match encoding {
                // Only WAV's bytes are unsigned.
                Encoding::Int8 if !self.is_aiff => (encoding.quantize(sample) + 128).to_le_bytes(),
                Encoding::Float32 => u64::from(sample.to_bits()).to_le_bytes(),
                Encoding::Float64 => f64::from(sample).to_le_bytes(),
                _ => encoding.quantize(sample).to_le_bytes(),
            };
            if self.is_aiff {
                coded[..encoding.bytes()].reverse();
            }
            bytes.extend_from_slice(&coded[..encoding.bytes()]);
        }
        self.data_bytes += bytes.len() as u64;
        ensure!(
            !self.is_aiff || self.data_bytes < 1 << 32,
            "an AIFF file holds at most 4 GB; write a .wav or .flac file"
        );
        Ok(self.sink.stream().write_all(&bytes)?)
    }

    pub fn finish(mut self) -> Result<()> {
        if let Sink::File(file) = &mut self.sink {
            file.write_all(&[0][..(self.data_bytes % 2) as usize])?;
            file.rewind()?;
            self.write_header()?;
        }
        Ok(self.sink.stream().flush()?)
    }
}

/// Whether an error is only that the program after this one has stopped reading.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
