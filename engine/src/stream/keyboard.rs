//! Turns MIDI messages into the keys that are sounding.

use super::channels::Channels;
use crate::model::{Key, Keys, MAX_PARTS};

/// With more notes sounding, the oldest ends.
const MOST_NOTES: usize = 128;
/// When a key is struck while it is down, a note off within this time ends the earlier note, and a later one ends both.
/// Shorter cuts notes that overlap. Longer leaves more notes hanging where one note off is sent for two note ons.
const OVERLAP_S: f64 = 0.25;

/// A MIDI message. Notes, bend and pressure belong to their channel. The pedal, the breath and the end of all notes count
/// for every channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Midi {
    /// The velocity runs from 0 to 1. At 0 it is a note off.
    NoteOn {
        key: u8,
        velocity: f32,
    },
    /// If the key was struck again within the last quarter of a second, this ends only the earlier note.
    NoteOff {
        key: u8,
    },
    /// From -1 to 1.
    PitchBend(f32),
    Sustain(bool),
    /// From 0 to 1, of the channel.
    Aftertouch(f32),
    /// The breath controller, from 0 to 1.
    Breath(f32),
    /// Lets go of the pedal too.
    AllNotesOff,
    /// A sounding note's own bend, on top of its channel's.
    NoteBend {
        key: u8,
        semitones: f32,
    },
    /// Its own pressure, from 0 to 1.
    NotePressure {
        key: u8,
        amount: f32,
    },
    /// Centres the channel's bend, and lets go of its pressure, the breath and the pedal.
    ResetControllers,
    /// Any other controller, with a value from 0 to 127. Those of the range of bend and of MPE's set-up count.
    Controller {
        number: u8,
        value: u8,
    },
}

impl Midi {
    /// What a controller of this number says, with its value from 0 to 1.
    pub fn controller(number: u8, value: f32) -> Self {
        match number {
            2 => Self::Breath(value),
            64 => Self::Sustain(value >= 0.5),
            120 | 123 => Self::AllNotesOff,
            121 => Self::ResetControllers,
            _ => Self::Controller { number, value: (127.0 * value).round() as u8 },
        }
    }

    /// The pitch wheel, from 0 to 1. It rests at 8192 of 16383, a little above half, and over MPE's range that would be heard.
    pub fn wheel(travel: f32) -> Self {
        let steps = 16_383.0 * travel - 8192.0;
        Self::PitchBend(if steps.abs() < 0.75 { 0.0 } else { steps / if steps < 0.0 { 8192.0 } else { 8191.0 } })
    }
}

/// A key that is down, or held by the pedal.
#[derive(Clone, Copy)]
struct Note {
    channel: u8,
    key: Key,
    /// When it was pressed, which also names it.
    order: u64,
    /// The note ons that await their note off. At 0 the key is up.
    presses: u32,
    struck_s: f64,
    bend_semitones: f32,
    pressure: f32,
}

pub struct Keyboard {
    notes: [Option<Note>; MOST_NOTES],
    /// Each part's note, and when the part was last taken or freed.
    parts: [(Option<u64>, u64); MAX_PARTS],
    channels: Channels,
    count: u64,
    is_sustained: bool,
    /// Its bend and its pressure are the last key's.
    pub keys: Keys,
    /// Of each part, in semitones.
    pub bends: [f32; MAX_PARTS],
    /// Which of the twelve notes from C are sounding, in any octave.
    pub chord: [bool; 12],
}

impl Default for Keyboard {
    fn default() -> Self {
        let (parts, channels, count, is_sustained, keys, bends, chord) = Default::default();
        Self { notes: [None; MOST_NOTES], parts, channels, count, is_sustained, keys, bends, chord }
    }
}

impl Keyboard {
    /// A keyboard that is set up as this one is, and untouched.
    pub fn at_rest(&self) -> Self {
        let mut channels = self.channels;
        channels.reset(|_| true);
        Self { channels, ..Self::default() }
    }

    /// Forgets which free part was used last, so that the next keys take the parts that they would on a new keyboard.
    pub fn forget_free_parts(&mut self) {
        self.parts.iter_mut().filter(|(order, _)| order.is_none()).for_each(|(_, since)| *since = 0);
    }

    /// Takes Bend Range, which at 0 leaves the range to the keyboard.
    pub fn set_bend_range(&mut self, semitones: f32) {
        let range = (semitones > 0.0).then_some(semitones);
        if std::mem::replace(&mut self.channels.chosen_range, range) != range {
            self.show();
        }
    }

    pub fn receive(&mut self, channel: u8, message: Midi, now_s: f64) {
        self.count += 1;
        match message {
            Midi::NoteOn { key, velocity } if velocity > 0.0 && key < 128 => {
                self.press(channel, Key { number: key, velocity: velocity.min(1.0) }, now_s)
            }
            Midi::NoteOn { key, .. } | Midi::NoteOff { key } => self.change(channel, key, |note| {
                note.presses = if now_s - note.struck_s < OVERLAP_S { note.presses.saturating_sub(1) } else { 0 };
            }),
            Midi::PitchBend(amount)
            | Midi::Aftertouch(amount)
            | Midi::Breath(amount)
            | Midi::NoteBend { semitones: amount, .. }
            | Midi::NotePressure { amount, .. }
                if !amount.is_finite() => {}
            Midi::PitchBend(amount) => self.channels.get_mut(channel).bend = amount.clamp(-1.0, 1.0),
            Midi::Aftertouch(amount) => self.channels.get_mut(channel).pressure = amount.clamp(0.0, 1.0),
            Midi::Breath(amount) => self.keys.breath = Some(amount.clamp(0.0, 1.0)),
            Midi::NoteBend { key, semitones } => {
                self.change(channel, key, |note| note.bend_semitones = semitones.clamp(-128.0, 128.0))
            }
            Midi::NotePressure { key, amount } => {
                self.change(channel, key, |note| note.pressure = amount.clamp(0.0, 1.0))
            }
            Midi::Sustain(is_on) => self.is_sustained = is_on,
            Midi::AllNotesOff => {
                self.notes.iter_mut().flatten().for_each(|note| note.presses = 0);
                self.is_sustained = false;
            }
            Midi::ResetControllers => self.reset_controllers(channel),
            Midi::Controller { number, value } => self.channels.control(channel, number, value.min(127)),
        }
        self.end_notes();
        self.show();
    }

    fn change(&mut self, channel: u8, key: u8, change: impl FnMut(&mut Note)) {
        self.notes
            .iter_mut()
            .flatten()
            .filter(|note| (note.channel, note.key.number) == (channel, key))
            .for_each(change);
    }

    /// A key that sounds already keeps its part. A new one takes the part that has been free for longest, or else the
    /// oldest note's.
    fn press(&mut self, channel: u8, key: Key, now_s: f64) {
        let is_same = |note: &Note| (note.channel, note.key.number) == (channel, key.number);
        let Some(slot) =
            self.notes.iter_mut().min_by_key(|slot| (!slot.as_ref().is_some_and(is_same), slot.map(|note| note.order)))
        else {
            return;
        };
        let presses = slot.filter(is_same).map_or(1, |note| note.presses.saturating_add(1));
        let replaced = slot.replace(Note {
            channel,
            key,
            order: self.count,
            presses,
            struck_s: now_s,
            bend_semitones: 0.0,
            pressure: 0.0,
        });
        let is_replaced = |order: Option<u64>| replaced.is_some_and(|note| Some(note.order) == order);
        if let Some(part) =
            self.parts.iter_mut().min_by_key(|(order, since)| (!is_replaced(*order), order.is_some(), *since))
        {
            *part = (Some(self.count), self.count);
        }
    }

    fn reset_controllers(&mut self, channel: u8) {
        let zones = self.channels;
        self.channels.reset(|other| zones.governs(channel, other));
        self.notes
            .iter_mut()
            .flatten()
            .filter(|note| zones.governs(channel, note.channel))
            .for_each(|note| note.pressure = 0.0);
        (self.keys.breath, self.is_sustained) = (None, false);
    }

    /// A channel's pressure ends with its last note.
    fn end_notes(&mut self) {
        for index in 0..MOST_NOTES {
            let Some(ended) = self.notes[index].take_if(|note| note.presses == 0 && !self.is_sustained) else {
                continue;
            };
            if self.notes.iter().flatten().all(|note| note.channel != ended.channel) {
                self.channels.get_mut(ended.channel).pressure = 0.0;
            }
        }
    }

    fn show(&mut self) {
        let expression = |note: &Note| {
            let (bend, pressure) = self.channels.expression(note.channel);
            (bend + note.bend_semitones, pressure.max(note.pressure))
        };
        for (((order, since), key), bend) in self.parts.iter_mut().zip(&mut self.keys.parts).zip(&mut self.bends) {
            let note = order.and_then(|order| self.notes.iter().flatten().find(|note| note.order == order));
            (*key, *bend) = (note.map(|note| note.key), note.map_or(0.0, |note| expression(note).0));
            if order.take_if(|_| note.is_none()).is_some() {
                *since = self.count;
            }
        }
        self.chord = [false; 12];
        self.notes.iter().flatten().for_each(|note| self.chord[usize::from(note.key.number % 12)] = true);
        let last = self.notes.iter().flatten().max_by_key(|note| note.order);
        self.keys.last = last.map(|note| note.key);
        (self.keys.bend_semitones, self.keys.aftertouch) = last.map_or((self.keys.bend_semitones, 0.0), expression);
    }
}
