//! The file of `--midi`. `tidy` mends what programs get slightly wrong in one.

mod tidy;

use std::collections::HashMap;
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
    let tidied = tidy::tidy(bytes);
    let file = Smf::parse(tidied.as_deref().unwrap_or(bytes))
        .map_err(|error| anyhow!("it is no Standard MIDI File, or is damaged ({error})"))?;
    let mut events = Vec::new();
    for track in &file.tracks {
        let (mut tick, mut struck_at) = (0, None);
        for event in track {
            tick += u64::from(event.delta.as_int());
            if matches!(event.kind, TrackEventKind::Midi { message: MidiMessage::NoteOn { vel, .. }, .. } if vel > 0) {
                struck_at = Some(tick);
            }
            events.push((tick, struck_at == Some(tick), event.kind));
        }
    }
    // Within a tick, what a track sends before its first note on comes before the note ons of every track.
    events.sort_by_key(|(tick, has_struck, _)| (*tick, *has_struck));

    let (mut time_s, mut last, mut beat_s, mut messages) = (0.0, 0, USUAL_BEAT_S, Vec::new());
    for (tick, _, event) in events {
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
    Ok(join_overlaps(&messages))
}

/// Where notes overlap on one key and channel, moves their note offs to the last one's, so that none cuts another. If the
/// file has too few note offs for that, the first one ends them all.
fn join_overlaps(messages: &[TimedMidi]) -> Vec<TimedMidi> {
    // After each note off, how many more come on its key that no later note on needs.
    let (mut spare_by_key, mut spare_offs) = (HashMap::new(), vec![0; messages.len()]);
    for (timed, after) in messages.iter().zip(&mut spare_offs).rev() {
        if let Some((key, is_on)) = note_of(timed) {
            let spare: &mut usize = spare_by_key.entry(key).or_default();
            (*after, *spare) = (*spare, if is_on { spare.saturating_sub(1) } else { *spare + 1 });
        }
    }
    let (mut counts, mut joined) = (HashMap::<_, (usize, usize)>::new(), Vec::new());
    for (timed, spare) in messages.iter().zip(spare_offs) {
        let mut copies = 1;
        if let Some((key, is_on)) = note_of(timed) {
            let (ons, offs) = counts.entry(key).or_default();
            *(if is_on { &mut *ons } else { &mut *offs }) += 1;
            if !is_on && (1..=spare).contains(&ons.saturating_sub(*offs)) {
                copies = 0;
            } else if !is_on {
                (copies, *ons, *offs) = ((*ons).max(1), 0, 0);
            }
        } else if timed.message == Midi::AllNotesOff {
            counts.clear();
        }
        joined.extend(std::iter::repeat_n(*timed, copies));
    }
    joined
}

/// The channel and key of a note on or off, and whether it is a note on.
fn note_of(timed: &TimedMidi) -> Option<([u8; 2], bool)> {
    match timed.message {
        Midi::NoteOn { key, velocity } => Some(([timed.channel, key], velocity > 0.0)),
        Midi::NoteOff { key } => Some(([timed.channel, key], false)),
        _ => None,
    }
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
