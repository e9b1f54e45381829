//! Finds the notes of a melody, as a person would write them down.
//!
//! A stretch of unbroken melody is cut into `syllables` where its vowel closes and opens again, which tells a repeated note from
//! a long one. Each syllable is cut where its `pitches` change, once the `vibrato` has been taken out.

mod pitches;
mod syllables;
mod vibrato;

use std::ops::Range;

use sassafras_engine::{MelodyPoint, Note};

/// The melody is looked at in frames this far apart. All counts of frames are hundredths of a second.
const STEP_S: f64 = 0.01;
/// A shorter sound is a consonant or a slip.
const SHORTEST: usize = 7;
/// A gap of up to so many frames does not break the melody.
const LONGEST_GAP: usize = 2;
/// What lies so many decibels under the loudest frame within this reach is a breath, or the room.
const FLOOR: (f32, usize) = (28.0, 150);
/// A note that lasts longer than this is cut.
const LONGEST: usize = 3000;
/// So much of the whole power counts with the vowel's. A vowel that has little above its pitch, as OO, is noisy without it.
const HUM_SHARE: f32 = 0.05;

#[derive(Clone, Copy)]
struct Frame {
    key: f32,
    level_db: f32,
    vowel_db: f32,
}

/// Takes the melody of one unbroken pass, and keeps only the last seconds of it.
#[derive(Default)]
pub struct NoteFinder {
    /// The number of the first frame on the timeline.
    first: i64,
    frames: Vec<Option<Frame>>,
    /// The points of the frame after those.
    gathered: Vec<MelodyPoint>,
    /// The frames whose notes are final.
    settled: usize,
    /// Those that have come since the last reading.
    unread: usize,
}

/// The notes of some seconds. A later passage may start earlier than this one ends, and then knows better.
pub struct Passage {
    pub(crate) span_s: Range<f64>,
    pub(crate) notes: Vec<Note>,
    /// The pitch in each frame, from a little before the span, and the time of the first.
    keys: Vec<Option<f32>>,
    keys_from_s: f64,
}

impl NoteFinder {
    /// Takes the next point. They are at most 10 ms apart.
    pub fn hear(&mut self, time_s: f64, point: MelodyPoint) {
        let number = (time_s / STEP_S).floor() as i64;
        if self.frames.is_empty() && self.gathered.is_empty() {
            self.first = number;
        }
        if number > self.first + self.frames.len() as i64 {
            self.frames.push(Frame::of(&std::mem::take(&mut self.gathered)));
            self.unread += 1;
        }
        self.gathered.push(point);
    }

    /// How much it has heard since the last reading.
    pub fn unread_s(&self) -> f64 {
        self.unread as f64 * STEP_S
    }

    /// The notes from the end of those that were final at the last reading, up to now.
    pub fn read(&mut self) -> Passage {
        let mut found = find(&self.frames);
        found.retain(|(frames, _)| frames.start.midpoint(frames.end) >= self.settled);
        found.iter_mut().for_each(|(frames, _)| frames.start = frames.start.max(self.settled));
        let passage = Passage {
            span_s: self.time_of(self.settled)..self.time_of(self.frames.len()),
            notes: found.iter().map(|(frames, key)| self.note(frames.clone(), *key)).collect(),
            keys: self.frames.iter().map(|frame| frame.map(|frame| frame.key)).collect(),
            keys_from_s: self.time_of(0),
        };
        let sure = self.frames.len().saturating_sub(FLOOR.1);
        let open = found.iter().map(|(frames, _)| frames).find(|frames| frames.end > sure && frames.len() < LONGEST);
        self.settled = open.map_or(sure, |frames| frames.start.min(sure)).max(self.settled);
        let forgotten = self.settled.saturating_sub(FLOOR.1);
        self.frames.drain(..forgotten);
        (self.first, self.settled, self.unread) = (self.first + forgotten as i64, self.settled - forgotten, 0);
        passage
    }

    fn time_of(&self, frame: usize) -> f64 {
        (self.first + frame as i64) as f64 / STEP_S.recip()
    }

    fn note(&self, frames: Range<usize>, key: f32) -> Note {
        let mut note = Note::new(self.time_of(frames.start), self.time_of(frames.end));
        let frames = &self.frames[frames];
        note.key = Some(to_cents(key));
        note.level_db = frames.iter().flatten().map(|frame| frame.level_db.round()).reduce(f32::max);
        note.curve = curve_of(frames.iter().map(|frame| frame.map(|frame| frame.key)));
        note
    }
}

impl Passage {
    /// The pitch at each frame of a note's place, with its time; none unless all of that place was heard.
    pub(crate) fn under(&self, note: &Note) -> Option<impl Iterator<Item = (f64, Option<f32>)> + Clone + use<'_>> {
        let [start, end] = [note.start_s, note.end_s].map(|time_s| ((time_s - self.keys_from_s) / STEP_S).round());
        let keys = self.keys.get(start as usize..end as usize).filter(|_| start >= 0.0)?;
        Some(keys.iter().enumerate().map(move |(at, key)| (self.keys_from_s + (start + at as f64) * STEP_S, *key)))
    }

    pub(crate) fn heard_s(&self) -> Range<f64> {
        self.keys_from_s..self.span_s.end
    }
}

/// A note's curve, from the pitch of each of its frames.
pub(crate) fn curve_of(keys: impl Iterator<Item = Option<f32>>) -> std::sync::Arc<[Option<f32>]> {
    keys.step_by((Note::CURVE_STEP_S / STEP_S).round() as usize).map(|key| key.map(to_cents)).collect()
}

/// No finer than a file holds it, so that a saved table equals the one in use.
pub(crate) fn to_cents(key: f32) -> f32 {
    (100.0 * key).round() / 100.0
}

impl Frame {
    fn of(points: &[MelodyPoint]) -> Option<Self> {
        let sounding = || points.iter().filter(|point| point.key.is_some_and(|key| (0.0..128.0).contains(&key)));
        let mut keys: Vec<f32> = sounding().filter_map(|point| point.key).collect();
        keys.sort_by(f32::total_cmp);
        let db = |power: fn(&MelodyPoint) -> f32| {
            10.0 * (sounding().map(power).sum::<f32>() / keys.len() as f32 + 1e-12).log10()
        };
        (2 * keys.len() > points.len()).then(|| Self {
            key: keys[keys.len() / 2],
            level_db: db(|point| point.power),
            vowel_db: db(|point| point.vowel_power + HUM_SHARE * point.power),
        })
    }
}

/// Each note's frames and centre.
fn find(frames: &[Option<Frame>]) -> Vec<(Range<usize>, f32)> {
    let is_heard = |at: &usize| {
        let near = frames[at.saturating_sub(FLOOR.1)..frames.len().min(at + FLOOR.1)].iter().flatten();
        frames[*at].is_some_and(|frame| near.into_iter().all(|other| other.level_db < frame.level_db + FLOOR.0))
    };
    let heard: Vec<usize> = (0..frames.len()).filter(is_heard).collect();
    let mut notes = Vec::new();
    for run in heard.chunk_by(|a, b| b - a <= LONGEST_GAP + 1).filter(|run| run.len() >= SHORTEST) {
        let mut last = None;
        let fill = |frame: &Option<Frame>| {
            last = frame.or(last);
            last.map(|known| if frame.is_some() { known } else { syllables::gap_after(known) })
        };
        let phrase: Vec<Frame> = frames[run[0]..=run[run.len() - 1]].iter().filter_map(fill).collect();
        let line = vibrato::remove(&phrase.iter().map(|frame| frame.key).collect::<Vec<_>>());
        for syllable in syllables::find(&phrase, &line.has_vibrato) {
            let offset = run[0] + syllable.start;
            let found = pitches::find(&line.keys[syllable.clone()], &phrase[syllable]);
            notes.extend(found.into_iter().map(|(frames, key)| (offset + frames.start..offset + frames.end, key)));
        }
    }
    notes
}

/// Blurs each value with its two neighbours.
fn smoothed(values: &[f32]) -> Vec<f32> {
    let last = values.len().saturating_sub(1);
    (0..values.len())
        .map(|at| 0.25 * (values[at.saturating_sub(1)] + 2.0 * values[at] + values[last.min(at + 1)]))
        .collect()
}
