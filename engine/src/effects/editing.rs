//! Applies the edits of single notes, as the sound passes their place on the timeline.

use crate::dsp::Clock;
use crate::dsp::math::{gain_of_db, lerp};
use crate::model::{MeasuredFrame, Note, NoteEdits, key_of_hz};
use crate::{Setting, Settings};

/// The time constant with which the sound follows an edit that is made, or dropped, while its note plays.
const SMOOTHING_S: f32 = 0.005;
/// For so long the sound may differ from a note's curve before the edit is dropped: a slip of the pitch is shorter.
const PATIENCE_S: f32 = 0.05;
/// Of a note without a curve only the centre is known. A held pitch may lie off that for this long, as in a scoop or a turn,
/// unless it is more than so many semitones away.
const ORNAMENT: (f32, f32) = (0.12, 3.0);
/// After an edit has moved a pitch, the melody stays moved by so many semitones until its next pause. At none, its phases would
/// ease back to the input's, and that takes the next note several cents off.
const TRACE: f32 = 1e-3;
/// The most edits that count at one instant.
const MOST_AT_ONCE: usize = 8;

/// What the edits do at one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Change {
    pub semitones: f32,
    /// From 0 to 1, how far Tune keeps out.
    pub untuned: f32,
    formant: f32,
    /// What is added to a factor of 1.
    gain: f32,
    vibrato: f32,
}

impl Change {
    pub fn gain(&self) -> f32 {
        (1.0 + self.gain).max(0.0)
    }

    pub fn apply_to(&self, settings: &Settings) -> Settings {
        let [formant, vibrato] = [Setting::Formant, Setting::Vibrato].map(|control| settings.get(control));
        settings.with(Setting::Formant, formant + self.formant).with(Setting::Vibrato, vibrato * (1.0 + self.vibrato))
    }

    fn of(note: &Note) -> Self {
        Self {
            semitones: note.pitch.clamp(-super::notes::WIDEST, super::notes::WIDEST),
            untuned: f32::from(note.pitch != 0.0),
            formant: note.formant,
            gain: gain_of_db(note.gain_db.min(24.0)) - 1.0,
            vibrato: note.vibrato / 100.0 - 1.0,
        }
    }

    fn combine(self, other: Self, each: impl Fn(f32, f32) -> f32) -> Self {
        Self {
            semitones: each(self.semitones, other.semitones),
            untuned: each(self.untuned, other.untuned),
            formant: each(self.formant, other.formant),
            gain: each(self.gain, other.gain),
            vibrato: each(self.vibrato, other.vibrato),
        }
    }
}

/// Whether the sound under an edit is still its note.
#[derive(Clone, Copy, Default)]
struct Check {
    /// When it was last made.
    time_s: f64,
    has_matched: bool,
    /// For how long the sound has differed, as a share of what is allowed.
    doubt: f32,
}

pub struct NoteEditor {
    hop_s: f32,
    checks: [Option<Check>; MOST_AT_ONCE],
    /// None before the first hop.
    change: Option<Change>,
    /// Whether an edit has moved the pitch since the last pause.
    has_moved: bool,
}

impl NoteEditor {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), checks: [None; MOST_AT_ONCE], change: None, has_moved: false }
    }

    pub fn reset(&mut self) {
        (self.checks, self.change, self.has_moved) = ([None; MOST_AT_ONCE], None, false);
    }

    /// `time_s` is where on the timeline the frame was heard.
    pub fn advance(&mut self, edits: &NoteEdits, time_s: Option<f64>, frame: &MeasuredFrame) -> Change {
        let (mut wanted, mut checks) = (Change::default(), [None; MOST_AT_ONCE]);
        if let Some(time_s) = time_s {
            let line = frame.lead.melody.filter(|_| frame.has_melody()).map(|melody| melody.line);
            for (index, edit) in edits.near(time_s).take(MOST_AT_ONCE) {
                let last = self.checks[index % MOST_AT_ONCE]
                    .filter(|last| (time_s - last.time_s).abs() < f64::from(PATIENCE_S));
                let check = Check { time_s, ..last.unwrap_or_default() }.advance(&edit.note, frame, self.hop_s);
                let share = if check.doubt < 1.0 { edit.share(time_s, line) } else { 0.0 };
                wanted = wanted.combine(Change::of(&edit.note), |sum, value| sum + share * value);
                checks[index % MOST_AT_ONCE] = Some(check);
            }
        }
        self.checks = checks;
        let pace = self.hop_s / (self.hop_s + SMOOTHING_S);
        let follow = |now: f32, wanted: f32| if (wanted - now).abs() < 1e-4 { wanted } else { lerp(now, wanted, pace) };
        let change = *self.change.insert(self.change.map_or(wanted, |change| change.combine(wanted, follow)));
        self.has_moved = frame.has_melody() && (self.has_moved || change.semitones != 0.0 || change.vibrato != 0.0);
        if self.has_moved && change.semitones == 0.0 { Change { semitones: TRACE, ..change } } else { change }
    }
}

impl Check {
    fn advance(self, note: &Note, frame: &MeasuredFrame, hop_s: f32) -> Self {
        let is_within = frame.has_melody() && (note.start_s..note.end_s).contains(&self.time_s);
        let Some((melody, key)) = frame.lead.melody.zip(note.key).filter(|_| is_within) else { return self };
        let heard = if note.curve.is_empty() { melody.centre } else { key_of_hz(frame.lead.sound.frequency_hz) };
        if note.is_sung(self.time_s, heard) {
            return Self { has_matched: true, doubt: 0.0, ..self };
        }
        let doubt = match note.curve.is_empty() && (heard - key).abs() < ORNAMENT.1 {
            true if melody.is_held => hop_s / ORNAMENT.0,
            true => 0.0,
            false if self.has_matched || note.curve.is_empty() => hop_s / PATIENCE_S,
            false => 1.0,
        };
        Self { doubt: self.doubt + doubt, ..self }
    }
}
