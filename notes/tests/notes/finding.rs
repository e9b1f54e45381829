//! The notes that are found, in a table and by MIDI Out.

use sassafras_engine::Setting;

use super::*;
use crate::songs::*;

/// The F-measure of notes, as starts and keys: one is right within 50 ms, and within so many semitones.
fn f_measure(found: &[(f64, f64)], song: &[Sung], within: f64) -> f64 {
    let is_found = |note: &&Sung| {
        found.iter().any(|(start_s, key)| (start_s - note.start_s).abs() <= 0.05 && (key - note.key).abs() <= within)
    };
    2.0 * song.iter().filter(is_found).count() as f64 / (found.len() + song.len()) as f64
}

#[test]
fn nine_notes_in_ten_are_found_in_songs_with_consonants_scoops_and_repeats() {
    let scores = (0..8).map(|seed| {
        let (mut song, mut track) = (song(seed), Track::new());
        let tuning = song[0].key.round() - song[0].key;
        song.iter_mut().for_each(|note| note.key += tuning);
        track.notebook.listen(true);
        track.play(&sing(&song), 0.0, Settings::default().with(Setting::MidiOut, 1.0));
        let found: Vec<_> = track.notes().iter().map(|note| (note.start_s, f64::from(note.key.unwrap()))).collect();
        let sent: Vec<_> =
            track.sent.iter().filter_map(|(time_s, key)| Some((*time_s, f64::from((*key)?.number)))).collect();
        assert_eq!(track.sent.last().unwrap().1, None, "the last note ends");
        [f_measure(&found, &song, 0.5), f_measure(&sent, &song, 0.5)]
    });
    let scores: Vec<[f64; 2]> = scores.collect();
    let [table, midi_out] = [0, 1].map(|kind| scores.iter().map(|both| both[kind]).sum::<f64>() / 8.0);
    println!("F-measure of the table {table:.3}, and of MIDI Out {midi_out:.3}: {scores:.2?}");
    assert!(table > 0.9 && midi_out > 0.7);
}

#[test]
fn a_wide_vibrato_with_a_scoop_is_one_note_at_its_centre() {
    let note = Sung { start_s: 0.5, end_s: 3.0, key: 64.2, start: Start::Scoop, vibrato: 1.3 };
    let notes = Track::listening_to(&sing(&[note])).notes();
    assert!(
        matches!(&notes[..], [one] if (one.key.unwrap() - 64.2).abs() < 0.05 && (one.start_s - 0.5).abs() < 0.03),
        "{notes:?}"
    );
}

#[test]
fn midi_out_plays_the_edited_notes_as_loud_as_they_are_and_ends_them_at_a_reset() {
    let sound = sing(&legato(&[57.0, 59.0, 60.0, 62.0]));
    let mut track = Track::listening_to(&sound);
    track.edit(1, |note| (note.pitch, note.gain_db) = (5.0, -12.0));
    track.edit(2, |note| note.gain_db = f32::NEG_INFINITY);
    let settings = Settings::default().with(Setting::MidiOut, 1.0).with(Setting::Pitch, 2.0);
    track.play(&sound, 0.0, settings);
    let keys: Vec<Key> = track.sent.iter().filter_map(|sent| sent.1).collect();
    assert_eq!(keys.iter().map(|key| key.number).collect::<Vec<_>>(), [59, 66, 64]);
    assert!((keys[0].velocity - keys[1].velocity - 0.25).abs() < 0.05, "{keys:?}");

    track.engine.process(&mut [&mut sound[..at(1.0)].to_vec()], &settings);
    assert!(matches!(track.engine.melody_changes(), [(_, Some(_))]));
    track.engine.restart();
    track.engine.process(&mut [&mut [0.0]], &settings);
    assert_eq!(track.engine.melody_changes(), [(0, None)]);
}
