//! The chunks of a CAF file.
//!
//! `symphonia` guesses its speakers, ignores its encoder's delay, and refuses the size of -1 that a recorder leaves. So it gets
//! only those files whose packets differ in size.

use anyhow::{Context, Result, ensure};

use super::chunks::{Chunk, Form, Layout};
use super::errors::DAMAGED;
use super::source::{MOST_HEADER_BYTES, Source};
use super::trim::Trim;

const MOST_CHUNKS: usize = 4096;
/// Of a packet table, only its head is needed.
const TABLE_HEAD_BYTES: u64 = 24;

/// None for a file of another kind.
pub fn survey(source: &mut Source) -> Result<Option<Layout>> {
    if source.read_at(0, 4)? != b"caff" {
        return Ok(None);
    }
    let (mut layout, mut position, mut room) = (Layout::empty(Form::Caf), 8_u64, MOST_HEADER_BYTES);
    for _ in 0..MOST_CHUNKS {
        let head = source.read_at(position, 12)?;
        let Some((id, size)) = head.first_chunk::<4>().copied().zip(Form::Caf.field(&head, 4, 8)) else { break };
        let (body, left) = (position + 12, source.length().map(|length| length.saturating_sub(position + 12)));
        let is_whole = size <= left.unwrap_or(u64::MAX - 1);
        match &id {
            b"data" => {
                // The sound follows a count of edits. A size of -1 rightly says that it goes on to the end.
                (layout.start, layout.is_unfinished) = (body + 4, !is_whole && size != u64::MAX);
                layout.bytes = if is_whole { Some(size) } else { left }.map(|size| size.saturating_sub(4));
                if left.is_none() {
                    source.read_at(layout.start, 0)?;
                    break;
                }
            }
            _ if !is_whole => {}
            b"desc" => layout.description = source.read_at(body, size.min(32))?,
            b"pakt" => layout.others.push(Chunk { id, body: source.read_at(body, size.min(TABLE_HEAD_BYTES))? }),
            b"free" | b"kuki" => {}
            _ if size > room => layout.has_dropped_chunks = true,
            _ => {
                room -= size;
                layout.others.push(Chunk { id, body: source.read_at(body, size)? });
            }
        }
        let Some(next) = body.checked_add(size).filter(|_| is_whole) else { break };
        position = next;
    }
    ensure!(layout.start > 0 && layout.description.len() == 32, DAMAGED);
    Ok(Some(layout))
}

pub fn rate_of(description: &[u8]) -> Result<u32> {
    Ok(f64::from_bits(Form::Caf.field(description, 0, 8).context(DAMAGED)?).round() as u32)
}

/// The packet table has the length of the sound, and the encoder's delay.
pub fn trim(layout: &Layout) -> Option<Trim> {
    let table = &layout.others.iter().find(|chunk| layout.form == Form::Caf && &chunk.id == b"pakt")?.body;
    let (length, delay) = (Form::Caf.field(table, 8, 8).filter(|length| *length > 0)?, Form::Caf.field(table, 16, 4)?);
    let sound = delay..delay.saturating_add(length);
    Trim::new(vec![sound], rate_of(&layout.description).ok()?.into())
}
