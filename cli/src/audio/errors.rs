//! What a user is told of a file that cannot be read.

use std::fmt::Display;

pub const READABLE: &str = "use a WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg Vorbis or Opus file";
pub const DAMAGED: &str = "its header is damaged or cut short; save or copy it again";

pub fn damaged(error: impl Display) -> anyhow::Error {
    anyhow::anyhow!("it is damaged or cut short ({error}); save or copy it again")
}
