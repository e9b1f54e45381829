//! What a change of the sound does to all that describes it. What can be worked out anew is, and what would be false is dropped.

use sassafras_engine::{DECLARATIONS, MidiUse, Setting, Settings};

use super::{Metadata, name_of};
use crate::audio::chunks::{Chunk, Form};

/// Chunks with positions that are not understood here: Pro Tools' regions, Logic's tempo map and transients, ACID's slices, a
/// broadcast cart's timers, Apple's loop, and the ADM's objects with their tracks and Dolby's data.
const TIMED: [&[u8; 4]; 11] =
    [b"regn", b"ResU", b"trns", b"strc", b"cart", b"basc", b"axml", b"bxml", b"sxml", b"chna", b"dbmd"];
/// The starts of the names of the fields and ID3 frames that measure a loudness.
const LOUDNESS_TAGS: [&str; 7] = ["REPLAYGAIN_", "MP3GAIN_", "R128_", "ITUNNORM", "RVA2", "RVAD", "RGAD"];
/// The same as elements of iXML.
const LOUDNESS_ELEMENTS: [&str; 6] = [
    "LOUDNESS",
    "BWF_LOUDNESS_VALUE",
    "BWF_LOUDNESS_RANGE",
    "BWF_MAX_TRUE_PEAK_LEVEL",
    "BWF_MAX_MOMENTARY_LOUDNESS",
    "BWF_MAX_SHORT_TERM_LOUDNESS",
];
/// Where `bext` has its version, and from version 2 on its five measures of loudness. This value says that one is unknown.
const BEXT_VERSION_AT: usize = 346;
const BEXT_LOUDNESS: std::ops::Range<usize> = 412..422;
const UNMEASURED: [u8; 2] = 0x7fff_u16.to_le_bytes();
const KEY_TAGS: [&str; 3] = ["INITIALKEY", "KEY", "TKEY"];
/// The keys from C, as major and as minor keys are written.
const KEYS: [[&str; 12]; 2] = [
    ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"],
    ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"],
];

/// What a render does to a sound.
#[derive(Clone, Copy)]
pub struct Change {
    /// How many times as long it becomes.
    pub factor: f64,
    pub semitones: f64,
    /// Whether its notes come from elsewhere, so that its key is anyone's guess.
    pub is_replayed: bool,
    /// Whether it comes back as it was.
    pub is_neutral: bool,
}

impl Change {
    pub fn new(settings: &Settings, factor: f64, has_edits: bool) -> Self {
        let is_default = DECLARATIONS
            .iter()
            .all(|parameter| settings.get(parameter.setting) == parameter.default || !parameter.is_automatable());
        let is_heard = !settings.is_on(Setting::Bypass) && settings.is_on(Setting::Mix);
        Self {
            factor,
            semitones: if is_heard { settings.get(Setting::Pitch).into() } else { 0.0 },
            is_replayed: is_heard && (settings.midi_use() != MidiUse::Off || settings.is_on(Setting::MorphFrequency)),
            is_neutral: factor == 1.0 && (!is_heard || is_default && !has_edits),
        }
    }

    pub fn position(&self, position: u64) -> u64 {
        (position as f64 * self.factor).round() as u64
    }
}

impl Metadata {
    pub fn after(&self, change: Change) -> Self {
        let mut changed = self.clone();
        if change.factor != 1.0 {
            changed.stretch(change);
        }
        if change.semitones != 0.0 || change.is_replayed {
            changed.transpose(change);
        }
        changed.move_acid(change.factor, change.semitones);
        if !change.is_neutral {
            changed.drop_loudness();
        }
        changed
    }

    fn stretch(&mut self, change: Change) {
        for marker in &mut self.markers {
            let [start, end] = [0, marker.length].map(|length| change.position(marker.position.saturating_add(length)));
            (marker.position, marker.length) = (start, end - start);
        }
        self.loops
            .iter_mut()
            .for_each(|each| each.span = change.position(each.span.start)..change.position(each.span.end));
        self.tags.stretch(change.factor);
        if self.tags.rewrite(|name| ["SYLT", "ETCO", "SYTC"].contains(&name), |_| None) {
            self.losses.insert("timed lyrics and events".into());
        }
        self.drop_chunks(|chunk| {
            TIMED.contains(&&chunk.id) || has_xmp(chunk, &["xmpDM:Tracks", "xmpDM:tempo", "xmpDM:duration"])
        });
    }

    fn transpose(&mut self, change: Change) {
        if self.root_key.take_if(|key| !(0.0..127.5).contains(&(*key + change.semitones))).is_some() {
            self.losses.insert("the root note, which has left the keyboard".into());
        }
        self.root_key = self.root_key.map(|key| key + change.semitones);
        let steps = Some(change.semitones.round())
            .filter(|steps| (steps - change.semitones).abs() < 0.35 && !change.is_replayed);
        if self.tags.rewrite(|name| KEY_TAGS.contains(&name), |key| transposed(key.trim(), steps? as i32)) {
            self.losses.insert("the key, which has changed".into());
        }
        self.drop_chunks(|chunk| &chunk.id == b"basc" || has_xmp(chunk, &["xmpDM:key"]));
    }

    fn drop_loudness(&mut self) {
        let mut had_any = self.tags.rewrite(|name| LOUDNESS_TAGS.iter().any(|start| name.starts_with(start)), |_| None);
        for Chunk { id, body } in &mut self.chunks {
            if id == b"bext" && Form::Wav.field(body, BEXT_VERSION_AT, 2) >= Some(2) {
                for measure in body.get_mut(BEXT_LOUDNESS).unwrap_or_default().as_chunks_mut().0 {
                    had_any |= ![UNMEASURED, [0; 2]].contains(&std::mem::replace(measure, UNMEASURED));
                }
            } else if id == b"iXML" {
                had_any = LOUDNESS_ELEMENTS.iter().fold(had_any, |had_any, name| remove_element(body, name) | had_any);
            }
        }
        self.losses.extend(had_any.then(|| "the measures of its loudness, which has changed".into()));
    }

    fn drop_chunks(&mut self, is_false: impl Fn(&Chunk) -> bool) {
        self.losses.extend(self.chunks.extract_if(.., |chunk| is_false(chunk)).map(|chunk| name_of(&chunk)));
    }
}

fn position_of(bytes: &[u8], text: &str) -> Option<usize> {
    bytes.windows(text.len()).position(|near| near == text.as_bytes())
}

fn has_xmp(chunk: &Chunk, properties: &[&str]) -> bool {
    &chunk.id == b"_PMX" && properties.iter().any(|property| position_of(&chunk.body, property).is_some())
}

/// It says whether there was one.
fn remove_element(xml: &mut Vec<u8>, name: &str) -> bool {
    let (start, end) = (position_of(xml, &format!("<{name}>")), position_of(xml, &format!("</{name}>")));
    start
        .zip(end)
        .filter(|(start, end)| start < end)
        .map(|(start, end)| xml.drain(start..end + name.len() + 3))
        .is_some()
}

/// A key as in "F#m" or "Bb major", or on a DJ's wheel of fifths as in "8A" or "1m".
fn transposed(key: &str, steps: i32) -> Option<String> {
    let (number, side) = key.split_at(key.find(|letter: char| !letter.is_ascii_digit())?);
    if let Ok(hour @ 1..=12) = number.parse::<i32>() {
        return ["a", "b", "d", "m"]
            .contains(&side.to_lowercase().as_str())
            .then(|| format!("{}{side}", (hour - 1 + 7 * steps).rem_euclid(12) + 1));
    }
    let note =
        KEYS[0].iter().position(|name| key.get(..1).is_some_and(|letter| letter.eq_ignore_ascii_case(name)))? as i32;
    let (sharp, flat) = (key[1..].strip_prefix(['#', '♯']), key[1..].strip_prefix(['b', '♭']));
    let (accidental, mode) = sharp.map(|mode| (1, mode)).or(flat.map(|mode| (-1, mode))).unwrap_or((0, &key[1..]));
    let is_minor = match mode.trim().to_lowercase().as_str() {
        "" | "maj" | "major" => false,
        "m" | "min" | "minor" => mode != "M",
        _ => return None,
    };
    let name = KEYS[usize::from(is_minor)][(note + accidental + steps).rem_euclid(12) as usize];
    Some(if key.starts_with(char::is_lowercase) { name.to_lowercase() } else { name.to_owned() } + mode)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_key_is_transposed_in_its_own_notation() {
        let keys = ["Am", "Bb major", "B", "f#m", "8A", "12d", "o", "Dorian", "É"]
            .map(|key| super::transposed(key, 2).unwrap_or_default());
        assert_eq!(keys, ["Bm", "C major", "Db", "g#m", "10A", "2d", "", "", ""]);
    }
}
