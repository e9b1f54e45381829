//! AIFF's chunks: `MARK` for markers, `INST` for samplers, `CHAN` for the speakers, and those of text.

use super::{Loop, Losses, Marker, Metadata, Zone, short, text_of};
use crate::audio::Format;
use crate::audio::chunks::Form;
use crate::audio::speakers::Speakers;

pub const B_FORMAT: &str = "the mark of Ambisonic B-format";

/// Each with the name that a Vorbis comment has for it.
pub const TEXTS: [(&[u8; 4], &str); 4] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT"), (b"ANNO", "COMMENT")];
const EVERY_KEY: Zone = Zone { ranges: [0, 127, 1, 127], gain_db: 0 };
const LOOP_NAMES: [&[u8]; 2] = [b"beg loop", b"end loop"];

/// The nearest key, and the cents by which a sampler corrects the sound to it.
pub fn key_and_cents(root_key: f64) -> [u8; 2] {
    [root_key.round() as u8, (100.0 * (root_key.round() - root_key)).round() as i8 as u8]
}

impl Metadata {
    pub(super) fn read_aiff(&mut self) {
        let marks = self.take_chunk(|chunk| &chunk.id == b"MARK").unwrap_or_default();
        let mut rest = marks.get(2..).unwrap_or_default();
        while let Some(name) = rest.get(6).and_then(|length| rest[7..].get(..usize::from(*length))) {
            let (id, position) = (Form::Aiff.number(&rest[..2]) as u32, Form::Aiff.number(&rest[2..6]));
            self.markers.push(Marker { id, position, name: name.to_vec(), ..Marker::default() });
            rest = rest.get((7 + name.len()).next_multiple_of(2)..).unwrap_or_default();
        }
        if let Some(instrument) = self.take_chunk(|chunk| &chunk.id == b"INST" && chunk.body.len() == 20) {
            self.root_key = Some(f64::from(instrument[0]) - f64::from(instrument[1] as i8) / 100.0);
            let ranges = [2, 3, 4, 5].map(|at| instrument[at]);
            self.zone = Some(Zone { ranges, gain_db: instrument[7] as i8 }).filter(|zone| *zone != EVERY_KEY);
            for each in instrument[8..].chunks_exact(6) {
                let [mode, start, end] = [0, 2, 4].map(|at| Form::Aiff.number(&each[at..at + 2]) as u32);
                let place = |id: u32| self.markers.iter().find(|marker| marker.id == id).map(|marker| marker.position);
                if let (1 | 2, Some(start), Some(end)) = (mode, place(start), place(end)) {
                    self.loops.push(Loop { span: start..end, direction: mode - 1, ..Loop::default() });
                }
            }
            let is_edge =
                |position: u64| self.loops.iter().any(|each| [each.span.start, each.span.end].contains(&position));
            self.markers.retain(|marker| !is_edge(marker.position) || !LOOP_NAMES.contains(&&marker.name[..]));
        }
        self.take_speakers(b"CHAN");
        for (chunk, (_, name)) in
            self.chunks.iter().filter_map(|chunk| Some((chunk, TEXTS.iter().find(|(id, _)| **id == chunk.id)?)))
        {
            self.tags.offer(name, text_of(&chunk.body));
        }
    }

    /// A layout that WAV has no words for stays a chunk.
    pub(super) fn take_speakers(&mut self, id: &[u8; 4]) {
        let body = self.take_chunk(|chunk| &chunk.id == id && Speakers::of_core_audio(&chunk.body).is_some());
        self.speakers = body.and_then(|body| Speakers::of_core_audio(&body)).unwrap_or_default();
    }

    /// The chunks that go before the sound.
    pub fn to_aiff(&self, format: Format, losses: &mut Losses) -> Vec<u8> {
        let mut bytes = self.own_chunks(Some(Form::Aiff), &[], losses);
        if !self.form.is_some_and(Form::is_aiff) || self.tags.has_id3() {
            bytes.extend(
                self.tags
                    .to_id3(self.time_stamp_field().as_slice(), losses)
                    .iter()
                    .flat_map(|tag| Form::Aiff.chunk(b"ID3 ", tag)),
            );
        }
        match self.speakers.to_core_audio(format.channels) {
            Some(layout) => bytes.extend(Form::Aiff.chunk(b"CHAN", &layout)),
            None => losses.extend((self.speakers == Speakers::BFormat).then(|| B_FORMAT.into())),
        }
        let mut marks = Vec::new();
        for marker in self.markers.iter().take(i16::MAX as usize - 4) {
            mark(&mut marks, marker.position, &marker.name, losses);
        }
        if self.markers.iter().any(|marker| marker.length > 0 || !marker.note.is_empty())
            || marks.len() < self.markers.len()
        {
            losses.insert("the lengths and notes of markers".into());
        }
        let instrument = self.aiff_instrument(&mut marks, losses);
        if !marks.is_empty() {
            bytes.extend(
                Form::Aiff.chunk(b"MARK", &[&(marks.len() as u16).to_be_bytes()[..], &marks.concat()].concat()),
            );
        }
        [bytes, instrument].concat()
    }

    fn aiff_instrument(&self, marks: &mut Vec<Vec<u8>>, losses: &mut Losses) -> Vec<u8> {
        if self.root_key.is_none() && self.loops.is_empty() {
            return Vec::new();
        }
        if self.loops.len() > 2 || self.loops.iter().any(|each| each.direction > 1 || each.count > 0) {
            losses.insert("loops beyond two, and the counts and backward direction of loops".into());
        }
        let Zone { ranges, gain_db } = self.zone.unwrap_or(EVERY_KEY);
        let mut body =
            [&key_and_cents(self.root_key.unwrap_or(60.0))[..], &ranges, &i16::from(gain_db).to_be_bytes()].concat();
        for each in self.loops.iter().take(2) {
            let [start, end] = [(each.span.start, 0), (each.span.end, 1)]
                .map(|(position, name)| mark(marks, position, LOOP_NAMES[name], losses));
            body.extend([1 + u16::from(each.direction == 1), start, end].map(u16::to_be_bytes).as_flattened());
        }
        body.resize(20, 0);
        Form::Aiff.chunk(b"INST", &body)
    }
}

/// Adds a marker, and gives its id; 0 if it has no room.
fn mark(marks: &mut Vec<Vec<u8>>, position: u64, name: &[u8], losses: &mut Losses) -> u16 {
    let Some(position) = short(position, losses) else { return 0 };
    let (id, name) = (marks.len() as u16 + 1, &name[..name.len().min(255)]);
    marks.push(
        [&id.to_be_bytes()[..], &position.to_be_bytes(), &[name.len() as u8], name, &[0][..1 - name.len() % 2]]
            .concat(),
    );
    id
}
