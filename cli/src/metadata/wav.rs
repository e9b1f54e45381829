//! WAV's chunks: `cue ` and `adtl` for markers, `smpl` and `inst` for samplers, `acid`, `bext` and `INFO`.

use std::collections::HashMap;

use super::{Loop, Losses, Marker, Metadata, Zone, aiff, short, text_of, until_zero};
use crate::audio::Format;
use crate::audio::chunks::{Chunk, Form};

/// Where `bext` has its time stamp, and its least length.
const TIME_STAMP_AT: usize = 338;
const BEXT_BYTES: usize = 602;
/// `smpl` counts a fraction of a semitone in so many steps.
const FRACTION_STEPS: f64 = 4_294_967_296.0;

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

impl Metadata {
    pub(super) fn read_wav(&mut self, form: Form) {
        let word = |bytes: &[u8], at: usize| form.field(bytes, at, 4).unwrap_or(0);
        for point in self
            .take_chunk(|chunk| &chunk.id == b"cue ")
            .iter()
            .flat_map(|cues| cues.get(4..).unwrap_or_default().chunks_exact(24))
        {
            self.markers.push(Marker { id: word(point, 0) as u32, position: word(point, 20), ..Marker::default() });
        }
        let by_id: HashMap<u32, usize> =
            self.markers.iter().enumerate().map(|(index, marker)| (marker.id, index)).collect();
        let labels = self.take_chunk(|chunk| &chunk.id == b"LIST" && chunk.body.starts_with(b"adtl"));
        for Chunk { id, body } in labels.iter().flat_map(|labels| form.list(&labels[4..])) {
            let Some((marker, text)) = by_id.get(&(word(&body, 0) as u32)).zip(body.get(4..)) else { continue };
            match (&id, &mut self.markers[*marker]) {
                (b"labl", marker) => marker.name = until_zero(text).to_vec(),
                (b"note", marker) => marker.note = until_zero(text).to_vec(),
                (b"ltxt", marker) => marker.length = word(&body, 4),
                _ => {}
            }
        }
        if let Some([key, cents, gain_db, ranges @ ..]) =
            self.take_chunk(|chunk| &chunk.id == b"inst").as_deref().and_then(<[u8]>::first_chunk::<7>)
        {
            // The cents are the sampler's correction, so the sound lies the other way.
            self.root_key = Some(f64::from(*key) - f64::from(*cents as i8) / 100.0);
            self.zone = Some(Zone { ranges: *ranges, gain_db: *gain_db as i8 });
        }
        if let Some(sampler) = self.take_chunk(|chunk| &chunk.id == b"smpl" && chunk.body.len() >= 36) {
            self.root_key = Some(word(&sampler, 12) as f64 + word(&sampler, 16) as f64 / FRACTION_STEPS);
            // A loop's last sample is played.
            self.loops.extend(sampler[36..].chunks_exact(24).take(word(&sampler, 28) as usize).map(|each| Loop {
                span: word(each, 8)..word(each, 12) + 1,
                marker_id: word(each, 0) as u32,
                direction: word(each, 4) as u32,
                count: word(each, 20) as u32,
            }));
        }
        for Chunk { id, body } in &self.chunks {
            match (id, body.strip_prefix(b"INFO")) {
                (b"bext", _) => self.time_stamp = form.field(body, TIME_STAMP_AT, 8),
                (b"LIST", Some(items)) => {
                    form.list(items).for_each(|item| self.tags.take_info(&item.id, text_of(&item.body)))
                }
                _ => {}
            }
        }
    }

    /// ACID's chunk has a loop's root note and tempo.
    pub(super) fn move_acid(&mut self, factor: f64, semitones: f64) {
        for body in self
            .chunks
            .iter_mut()
            .filter(|chunk| &chunk.id == b"acid")
            .filter_map(|chunk| chunk.body.first_chunk_mut::<24>())
        {
            body[4] = (f64::from(body[4]) + semitones).round().clamp(0.0, 127.0) as u8;
            let tempo = f32::from_bits(Form::Wav.number(&body[20..]) as u32) / factor as f32;
            body[20..].copy_from_slice(&tempo.to_le_bytes());
        }
    }

    /// The chunks that go before the sound.
    pub fn to_wav(&self, format: Format, losses: &mut Losses) -> Vec<u8> {
        let (chunk, is_own) = (|id: &[u8; 4], body: &[u8]| Form::Wav.chunk(id, body), self.form == Some(Form::Wav));
        let mut bytes = self.own_chunks(Some(Form::Wav), &aiff::TEXTS.map(|(id, _)| id), losses);
        if let Some(stamp) = self.time_stamp.filter(|_| !is_own || self.chunks.iter().all(|chunk| &chunk.id != b"bext"))
        {
            let mut body = [0; BEXT_BYTES];
            body[TIME_STAMP_AT..][..8].copy_from_slice(&stamp.to_le_bytes());
            bytes.extend(chunk(b"bext", &body));
        }
        let items: Vec<u8> =
            self.tags.info().flat_map(|(id, text)| chunk(&id, &[text.as_bytes(), &[0]].concat())).collect();
        if !is_own && !items.is_empty() {
            bytes.extend(chunk(b"LIST", &[b"INFO", &items[..]].concat()));
        }
        if !is_own || self.tags.has_id3() {
            bytes.extend(self.tags.to_id3(&[], losses).iter().flat_map(|tag| chunk(b"id3 ", tag)));
        }
        [bytes, self.wav_markers(losses), self.wav_sampler(format.sample_rate_hz, losses)].concat()
    }

    fn wav_markers(&self, losses: &mut Losses) -> Vec<u8> {
        let (mut points, mut labels) = (Vec::new(), Vec::new());
        for Marker { id, position, length, name, note } in &self.markers {
            let Some((position, length)) = short(*position, losses).zip(short(*length, losses)) else { continue };
            points.push(words(&[*id, position, u32::from_le_bytes(*b"data"), 0, 0, position]));
            if length > 0 {
                labels.extend(Form::Wav.chunk(b"ltxt", &words(&[*id, length, u32::from_le_bytes(*b"rgn "), 0, 0])));
            }
            for (kind, text) in [(b"labl", name), (b"note", note)].into_iter().filter(|(_, text)| !text.is_empty()) {
                labels.extend(Form::Wav.chunk(kind, &[&words(&[*id]), text, &[0][..]].concat()));
            }
        }
        let cues = (!points.is_empty())
            .then(|| Form::Wav.chunk(b"cue ", &[words(&[points.len() as u32]), points.concat()].concat()));
        let labels = (!labels.is_empty()).then(|| Form::Wav.chunk(b"LIST", &[b"adtl", &labels[..]].concat()));
        [cues, labels].into_iter().flatten().flatten().collect()
    }

    fn wav_sampler(&self, rate_hz: u32, losses: &mut Losses) -> Vec<u8> {
        if self.root_key.is_none() && self.loops.is_empty() {
            return Vec::new();
        }
        let whole = |each: &Loop| {
            let (start, last) = short(each.span.start, losses).zip(short(each.span.end.saturating_sub(1), losses))?;
            Some(words(&[each.marker_id, each.direction, start, last, 0, each.count]))
        };
        let (loops, root): (Vec<_>, _) = (self.loops.iter().filter_map(whole).collect(), self.root_key.unwrap_or(60.0));
        let (period_ns, fraction) = (1_000_000_000 / rate_hz.max(1), (root.fract() * FRACTION_STEPS) as u32);
        let head = words(&[0, 0, period_ns, root as u32, fraction, 0, 0, loops.len() as u32, 0]);
        let mut bytes = Form::Wav.chunk(b"smpl", &[head, loops.concat()].concat());
        if let Some(Zone { ranges, gain_db }) = self.zone {
            bytes.extend(
                Form::Wav.chunk(b"inst", &[&aiff::key_and_cents(root)[..], &[gain_db as u8], &ranges, &[0]].concat()),
            );
        }
        bytes
    }
}
