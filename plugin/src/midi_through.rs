//! The MIDI that arrives, on its way to the plugin's MIDI output. A host sends nothing around a plugin that has such an output.
//!
//! It is late by the latency, as the sound is. So it stays in time for the next plugin, and when the host makes up for that.

use std::collections::VecDeque;

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};

/// So many events can be on their way: a tenth of a second has far fewer. Any more are sent early.
const MOST_EVENTS: usize = 2048;
const SUSTAIN: u8 = 64;
const WHEEL_AT_REST: f32 = 8192.0 / 16_383.0;

type Event = NoteEvent<()>;

/// What has been passed on for one MIDI channel, and would last if no more were.
#[derive(Clone, Copy)]
struct Lasting {
    keys: [Option<VoiceID>; 128],
    is_sustained: bool,
    is_bent: bool,
}

const AT_REST: Lasting = Lasting { keys: [None; 128], is_sustained: false, is_bent: false };

pub struct MidiThrough {
    /// Each event with the sample at which it is due, counted from the start of this block.
    waiting: VecDeque<(usize, Event)>,
    channels: Vec<Lasting>,
    /// Whether events are being passed on, and whether those of the past have to be ended first.
    is_open: bool,
    is_over: bool,
}

impl Default for MidiThrough {
    fn default() -> Self {
        Self {
            waiting: VecDeque::with_capacity(MOST_EVENTS),
            channels: vec![AT_REST; 16],
            is_open: true,
            is_over: false,
        }
    }
}

impl MidiThrough {
    /// Drops what is on its way, and has the next block end all that was passed on.
    pub fn end(&mut self) {
        self.waiting.clear();
        self.is_over = true;
    }

    /// To be called at the start of each block. Closing the way ends all that has come by it.
    pub fn begin_block(&mut self, is_open: bool, send: impl FnMut(Event)) {
        if std::mem::replace(&mut self.is_open, is_open) && !is_open {
            self.end();
        }
        if std::mem::take(&mut self.is_over) {
            self.release(send);
        }
    }

    pub fn take(&mut self, event: Event, latency_samples: usize, mut send: impl FnMut(Event)) {
        if self.is_open {
            if self.waiting.len() == MOST_EVENTS {
                self.send_oldest(0, &mut send);
            }
            // A latency that has just become shorter must not let an event overtake another.
            let earliest = self.waiting.back().map_or(0, |(due, _)| *due);
            self.waiting.push_back((earliest.max(event.timing() as usize + latency_samples), event));
        }
    }

    /// To be called at the end of each block: sends what is due within it.
    pub fn end_block(&mut self, block_samples: usize, mut send: impl FnMut(Event)) {
        while let Some(&(due, _)) = self.waiting.front().filter(|(due, _)| *due < block_samples) {
            self.send_oldest(due, &mut send);
        }
        self.waiting.iter_mut().for_each(|(due, _)| *due -= block_samples);
    }

    fn send_oldest(&mut self, sample: usize, send: &mut impl FnMut(Event)) {
        if let Some(event) = self.waiting.pop_front().and_then(|(_, event)| at_sample(event, sample as u32)) {
            self.remember(event);
            send(event);
        }
    }

    fn remember(&mut self, event: Event) {
        let channel = event.channel().and_then(|channel| channel.number());
        let Some(lasting) = channel.and_then(|channel| self.channels.get_mut(usize::from(channel))) else { return };
        let mut set_key = |key: u8, note: Option<VoiceID>| {
            lasting.keys.get_mut(usize::from(key)).into_iter().for_each(|slot| *slot = note);
        };
        match event {
            Event::NoteOn { key: Key::Number(key), voice_id, .. } => set_key(key, Some(voice_id)),
            Event::NoteOff { key: Key::Number(key), .. } => set_key(key, None),
            Event::MidiCC { cc: SUSTAIN, value, .. } => lasting.is_sustained = value > 0.0,
            Event::MidiPitchBend { value, .. } => lasting.is_bent = value != WHEEL_AT_REST,
            _ => {}
        }
    }

    fn release(&mut self, mut send: impl FnMut(Event)) {
        for (channel, lasting) in (0..).zip(&mut self.channels) {
            let Lasting { keys, is_sustained, is_bent } = std::mem::replace(lasting, AT_REST);
            for (key, voice_id) in (0..=127).zip(keys).filter_map(|(key, id)| Some((Key::Number(key), id?))) {
                send(Event::NoteOff { timing: 0, voice_id, channel: Channel::Number(channel), key, velocity: 0.5 });
            }
            if is_sustained {
                send(Event::MidiCC { timing: 0, channel, cc: SUSTAIN, value: 0.0 });
            }
            if is_bent {
                send(Event::MidiPitchBend { timing: 0, channel, value: WHEEL_AT_REST });
            }
        }
    }
}

/// The event at another sample of the block; none if it is of a kind that only a host may send.
fn at_sample(mut event: Event, sample: u32) -> Option<Event> {
    match &mut event {
        Event::NoteOn { timing, .. }
        | Event::NoteOff { timing, .. }
        | Event::PolyPressure { timing, .. }
        | Event::PolyVolume { timing, .. }
        | Event::PolyPan { timing, .. }
        | Event::PolyTuning { timing, .. }
        | Event::PolyVibrato { timing, .. }
        | Event::PolyExpression { timing, .. }
        | Event::PolyBrightness { timing, .. }
        | Event::MidiChannelPressure { timing, .. }
        | Event::MidiPitchBend { timing, .. }
        | Event::MidiCC { timing, .. }
        | Event::MidiProgramChange { timing, .. } => *timing = sample,
        // The framework sends no choke, and a note off ends the note as well.
        &mut Event::Choke { voice_id, channel, key, .. } => {
            return Some(Event::NoteOff { timing: sample, voice_id, channel, key, velocity: 0.0 });
        }
        _ => return None,
    }
    Some(event)
}
