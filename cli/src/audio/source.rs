//! The bytes of a file or of a pipe.

use std::fs::File;
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

/// The most that comes before a pipe's sound, and the most of a file's tags and other chunks that is held.
pub const MOST_HEADER_BYTES: u64 = 64 << 20;

pub type Stream = Box<dyn Read + Send + Sync>;

pub enum Source {
    File {
        file: File,
        length: u64,
    },
    /// With all that has been read from it.
    Pipe {
        pipe: Stream,
        start: Vec<u8>,
    },
}

/// Whether a name stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            ensure!(!io::IsTerminal::is_terminal(&io::stdin()), "standard input is a terminal; pipe a sound into it");
            return Ok(Self::Pipe { pipe: Box::new(io::stdin()), start: Vec::new() });
        }
        let file = File::open(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("there is no such file; check the path"),
            _ => error.into(),
        })?;
        Ok(match file.metadata().ok().filter(|metadata| metadata.is_file()) {
            Some(metadata) => Self::File { file, length: metadata.len() },
            None => Self::Pipe { pipe: Box::new(file), start: Vec::new() },
        })
    }

    /// A pipe has none.
    pub fn length(&self) -> Option<u64> {
        if let Self::File { length, .. } = self { Some(*length) } else { None }
    }

    /// Another handle, which shares this one's position.
    pub fn file(&self) -> Option<File> {
        if let Self::File { file, .. } = self { file.try_clone().ok() } else { None }
    }

    /// Up to `count` bytes.
    pub fn read_at(&mut self, position: u64, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self {
            Self::File { file, length } => {
                file.seek(SeekFrom::Start(position.min(*length)))?;
                file.take(count).read_to_end(&mut bytes)?;
            }
            Self::Pipe { pipe, start } => {
                let end = position.saturating_add(count);
                ensure!(end <= MOST_HEADER_BYTES, "its header claims more than 64 MiB, the limit for a pipe");
                pipe.take(end.saturating_sub(start.len() as u64)).read_to_end(start)?;
                bytes.extend(start.iter().take(end as usize).skip(position as usize));
            }
        }
        Ok(bytes)
    }

    /// Up to `count` bytes, from a position that a pipe has reached.
    pub fn into_stream(self, position: u64, count: u64) -> Result<Stream> {
        let stream: Stream = match self {
            Self::File { mut file, length } => {
                file.seek(SeekFrom::Start(position.min(length)))?;
                Box::new(file)
            }
            Self::Pipe { pipe, mut start } => {
                Box::new(Cursor::new(start.split_off(start.len().min(position as usize))).chain(pipe))
            }
        };
        Ok(Box::new(BufReader::with_capacity(1 << 16, stream.take(count))))
    }
}
