//! The melody's notes on their way to the host. This outlives the engine, so that no note is left hanging.

use nice_plug::midi::{Channel, Key as MidiKey, VoiceID};
use nice_plug::prelude::*;
use sassafras_engine::model::Key;

use crate::Sassafras;

#[derive(Default)]
pub struct MidiSender {
    /// The key that the host has been told is down.
    sounding: Option<u8>,
    /// Whether it has to end as soon as the host listens.
    is_over: bool,
}

impl MidiSender {
    /// Has the note end with the next block.
    pub fn end(&mut self) {
        self.is_over = true;
    }

    /// To be called at the start of each block.
    pub fn begin_block(&mut self, context: &mut impl ProcessContext<Sassafras>) {
        if self.is_over {
            self.send(0, None, context);
        }
    }

    /// From this sample on, that key is struck or none sounds. A note off that the host refuses is sent again.
    pub fn send(&mut self, sample: usize, next: Option<Key>, context: &mut impl ProcessContext<Sassafras>) {
        let (timing, voice_id, channel) = (sample as u32, VoiceID::Wildcard, Channel::Number(0));
        self.sounding.take_if(|key| {
            context
                .try_send_event(NoteEvent::NoteOff {
                    timing,
                    voice_id,
                    channel,
                    key: MidiKey::Number(*key),
                    velocity: 0.5,
                })
                .is_ok()
        });
        self.is_over = self.sounding.is_some();
        if let Some(Key { number, velocity }) = next.filter(|_| !self.is_over) {
            let on = NoteEvent::NoteOn { timing, voice_id, channel, key: MidiKey::Number(number), velocity };
            self.sounding = context.try_send_event(on).is_ok().then_some(number);
        }
    }
}
