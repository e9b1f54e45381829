//! The file of `--midi`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use sassafras_engine::{Midi, TimedMidi};

/// A symphony takes a twentieth of this.
const MOST_BYTES: u64 = 16 << 20;
/// Until the file sets a tempo: 120 beats a minute.
const USUAL_BEAT_S: f64 = 0.5;

/// The messages of all tracks of a Standard MIDI File, in the order of time.
pub fn read_midi(path: &Path) -> Result<Vec<TimedMidi>> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MOST_BYTES, "it is larger than 16 MiB");
        parse(&bytes)
    };
    read().with_context(|| format!("cannot read {path:?}"))
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<TimedMidi>> {
    let file = Smf::parse(bytes).map_err(|error| anyhow!("it is no Standard MIDI File, or is damaged ({error})"))?;
    let mut events: Vec<(u64, TrackEventKind)> = Vec::new();
    for track in &file.tracks {
        let ticks = track
            .iter()
            .scan(0, |tick, event| Some(*tick + u64::from(event.delta.as_int())).inspect(|now| *tick = *now));
        events.extend(ticks.zip(track.iter().map(|event| event.kind)));
    }
    events.sort_by_key(|(tick, _)| *tick);

    let (mut time_s, mut last, mut beat_s, mut messages) = (0.0, 0, USUAL_BEAT_S, Vec::new());
    for (tick, event) in events {
        let tick_s = match file.header.timing {
            Timing::Metrical(ticks) => beat_s / f64::from(ticks.as_int()),
            Timing::Timecode(frames, ticks) => 1.0 / (f64::from(frames.as_f32()) * f64::from(ticks)),
        };
        ensure!(tick_s.is_finite(), "its header gives no division of time");
        time_s += (tick - std::mem::replace(&mut last, tick)) as f64 * tick_s;
        match event {
            TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => beat_s = f64::from(microseconds.as_int()) / 1e6,
            TrackEventKind::Midi { channel, message } => {
                messages.extend(translate(message).map(|message| TimedMidi {
                    time_s,
                    channel: channel.as_int(),
                    message,
                }));
            }
            _ => {}
        }
    }
    Ok(messages)
}

fn translate(message: MidiMessage) -> Option<Midi> {
    let share = |value: midly::num::u7| f32::from(value.as_int()) / 127.0;
    Some(match message {
        MidiMessage::NoteOn { key, vel } => Midi::NoteOn { key: key.as_int(), velocity: share(vel) },
        MidiMessage::NoteOff { key, .. } => Midi::NoteOff { key: key.as_int() },
        MidiMessage::Aftertouch { key, vel } => Midi::NotePressure { key: key.as_int(), amount: share(vel) },
        MidiMessage::ChannelAftertouch { vel } => Midi::Aftertouch(share(vel)),
        MidiMessage::Controller { controller, value } => Midi::controller(controller.as_int(), share(value)),
        MidiMessage::PitchBend { bend } => Midi::wheel(f32::from(bend.0.as_int()) / 16_383.0),
        MidiMessage::ProgramChange { .. } => return None,
    })
}
