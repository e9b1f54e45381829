//! The host's note events, as the engine's MIDI messages.

use nice_plug::midi::{Key, NoteEvent, VoiceID};
use sassafras_engine::Midi;

const KEYS: usize = 128;
const BREATH: u8 = 2;
const SUSTAIN: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

pub struct Translator {
    /// The host's id for each key's last note: a CLAP host may end a note by its id alone.
    ids: [VoiceID; KEYS],
}

impl Default for Translator {
    fn default() -> Self {
        Self { ids: [VoiceID::Wildcard; KEYS] }
    }
}

impl Translator {
    /// Sends the messages that an event stands for: none, one or several.
    pub fn translate(&mut self, event: NoteEvent<()>, mut send: impl FnMut(Midi)) {
        match event {
            NoteEvent::NoteOn { key: Key::Number(key), voice_id, velocity, .. } => {
                if let Some(id) = self.ids.get_mut(usize::from(key)) {
                    *id = voice_id;
                    send(Midi::NoteOn { key, velocity });
                }
            }
            NoteEvent::Choke { key: Key::Wildcard, voice_id: VoiceID::Wildcard, .. }
            | NoteEvent::MidiCC { cc: ALL_SOUND_OFF | ALL_NOTES_OFF, .. } => send(Midi::AllNotesOff),
            NoteEvent::NoteOff { key, voice_id, .. } | NoteEvent::Choke { key, voice_id, .. } => match key {
                Key::Number(key) => send(Midi::NoteOff { key }),
                Key::Wildcard => (0..=u8::MAX)
                    .zip(self.ids)
                    .filter(|(_, id)| voice_id.is_wildcard() || *id == voice_id)
                    .for_each(|(key, _)| send(Midi::NoteOff { key })),
            },
            NoteEvent::MidiPitchBend { value, .. } => send(Midi::PitchBend(2.0 * value - 1.0)),
            NoteEvent::MidiChannelPressure { pressure, .. } | NoteEvent::PolyPressure { pressure, .. } => {
                send(Midi::Aftertouch(pressure))
            }
            NoteEvent::MidiCC { cc: BREATH, value, .. } => send(Midi::Breath(value)),
            NoteEvent::MidiCC { cc: SUSTAIN, value, .. } => send(Midi::Sustain(value >= 0.5)),
            NoteEvent::MidiCC { cc: RESET_CONTROLLERS, .. } => {
                send(Midi::PitchBend(0.0));
                send(Midi::Sustain(false));
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use nice_plug::midi::Channel;

    use super::*;

    /// What an event sends while keys 60 and 64 are down, with the ids 1 and 2.
    fn messages_of(event: NoteEvent<()>) -> Vec<Midi> {
        let (mut translator, mut messages) = (Translator::default(), Vec::new());
        for (key, voice_id) in [(60, 1), (64, 2)].map(|(key, id)| (Key::Number(key), VoiceID::ID(id))) {
            let press = NoteEvent::NoteOn { timing: 0, voice_id, channel: Channel::Number(0), key, velocity: 1.0 };
            translator.translate(press, |_| {});
        }
        translator.translate(event, |message| messages.push(message));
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
        assert_eq!(off(VoiceID::Wildcard), (0..128).map(|key| Midi::NoteOff { key }).collect::<Vec<_>>());
    }

    #[test]
    fn a_choke_ends_its_key_or_else_all() {
        let (channel, voice_id) = (Channel::Wildcard, VoiceID::Wildcard);
        let choke = |key| messages_of(NoteEvent::Choke { timing: 0, voice_id, channel, key });
        assert_eq!(choke(Key::Number(60)), [Midi::NoteOff { key: 60 }]);
        assert_eq!(choke(Key::Wildcard), [Midi::AllNotesOff]);
    }
}
