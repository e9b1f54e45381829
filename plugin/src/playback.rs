//! A block through the engine, with the host's sidechain, transport and MIDI.

use std::ops::Range;

use nice_plug::prelude::*;
use sassafras_engine::{Engine, Settings};

use crate::Sassafras;
use crate::midi::Translator;
use crate::midi_out::MidiSender;

/// Processes a block in place, in parts that meet where a MIDI message falls.
pub fn play(
    engine: &mut Engine,
    buffer: &mut Buffer,
    sidechain: &[&mut [f32]],
    settings: &Settings,
    (translator, sender): (&mut Translator, &mut MidiSender),
    context: &mut impl ProcessContext<Sassafras>,
) {
    let (length, mut done) = (buffer.samples(), 0);
    // The framework has moved the position on to this block, and the engine counts on from there through the parts. A call that
    // only brings events may come without a position.
    if length > 0 {
        engine.set_transport(transport_of(context.transport()));
    }
    let is_unordered = context.plugin_api() == PluginApi::Vst3;
    loop {
        let event = context.next_event();
        let end = event.map_or(length, |event| (event.timing() as usize).min(length));
        if end > done {
            translator.flush(|channel, message| engine.receive_on(channel, message));
            play_part(engine, buffer.as_slice(), sidechain, done..end, settings);
            engine.melody_changes().iter().for_each(|(sample, key)| sender.send(done + sample, *key, context));
            done = end;
        }
        let Some(event) = event else { return };
        sender.pass(event, engine.latency_with(settings), context);
        if !(is_unordered && translator.defer(&event)) {
            translator.translate(event, |channel, message| engine.receive_on(channel, message));
        }
    }
}

fn play_part(
    engine: &mut Engine,
    channels: &mut [&mut [f32]],
    sidechain: &[&mut [f32]],
    part: Range<usize>,
    settings: &Settings,
) {
    let mut parts: [&mut [f32]; 2] = Default::default();
    let count = channels.len().min(parts.len());
    for (slot, channel) in parts.iter_mut().zip(channels) {
        *slot = channel.get_mut(part.clone()).unwrap_or_default();
    }
    let side =
        [0, 1].map(|index| sidechain.get(index).and_then(|channel| channel.get(part.clone())).unwrap_or_default());
    engine.process_with_sidechain(&mut parts[..count], &side[..sidechain.len().min(side.len())], settings);
}

fn transport_of(host: &Transport) -> sassafras_engine::Transport {
    // A position that is worked out from beats leaps with the tempo, and would show jumps where there are none.
    let is_even = host.pos_samples.is_some() || host.pos_seconds.is_some();
    let signature = host.time_sig_numerator.zip(host.time_sig_denominator);
    sassafras_engine::Transport {
        is_playing: host.playing,
        position_samples: host.pos_samples().filter(|_| is_even),
        position_beats: host.pos_beats(),
        bar_start_beats: host.bar_start_pos_beats(),
        beats_per_bar: signature.map(|(count, unit)| 4.0 * f64::from(count) / f64::from(unit)),
        tempo_bpm: host.tempo,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_is_counted_in_quarter_notes() {
        let host = Transport { time_sig_numerator: Some(6), time_sig_denominator: Some(8), ..Transport::new(48e3) };
        assert_eq!(transport_of(&host).beats_per_bar, Some(3.0));
    }

    #[test]
    fn a_position_that_would_leap_by_itself_is_left_out() {
        let position = |pos_seconds, tempo| {
            transport_of(&Transport { pos_seconds, tempo, pos_beats: Some(4.0), ..Transport::new(48e3) })
                .position_samples
        };
        assert_eq!(position(Some(2.0), Some(120.0)), Some(96_000));
        assert_eq!([position(Some(2.0), None), position(None, Some(120.0))], [Some(96_000), None]);
    }
}
