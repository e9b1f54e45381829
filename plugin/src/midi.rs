//! The host's note events, as the engine's MIDI messages.

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};
use sassafras_engine::Midi;

const CHANNELS: usize = 16;
const KEYS: usize = 128;

pub struct Translator {
    /// The host's id for each note that is down, by channel and key: a host may name a note by its id alone.
    ids: Vec<[Option<VoiceID>; KEYS]>,
}

impl Default for Translator {
    fn default() -> Self {
        Self { ids: vec![[None; KEYS]; CHANNELS] }
    }
}

impl Translator {
    /// Sends the messages that an event stands for, each with its channel: none, one or several.
    pub fn translate(&mut self, event: NoteEvent<()>, mut send: impl FnMut(u8, Midi)) {
        match event {
            NoteEvent::NoteOn { channel, key: Key::Number(key), voice_id, velocity, .. } => {
                let channel = if let Channel::Number(number) = channel { number } else { 0 };
                if let Some(id) = self.ids.get_mut(usize::from(channel)).and_then(|ids| ids.get_mut(usize::from(key))) {
                    *id = Some(voice_id);
                    send(channel, Midi::NoteOn { key, velocity });
                }
            }
            NoteEvent::Choke { key: Key::Wildcard, voice_id: VoiceID::Wildcard, .. } => send(0, Midi::AllNotesOff),
            NoteEvent::NoteOff { channel, key, voice_id, .. } | NoteEvent::Choke { channel, key, voice_id, .. } => {
                self.visit_notes(channel, key, voice_id, |channel, key, id| {
                    *id = None;
                    send(channel, Midi::NoteOff { key });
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
        mut visit: impl FnMut(u8, u8, &mut Option<VoiceID>),
    ) {
        let channels = (0..)
            .zip(&mut self.ids)
            .filter(|(number, _)| [Channel::Wildcard, Channel::Number(*number)].contains(&channel));
        for (channel, ids) in channels {
            for (number, id) in (0..).zip(ids) {
                let is_named = |id: VoiceID| {
                    key == Key::Number(number) || (key == Key::Wildcard && (voice_id.is_wildcard() || id == voice_id))
                };
                if id.is_some_and(is_named) {
                    visit(channel, number, id);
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
