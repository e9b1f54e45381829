//! What FLAC and Ogg keep in Vorbis comments by convention: chapters, a loop, the time stamp and the speakers.

use std::collections::BTreeMap;

use flac_codec::encode::Options;

use super::{Loop, Losses, Metadata, aiff, text_of};
use crate::audio::Format;
use crate::audio::speakers::Speakers;

const TIME_STAMP: &str = "TIME_REFERENCE";
const MASK: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// No program is known to read it, but it brings the root note back into a WAV or AIFF file.
const ROOT_KEY: &str = "ROOTKEY";
/// Chapters are numbered with three digits.
const MOST_CHAPTERS: usize = 1000;

impl Metadata {
    /// Takes them out of the tags, whatever their format.
    pub(super) fn read_comments(&mut self) {
        let mut number = |name: &str| self.tags.take(name, |text| text.parse::<u64>().ok());
        let (stamp, start) = (number(TIME_STAMP), number("LOOPSTART"));
        self.time_stamp = self.time_stamp.or(stamp);
        if let Some(start) = start {
            let end = number("LOOPLENGTH").map(|length| start.saturating_add(length)).or(number("LOOPEND"));
            self.loops.extend(end.map(|end| Loop { span: start..end, ..Loop::default() }));
            self.tags.fields.extend(end.is_none().then(|| ("LOOPSTART".into(), start.to_string())));
        }
        self.root_key = self.root_key.or(self.tags.take(ROOT_KEY, |text| text.parse().ok()));
        let mask = self.tags.take(MASK, |text| u32::from_str_radix(text.to_lowercase().strip_prefix("0x")?, 16).ok());
        self.speakers = self.speakers.or(mask.map_or(Speakers::Unknown, Speakers::Mask));

        let is_chapter = |name: &str| {
            name.strip_prefix("CHAPTER").is_some_and(|rest| rest.trim_end_matches("NAME").parse::<u32>().is_ok())
        };
        let fields: BTreeMap<_, _> = self
            .tags
            .fields
            .extract_if(.., |(name, _)| is_chapter(&name.to_uppercase()))
            .map(|(name, text)| (name.to_uppercase(), text))
            .collect();
        for (name, time) in fields.iter().filter(|(name, _)| !name.ends_with("NAME")) {
            let time_s = time.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.trim().parse::<f64>().ok()?));
            self.tags
                .chapters
                .extend(time_s.map(|time_s| (time_s, fields.get(&format!("{name}NAME")).cloned().unwrap_or_default())));
        }
    }

    pub(super) fn time_stamp_field(&self) -> Option<(String, String)> {
        self.time_stamp.map(|stamp| (TIME_STAMP.into(), stamp.to_string()))
    }

    /// The encoder's options, with the comments and the pictures.
    pub fn to_flac(&self, format: Format, losses: &mut Losses) -> Options {
        self.own_chunks(None, &aiff::TEXTS.map(|(id, _)| id), losses);
        let mut fields = Vec::from_iter(self.time_stamp_field());
        // Without the field, FLAC would give the channels speakers by their count.
        fields.extend(
            self.speakers
                .mask()
                .or((format.channels > 2).then_some(0))
                .map(|mask| (MASK.into(), format!("0x{mask:04X}"))),
        );
        fields.extend(self.root_key.map(|key| (ROOT_KEY.into(), format!("{key:.2}"))));
        if let Some(Loop { span, .. }) = self.loops.first() {
            let values = [("LOOPSTART", span.start), ("LOOPLENGTH", span.end.saturating_sub(span.start))];
            fields.extend(values.map(|(name, value)| (name.into(), value.to_string())));
        }
        for (number, marker) in self.markers.iter().take(MOST_CHAPTERS).enumerate() {
            let ms = (1e3 * marker.position as f64 / f64::from(format.sample_rate_hz)).round() as u64;
            let time = format!("{:02}:{:02}:{:02}.{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000);
            fields.extend([
                (format!("CHAPTER{number:03}"), time),
                (format!("CHAPTER{number:03}NAME"), text_of(&marker.name)),
            ]);
        }
        let has_more = [
            (self.markers.len() > MOST_CHAPTERS, "markers beyond 1000"),
            (
                self.markers.iter().any(|marker| marker.length > 0 || !marker.note.is_empty()),
                "the lengths and notes of markers",
            ),
            (self.loops.len() > 1, "loops beyond the first"),
            (self.loops.iter().any(|each| each.direction > 0 || each.count > 0), "the directions and counts of loops"),
            (self.speakers == Speakers::BFormat, aiff::B_FORMAT),
            (self.zone.is_some(), "the sampler's range of keys"),
        ];
        losses.extend(has_more.into_iter().filter(|(is_lost, _)| *is_lost).map(|(_, name)| name.into()));
        self.tags.to_flac(&fields, losses)
    }
}
