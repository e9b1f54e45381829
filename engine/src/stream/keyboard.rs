//! Turns MIDI messages into the keys that are sounding.

use crate::model::{Key, Keys, MAX_PARTS};

/// How far the wheel bends, to each side.
const BEND_SEMITONES: f32 = 2.0;

/// A MIDI message, from any channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Midi {
    /// The velocity runs from 0 to 1. At 0 it is a note off.
    NoteOn {
        key: u8,
        velocity: f32,
    },
    NoteOff {
        key: u8,
    },
    /// From -1 to 1.
    PitchBend(f32),
    Sustain(bool),
    /// From 0 to 1, of the channel or of any key.
    Aftertouch(f32),
    /// The breath controller, from 0 to 1.
    Breath(f32),
    /// Lets go of the pedal too.
    AllNotesOff,
}

#[derive(Clone, Copy, Default)]
struct Press {
    velocity: f32,
    /// Counts up with each press.
    order: u64,
    is_down: bool,
}

pub struct Keyboard {
    /// Of each key that is down, or held by the pedal.
    presses: [Option<Press>; 128],
    /// Each part's key, and when it was last taken or freed.
    parts: [(Option<u8>, u64); MAX_PARTS],
    count: u64,
    is_sustained: bool,
    keys: Keys,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            presses: [None; 128],
            parts: [(None, 0); MAX_PARTS],
            count: 0,
            is_sustained: false,
            keys: Keys::default(),
        }
    }
}

impl Keyboard {
    pub fn keys(&self) -> Keys {
        self.keys
    }

    pub fn receive(&mut self, message: Midi) {
        self.count += 1;
        match message {
            Midi::NoteOn { key, velocity } if velocity > 0.0 && key < 128 => self.press(key, velocity.min(1.0)),
            Midi::NoteOn { key, .. } | Midi::NoteOff { key } => {
                if let Some(Some(press)) = self.presses.get_mut(usize::from(key)) {
                    press.is_down = false;
                }
            }
            Midi::PitchBend(amount) if amount.is_finite() => {
                self.keys.bend_semitones = BEND_SEMITONES * amount.clamp(-1.0, 1.0)
            }
            Midi::Aftertouch(amount) if amount.is_finite() => self.keys.aftertouch = amount.clamp(0.0, 1.0),
            Midi::Breath(amount) if amount.is_finite() => self.keys.breath = Some(amount.clamp(0.0, 1.0)),
            Midi::PitchBend(_) | Midi::Aftertouch(_) | Midi::Breath(_) => {}
            Midi::Sustain(is_on) => self.is_sustained = is_on,
            Midi::AllNotesOff => (self.presses, self.is_sustained) = ([None; 128], false),
        }
        for press in &mut self.presses {
            press.take_if(|press| !press.is_down && !self.is_sustained);
        }
        let key_of =
            |number: u8| self.presses[usize::from(number)].map(|press| Key { number, velocity: press.velocity });
        for ((number, since), key) in self.parts.iter_mut().zip(&mut self.keys.parts) {
            *key = number.and_then(key_of);
            if number.take_if(|_| key.is_none()).is_some() {
                *since = self.count;
            }
        }
        let last = (0..128).max_by_key(|number| self.presses[usize::from(*number)].map(|press| press.order));
        self.keys.last = last.and_then(key_of);
        if self.keys.last.is_none() {
            self.keys.aftertouch = 0.0;
        }
    }

    /// A new key takes the part that has been free for longest, or else the oldest note's.
    fn press(&mut self, key: u8, velocity: f32) {
        self.presses[usize::from(key)] = Some(Press { velocity, order: self.count, is_down: true });
        if let Some(part) =
            self.parts.iter_mut().min_by_key(|(number, since)| (*number != Some(key), number.is_some(), *since))
        {
            *part = (Some(key), self.count);
        }
    }
}
