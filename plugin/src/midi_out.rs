//! The plugin's MIDI output: the melody's notes while MIDI Out is on, and otherwise the MIDI that arrives. This outlives the
//! engine, so that no note is left hanging.

use nice_plug::midi::{Channel, Key as MidiKey, VoiceID};
use nice_plug::prelude::*;
use sassafras_engine::model::Key;
use sassafras_engine::{Setting, Settings};

use crate::Sassafras;
use crate::midi_through::MidiThrough;

#[derive(Default)]
pub struct MidiSender {
    /// The key that the host has been told is down.
    sounding: Option<u8>,
    /// Whether it has to end as soon as the host listens.
    is_over: bool,
    through: MidiThrough,
}

impl MidiSender {
    /// Has all notes end with the next block.
    pub fn end(&mut self) {
        self.end_melody();
        self.through.end();
    }

    /// Has the melody's note end with the next block.
    pub fn end_melody(&mut self) {
        self.is_over = true;
    }

    /// To be called at the start of each block that has samples.
    pub fn begin_block(&mut self, settings: &Settings, context: &mut impl ProcessContext<Sassafras>) {
        if self.is_over {
            self.send(0, None, context);
        }
        let passes = !settings.is_on(Setting::MidiOut) || settings.is_on(Setting::Bypass);
        self.through.begin_block(passes, |event| _ = context.try_send_event(event));
    }

    /// Takes an event that has arrived, to pass it on.
    pub fn pass(&mut self, event: NoteEvent<()>, latency_samples: usize, context: &mut impl ProcessContext<Sassafras>) {
        self.through.take(event, latency_samples, |event| _ = context.try_send_event(event));
    }

    /// Passes on the events that the engine has not taken, and sends all that is due in this block.
    pub fn end_block(&mut self, samples: usize, latency_samples: usize, context: &mut impl ProcessContext<Sassafras>) {
        while let Some(event) = context.next_event() {
            self.pass(event, latency_samples, context);
        }
        self.through.end_block(samples, |event| _ = context.try_send_event(event));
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
