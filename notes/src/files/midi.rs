//! Writes notes as a Standard MIDI File.

use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};
use sassafras_engine::model::velocity_of;
use sassafras_engine::{Fit, Note};

use crate::TempoMap;

const TICKS_IN_A_BEAT: u16 = 960;
/// The level of a note that was typed, and never heard.
const USUAL_DB: f32 = -12.0;

/// Each note on the key that is nearest to it as it is edited, with the song's tempo, so that it lands in its place when the
/// file is put at the song's start. Muted and stale notes are left out.
pub fn write_midi(notes: &[Note], tempo: &TempoMap) -> Vec<u8> {
    let pieces = tempo.pieces();
    let tick_at = |time_s: f64| {
        let piece = pieces[pieces.partition_point(|piece| piece.time_s <= time_s).saturating_sub(1)];
        (piece.beats_at(time_s) * f64::from(TICKS_IN_A_BEAT)).round().clamp(0.0, f64::from(1 << 27)) as u32
    };
    let beat_length =
        |tempo_bpm: f64| TrackEventKind::Meta(MetaMessage::Tempo(((6e7 / tempo_bpm).round() as u32).into()));
    let mut events: Vec<_> = pieces.iter().map(|piece| (tick_at(piece.time_s), beat_length(piece.tempo_bpm))).collect();

    let mut sounding: Vec<&Note> =
        notes.iter().filter(|note| note.fit == Fit::Same && note.gain_db.is_finite()).collect();
    sounding.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    for (index, note) in sounding.iter().enumerate() {
        let end_s = sounding.get(index + 1).map_or(note.end_s, |next| next.start_s.min(note.end_s));
        let (start, end) = (tick_at(note.start_s), tick_at(end_s));
        let Some(key) = note.key.filter(|_| start < end) else { continue };
        let key = ((key + note.pitch).round().clamp(0.0, 127.0) as u8).into();
        let vel = ((127.0 * velocity_of(note.level_db.unwrap_or(USUAL_DB) + note.gain_db)).round() as u8).into();
        let messages = [(start, MidiMessage::NoteOn { key, vel }), (end, MidiMessage::NoteOff { key, vel: 64.into() })];
        events.extend(messages.map(|(tick, message)| (tick, TrackEventKind::Midi { channel: 0.into(), message })));
    }
    // The sort is stable, so a note ends before the next one starts.
    events.sort_by_key(|(tick, _)| *tick);
    events.push((events.last().map_or(0, |last| last.0), TrackEventKind::Meta(MetaMessage::EndOfTrack)));

    let mut last = 0;
    let event = |(tick, kind): (u32, _)| TrackEvent { delta: (tick - std::mem::replace(&mut last, tick)).into(), kind };
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_IN_A_BEAT.into()));
    let mut bytes = Vec::new();
    // Memory cannot fail to be written.
    _ = Smf { header, tracks: vec![events.into_iter().map(event).collect()] }.write_std(&mut bytes);
    bytes
}
