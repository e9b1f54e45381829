//! MIDI Out: the melody as it is played, as keys that go down and up.
//!
//! It has to decide within a few hops, so it is rougher than a search that sees the whole phrase.

use super::Snapshot;
use crate::dsp::Clock;
use crate::dsp::math::{TINY, gain_of_db, lerp};
use crate::model::{Key, velocity_of};
use crate::{Setting, Settings};

/// A pitch has to be held for this long to be a note. In Studio mode, the sound takes as long from the frame to the output.
const HELD_S: f32 = 0.03;
/// One that follows a note without a pause has to last longer, or a bend would be a note.
const LEGATO_S: f32 = 0.045;
/// A centre this far from the sounding key, in semitones, is another note's.
const NEW_NOTE: f32 = 0.75;
/// A shorter gap is a slip of the pitch, and no pause.
const PAUSE_S: f32 = 0.02;
/// A vowel that falls to this share of its recent power, 12 dB, and then rises by as much, is a new syllable.
const DIP: f32 = 0.063;
/// The time constants of that recent power, and of the power itself.
const RECENT_S: f32 = 0.15;
const POWER_S: f32 = 0.006;
/// A melody that is turned down by more than 60 dB is muted.
const MUTED: f32 = 1e-3;
/// What has less than this share of the loudest recent power, -28 dB, is a breath or the room. That power is forgotten with this
/// time constant, and is never under the last, -50 dBFS.
const FLOOR: (f32, f32, f32) = (1.6e-3, 1.0, 1e-5);
/// A block has at most so many changes. It would have to last for several seconds.
const MOST_CHANGES: usize = 256;

pub struct MelodyOut {
    hop_s: f32,
    pub sounding: Option<Key>,
    /// Whether that changes with the next sample.
    is_new: bool,
    /// Each with its sample in the block.
    pub changes: Vec<(usize, Option<Key>)>,
    loudest: f32,
    state: State,
}

#[derive(Default)]
struct State {
    /// The key that may be next, and for how long it has been held.
    candidate: Option<(u8, f32)>,
    silent_s: f32,
    power: f32,
    recent: f32,
    /// The lowest power of a dip that has begun.
    trough: Option<f32>,
}

impl MelodyOut {
    pub fn new(clock: Clock) -> Self {
        let changes = Vec::with_capacity(MOST_CHANGES);
        Self { hop_s: clock.hop_s(), sounding: None, is_new: false, changes, loudest: 0.0, state: State::default() }
    }

    pub fn reset(&mut self) {
        self.loudest = 0.0;
        self.end_note();
    }

    fn end_note(&mut self) {
        self.state = State::default();
        self.play(None);
    }

    /// Notes a change that is due, at this sample of the block.
    pub fn flush(&mut self, sample: usize) {
        if self.changes.len() < MOST_CHANGES && std::mem::take(&mut self.is_new) {
            self.changes.push((sample, self.sounding));
        }
    }

    pub fn advance(&mut self, snapshot: &Snapshot, settings: &Settings) {
        if !settings.is_on(Setting::MidiOut) || settings.is_on(Setting::Bypass) {
            return self.reset();
        }
        let (frame, targets, hop_s) = (snapshot.played, snapshot.effects.targets(), self.hop_s);
        let (point, gain) = (frame.melody_point(), targets.layers.partials);
        self.loudest = (self.loudest * (1.0 - hop_s / FLOOR.1)).max(point.power).max(FLOOR.2);
        let Some(melody) = frame.lead.melody.filter(|_| point.power > FLOOR.0 * self.loudest && gain > MUTED) else {
            self.state.silent_s += hop_s;
            if self.state.silent_s > PAUSE_S {
                self.end_note();
            }
            return;
        };
        let is_syllable = self.state.ends_a_dip(point.vowel_power + 0.05 * point.power, hop_s);
        let centre = melody.centre + targets.centre_shift - settings.reference_semitones();
        let number = centre.round().clamp(0.0, 127.0) as u8;
        let is_other = self.sounding.is_none_or(|key| (centre - f32::from(key.number)).abs() > NEW_NOTE);
        let held_s = self.state.candidate.filter(|(last, _)| *last == number).map_or(0.0, |(_, held_s)| held_s) + hop_s;
        (self.state.candidate, self.state.silent_s) = ((is_other && melody.is_held).then_some((number, held_s)), 0.0);

        let is_due =
            self.state.candidate.is_some() && held_s >= if self.sounding.is_some() { LEGATO_S } else { HELD_S };
        if is_due || (is_syllable && !is_other) {
            let amplitude = gain * gain_of_db(settings.get(Setting::Gain)) * point.power.sqrt();
            let number = self.sounding.filter(|_| !is_other).map_or(number, |key| key.number);
            self.play(Some(Key { number, velocity: velocity_of(20.0 * libm::log10f(amplitude + TINY)) }));
            (self.state.candidate, self.state.trough, self.state.recent) = (None, None, self.state.power);
        }
    }

    fn play(&mut self, key: Option<Key>) {
        self.is_new |= key.is_some() || self.sounding.is_some();
        self.sounding = key;
    }
}

impl State {
    fn ends_a_dip(&mut self, power: f32, hop_s: f32) -> bool {
        self.power = lerp(self.power, power, hop_s / (hop_s + POWER_S));
        self.recent = lerp(self.recent, self.power, hop_s / RECENT_S).max(self.power);
        let has_fallen = self.power < DIP * self.recent;
        self.trough = self.trough.or(has_fallen.then_some(self.power)).map(|trough| trough.min(self.power));
        let has_risen = self.trough.take_if(|trough| DIP * self.power > *trough).is_some();
        if has_risen {
            self.recent = self.power;
        }
        has_risen
    }
}
