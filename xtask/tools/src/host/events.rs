//! What reaches the plugin on a given sample: automation, MIDI and the transport.

use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteExpressionEvent, NoteExpressionType, NoteOffEvent, NoteOnEvent, ParamValueEvent,
};
use clack_host::prelude::*;

use super::Transport;

/// A point of automation, whose value holds from that sample on, or a MIDI message.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub sample: usize,
    message: Message,
}

#[derive(Clone, Copy, Debug)]
enum Message {
    Value(ClapId, f64),
    Midi([u8; 3]),
    /// A key's own bend, in semitones.
    Tuning(u8, f64),
    /// A CLAP note's key and id, and whether it starts.
    Note(u8, u32, bool),
    Transport,
}

impl Change {
    pub(super) fn value(sample: usize, id: ClapId, value: f64) -> Self {
        Self { sample, message: Message::Value(id, value) }
    }

    /// Tells the plugin where the song is, as a host does at a change of tempo.
    pub fn transport(sample: usize) -> Self {
        Self { sample, message: Message::Transport }
    }

    pub fn note_on(sample: usize, key: u8) -> Self {
        Self::strike(sample, key, 100)
    }

    pub fn strike(sample: usize, key: u8, velocity: u8) -> Self {
        Self { sample, message: Message::Midi([0x90, key, velocity]) }
    }

    /// The start and the end of a CLAP note with an id.
    pub fn note(samples: std::ops::Range<usize>, key: u8, id: u32) -> [Self; 2] {
        [(samples.start, true), (samples.end, false)]
            .map(|(sample, is_on)| Self { sample, message: Message::Note(key, id, is_on) })
    }

    pub fn controller(sample: usize, number: u8, value: u8) -> Self {
        Self { sample, message: Message::Midi([0xB0, number, value]) }
    }

    /// The wheel runs from 0 to 16383, and rests at 8192.
    pub fn pitch_bend(sample: usize, wheel: u16) -> Self {
        Self { sample, message: Message::Midi([0xE0, (wheel & 0x7F) as u8, (wheel >> 7) as u8]) }
    }

    pub fn pressure(sample: usize, value: u8) -> Self {
        Self { sample, message: Message::Midi([0xD0, value, 0]) }
    }

    /// A CLAP note expression for a key on any channel.
    pub fn tuning(sample: usize, key: u8, semitones: f64) -> Self {
        Self { sample, message: Message::Tuning(key, semitones) }
    }

    /// The same MIDI message on a channel from 0 to 15.
    #[must_use]
    pub fn on_channel(mut self, channel: u8) -> Self {
        if let Message::Midi([status, ..]) = &mut self.message {
            *status |= channel & 0x0F;
        }
        self
    }

    pub fn note_off(sample: usize, key: u8) -> Self {
        Self { sample, message: Message::Midi([0x80, key, 0]) }
    }
}

/// The events for a block that starts at `block_start`. The transport is that of sample 0.
pub(super) fn buffer(changes: &[Change], block_start: usize, transport: Transport) -> EventBuffer {
    let mut events = EventBuffer::new();
    for change in changes {
        let time = (change.sample - block_start) as u32;
        match change.message {
            Message::Value(id, value) => events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value)),
            Message::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Message::Tuning(key, semitones) => {
                let note = Pckn::new(0_u16, Match::All, u16::from(key), Match::All);
                events.push(&NoteExpressionEvent::new(time, note, NoteExpressionType::Tuning, semitones));
            }
            Message::Note(key, id, is_on) => {
                let note = Pckn::new(0_u16, 0_u16, u16::from(key), id);
                if is_on {
                    events.push(&NoteOnEvent::new(time, note, 0.8))
                } else {
                    events.push(&NoteOffEvent::new(time, note, 0.0))
                }
            }
            Message::Transport => {
                transport.after(change.sample).event().into_iter().for_each(|event| events.push(&event.with_time(time)))
            }
        }
    }
    events
}

/// A note on or off that the plugin has sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SentNote {
    pub sample: usize,
    pub key: u16,
    pub is_on: bool,
}

pub(super) fn notes_in(events: &EventBuffer, block_start: usize) -> impl Iterator<Item = SentNote> {
    events.iter().filter_map(move |event| {
        let on = event.as_event::<NoteOnEvent>().map(|on| (on.key(), true));
        let (key, is_on) = on.or(event.as_event::<NoteOffEvent>().map(|off| (off.key(), false)))?;
        Some(SentNote { sample: block_start + event.header().time() as usize, key: key.into_specific()?, is_on })
    })
}
