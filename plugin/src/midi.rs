//! The host's note events, as the engine's MIDI messages.

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};
use sassafras_engine::Midi;

use crate::registered::RegisteredParameters;

const CHANNELS: usize = 16;
const KEYS: usize = 128;

/// A key that is down. Notes that overlap on it are one note to the engine, which lasts until the newest ends.
#[derive(Clone, Copy)]
struct Held {
    /// The host's id for the newest note: a host may name a note by its id alone.
    id: VoiceID,
    /// Whether that id tells the newest note from the one before it.
    is_distinct: bool,
    /// The note ons that the engine has had no note off for, and how many of their note offs are being kept back.
    presses: u8,
    withheld: u8,
}

impl Held {
    /// How many note offs the engine gets for one of the host's. Without ids, the engine decides which note has ended.
    fn release(&mut self, id: VoiceID) -> u8 {
        let is_identified = self.is_distinct && !id.is_wildcard();
        if is_identified && id != self.id && self.withheld + 1 < self.presses {
            self.withheld += 1;
            return 0;
        }
        let withheld = std::mem::take(&mut self.withheld);
        if is_identified { self.presses } else { withheld + 1 }
    }
}

pub struct Translator {
    /// By channel and key.
    held: Vec<[Option<Held>; KEYS]>,
    registered: RegisteredParameters,
}

impl Default for Translator {
    fn default() -> Self {
        Self { held: vec![[None; KEYS]; CHANNELS], registered: RegisteredParameters::default() }
    }
}

impl Translator {
    /// Keeps back a controller of a registered parameter, for a host that loses their order. It says whether it has.
    pub fn defer(&mut self, event: &NoteEvent<()>) -> bool {
        matches!(*event, NoteEvent::MidiCC { channel, cc, value, .. } if self.registered.keep(channel, cc, value))
    }

    /// Sends what has been kept back. It is to be called before the sound moves on from that sample.
    pub fn flush(&mut self, send: impl FnMut(u8, Midi)) {
        self.registered.flush(send);
    }

    /// Sends the messages that an event stands for, each with its channel: none, one or several.
    pub fn translate(&mut self, event: NoteEvent<()>, mut send: impl FnMut(u8, Midi)) {
        match event {
            NoteEvent::NoteOn { channel, key: Key::Number(key), voice_id, velocity, .. } => {
                let channel = if let Channel::Number(number) = channel { number } else { 0 };
                if let Some(held) =
                    self.held.get_mut(usize::from(channel)).and_then(|keys| keys.get_mut(usize::from(key)))
                {
                    let is_distinct = !voice_id.is_wildcard() && held.is_none_or(|held| held.id != voice_id);
                    let (presses, withheld) = held.map_or((0, 0), |held| (held.presses, held.withheld));
                    // A note on without velocity is a note off to the engine, and is owed none.
                    let presses = presses.saturating_add(u8::from(velocity > 0.0));
                    *held = Some(Held { id: voice_id, is_distinct, presses, withheld });
                    send(channel, Midi::NoteOn { key, velocity });
                }
            }
            NoteEvent::Choke { key: Key::Wildcard, voice_id: VoiceID::Wildcard, .. } => send(0, Midi::AllNotesOff),
            NoteEvent::NoteOff { channel, key, voice_id, .. } | NoteEvent::Choke { channel, key, voice_id, .. } => {
                let ends_all = key == Key::Wildcard || matches!(event, NoteEvent::Choke { .. });
                self.visit_notes(channel, key, voice_id, |channel, key, slot| {
                    let Some(held) = slot else { return };
                    let count = if ends_all { held.presses } else { held.release(voice_id) };
                    held.presses = held.presses.saturating_sub(count);
                    slot.take_if(|held| held.presses == 0);
                    (0..count).for_each(|_| send(channel, Midi::NoteOff { key }));
                });
            }
            NoteEvent::PolyTuning { channel, key, voice_id, tuning: semitones, .. } => {
                self.visit_notes(channel, key, voice_id, |channel, key, _| {
                    send(channel, Midi::NoteBend { key, semitones })
                });
            }
            NoteEvent::PolyPressure { channel, key, voice_id, pressure: amount, .. } => {
                self.visit_notes(channel, key, voice_id, |channel, key, _| {
                    send(channel, Midi::NotePressure { key, amount })
                });
            }
            NoteEvent::MidiPitchBend { channel, value, .. } => send(channel, Midi::wheel(value)),
            NoteEvent::MidiChannelPressure { channel, pressure, .. } => send(channel, Midi::Aftertouch(pressure)),
            NoteEvent::MidiCC { channel, cc, value, .. } => send(channel, Midi::controller(cc, value)),
            _ => {}
        }
    }

    /// Visits the notes that an event is for. A wildcard matches any, and the id counts where there is no key.
    fn visit_notes(
        &mut self,
        channel: Channel,
        key: Key,
        voice_id: VoiceID,
        mut visit: impl FnMut(u8, u8, &mut Option<Held>),
    ) {
        let channels = (0..)
            .zip(&mut self.held)
            .filter(|(number, _)| [Channel::Wildcard, Channel::Number(*number)].contains(&channel));
        for (channel, keys) in channels {
            for (number, held) in (0..).zip(keys) {
                let is_named = |id: VoiceID| {
                    key == Key::Number(number) || (key == Key::Wildcard && (voice_id.is_wildcard() || id == voice_id))
                };
                if held.is_some_and(|held| is_named(held.id)) {
                    visit(channel, number, held);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What an event sends while keys 60 and 64 are down, with the ids 1 and 2.
    fn messages_of(event: NoteEvent<()>) -> Vec<Midi> {
        let (mut translator, mut messages) = (Translator::default(), Vec::new());
        for (key, voice_id) in [(60, 1), (64, 2)].map(|(key, id)| (Key::Number(key), VoiceID::ID(id))) {
            let press = NoteEvent::NoteOn { timing: 0, voice_id, channel: Channel::Number(0), key, velocity: 1.0 };
            translator.translate(press, |_, _| {});
        }
        translator.translate(event, |_, message| messages.push(message));
        messages
    }

    #[test]
    fn aftertouch_and_the_breath_controller_reach_the_engine() {
        assert_eq!(messages_of(NoteEvent::MidiCC { timing: 0, channel: 0, cc: 2, value: 0.5 }), [Midi::Breath(0.5)]);
        let pressed = NoteEvent::MidiChannelPressure { timing: 0, channel: 0, pressure: 0.25 };
        assert_eq!(messages_of(pressed), [Midi::Aftertouch(0.25)]);
    }

    #[test]
    fn a_note_off_without_a_key_ends_the_note_of_its_id_or_else_all() {
        let (channel, key) = (Channel::Wildcard, Key::Wildcard);
        let off = |voice_id| messages_of(NoteEvent::NoteOff { timing: 0, voice_id, channel, key, velocity: 0.0 });
        assert_eq!(off(VoiceID::ID(2)), [Midi::NoteOff { key: 64 }]);
        assert_eq!(off(VoiceID::ID(3)), []);
        assert_eq!(off(VoiceID::Wildcard), [60, 64].map(|key| Midi::NoteOff { key }));
    }

    #[test]
    fn a_choke_ends_its_key_or_else_all() {
        let (channel, voice_id) = (Channel::Wildcard, VoiceID::Wildcard);
        let choke = |key| messages_of(NoteEvent::Choke { timing: 0, voice_id, channel, key });
        assert_eq!(choke(Key::Number(60)), [Midi::NoteOff { key: 60 }]);
        assert_eq!(choke(Key::Wildcard), [Midi::AllNotesOff]);
    }
}
