//! CAF's chunks: `info` for text, `chan` for the speakers, and `mark` and `regn` with their names in `strg`.

use super::{Loop, Marker, Metadata, text_of, until_zero};
use crate::audio::chunks::Form;

const MARKER_BYTES: usize = 28;
/// A region's flags.
const IS_LOOP: u64 = 1;
const FORWARDS: u64 = 2;
const BACKWARDS: u64 = 4;

fn word(bytes: &[u8], at: usize) -> u64 {
    Form::Caf.field(bytes, at, 4).unwrap_or(0)
}

/// A marker's position, and the number of its name.
fn read_marker(marker: &[u8]) -> (u64, u64) {
    (f64::from_bits(Form::Caf.number(&marker[4..12])).round() as u64, word(marker, 12))
}

impl Metadata {
    pub(super) fn read_caf(&mut self) {
        self.take_speakers(b"chan");
        let mut take = |id: &[u8; 4]| self.take_chunk(|chunk| &chunk.id == id).unwrap_or_default();
        let [info, names, marks, regions] = [b"info", b"strg", b"mark", b"regn"].map(&mut take);
        // Names and texts come in turn, each ended by a zero.
        let mut texts = info.get(4..).unwrap_or_default().split(|byte| *byte == 0).map(text_of);
        while let Some((name, text)) = texts.next().zip(texts.next()) {
            self.tags.offer(&name.to_uppercase().replace("KEY SIGNATURE", "INITIALKEY").replace("TEMPO", "BPM"), text);
        }
        self.tags.drop_stale();

        let (index, strings) =
            names.get(4..).and_then(|rest| rest.split_at_checked(12 * word(&names, 0) as usize)).unwrap_or_default();
        let offsets: std::collections::HashMap<u64, u64> =
            index.chunks_exact(12).map(|entry| (word(entry, 0), Form::Caf.number(&entry[4..]))).collect();
        let name_of = |number: u64| {
            let text = offsets.get(&number).and_then(|offset| strings.get(*offset as usize..)).unwrap_or_default();
            until_zero(&text[..text.len().min(1024)]).to_vec()
        };
        let mut add = |position: u64, length: u64, name: Vec<u8>| {
            self.markers.push(Marker {
                id: self.markers.len() as u32 + 1,
                position,
                length,
                name,
                ..Marker::default()
            });
        };
        let markers = marks.get(8..).unwrap_or_default().chunks_exact(MARKER_BYTES).take(word(&marks, 4) as usize);
        markers.map(read_marker).for_each(|(position, name)| add(position, 0, name_of(name)));

        let mut rest = regions.get(8..).unwrap_or_default();
        while let Some(region) = rest.split_off(..12 + MARKER_BYTES * word(rest, 8) as usize) {
            let positions = region[12..].chunks_exact(MARKER_BYTES).map(|marker| read_marker(marker).0);
            let Some((start, end)) = positions.clone().min().zip(positions.max()) else { continue };
            add(start, end - start, name_of(word(region, 0)));
            let flags = word(region, 4);
            let direction = if flags & BACKWARDS == 0 {
                0
            } else if flags & FORWARDS == 0 {
                2
            } else {
                1
            };
            self.loops.extend((flags & IS_LOOP != 0).then(|| Loop { span: start..end, direction, ..Loop::default() }));
        }
    }
}
