//! Every pass from one place sounds the same, and a start or a jump of the transport cuts nothing that is wanted.

use sassafras_engine::{Engine, Midi, Note, NoteEdits, Setting, Settings, Transport};

use crate::contract::{TIMINGS, medley, random_settings};
use crate::measure::*;
use crate::sounds::*;

/// Plays a sound in blocks, from a place in the song at 120 beats a minute, or with the transport stopped.
fn pass(
    engine: &mut Engine,
    sound: &[f32],
    from: Option<usize>,
    block_samples: usize,
    settings: &Settings,
) -> Vec<f32> {
    let mut sound = sound.to_vec();
    for (index, block) in sound.chunks_mut(block_samples).enumerate() {
        let position = from.map(|from| from + index * block_samples);
        engine.set_transport(Transport {
            is_playing: from.is_some(),
            position_samples: position.map(|position| position as i64),
            position_beats: position.map(|position| 2.0 * position as f64 / RATE),
            tempo_bpm: Some(120.0),
            ..Transport::default()
        });
        engine.process(&mut [block], settings);
    }
    sound
}

fn strike(engine: &mut Engine, keys: &[u8]) {
    keys.iter().for_each(|key| engine.receive(Midi::NoteOn { key: *key, velocity: 0.8 }));
}

#[test]
fn a_pass_gives_the_same_bits_whatever_came_before_the_silence() {
    let (mut random, song) = (fastrand::Rng::with_seed(3), medley());
    for timing in TIMINGS.repeat(3) {
        let mut draw = || random_settings(&mut random).with(Setting::Mode, 0.0).with(timing.0, timing.1);
        let (earlier, settings) = (draw(), draw().with(Setting::Freeze, 0.0).with(Setting::Body, 0.0));
        let [mut new, mut used] = [(); 2].map(|()| Engine::new(RATE as f32, 1).unwrap());
        strike(&mut used, &[50, 55]);
        pass(&mut used, &song[..random.usize(at(0.5)..song.len())], Some(0), 1000, &earlier);
        pass(&mut used, &vec![0.0; at(0.1) + random.usize(..at(0.3))], None, 333, &earlier);
        let [want, got] = [(&mut new, 512), (&mut used, 97)].map(|(engine, block_samples)| {
            let mut output = pass(engine, &[0.0], Some(at(3.3)), 1, &settings);
            strike(engine, &[57, 60, 64]);
            output.extend(pass(engine, &song, Some(at(3.3) + 1), block_samples, &settings));
            output.split_off(engine.latency_with(&settings))
        });
        assert!(got == want, "{} dB with {settings:?}", error_db(&got, &want));
    }
}

#[test]
fn a_pre_roll_of_any_length_changes_no_bit() {
    let settings = set(&[(Setting::Pitch, 5.0), (Setting::LfoPitch, 30.0), (Setting::Voice1Level, 0.0)]);
    let [first, others @ ..] = [0, 50, 1024, 5777].map(|pre_roll| {
        let (mut engine, input) = (Engine::new(RATE as f32, 1).unwrap(), [vec![0.0; pre_roll], medley()].concat());
        pass(&mut engine, &input, Some(at(2.0) - pre_roll), 512, &settings).split_off(pre_roll)
    });
    assert!(power(&first) > 1e-4 && others.iter().all(|other| *other == first));
}

#[test]
fn a_pass_from_the_songs_start_gives_the_bits_of_a_file() {
    let (song, settings) = ([vec![0.0; 1000], medley()].concat(), set(&[(Setting::Pitch, 5.0)]));
    let [file, bounce] =
        [None, Some(0)].map(|from| pass(&mut Engine::new(RATE as f32, 1).unwrap(), &song, from, 512, &settings));
    assert!(file == bounce);
}

#[test]
fn the_edit_of_the_first_note_of_a_pass_acts_from_its_first_sample() {
    let mut note = Note::new(1.0, 1.5);
    note.gain_db = f32::NEG_INFINITY;
    let song = [vec![0.0; at(1.0)], partials(0.5, &string(220.0, 0.0))].concat();
    let [whole, part] = [0, at(0.7)].map(|from| {
        let mut engine = Engine::new(RATE as f32, 1).unwrap();
        engine.swap_note_edits(&mut NoteEdits::new(std::slice::from_ref(&note)));
        power(&pass(&mut engine, &song[from..], Some(from), 512, &Settings::default())[at(0.9) - from..])
    });
    assert!(db(part / whole) < 3.0, "{} dB against {}", db(part), db(whole));
}

#[test]
fn each_round_of_a_loop_that_ends_in_silence_gives_the_same_bits() {
    let (song, settings) = ([medley(), vec![0.0; at(0.8) + 7]].concat(), set(&[(Setting::Pitch, 5.0)]));
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    let [first, second, third] = [(); 3].map(|()| pass(&mut engine, &song, Some(at(1.0)), 512, &settings));
    assert!(power(&first) > 1e-4 && first == second && second == third);
}

#[test]
fn a_start_or_a_jump_loses_no_sound_that_is_on_its_way() {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    // Each clip ends a little less than the latency before the next pass.
    let clip = [noise(0.2, 1), vec![0.0; at(0.098)]].concat();
    let output = [None, Some(0), Some(at(9.0))].map(|from| pass(&mut engine, &clip, from, 512, &Settings::default()));
    let (input, latency) = (clip.repeat(3), engine.latency_with(&Settings::default()));
    assert!(error_db(&output.concat()[latency..], &input[..input.len() - latency]) < -100.0);
}

#[test]
fn a_frozen_sound_and_a_ringing_body_go_on_through_a_start() {
    for sustained in [set(&[(Setting::Freeze, 1.0)]), set(&[(Setting::Body, 100.0), (Setting::BodyDecay, 5.0)])] {
        let mut engine = Engine::new(RATE as f32, 1).unwrap();
        let input = [partials(0.6, &string(220.0, 0.0)), vec![0.0; at(0.4)]].concat();
        let before = pass(&mut engine, &input, None, 512, &sustained);
        let after = pass(&mut engine, &vec![0.0; at(0.1)], Some(0), 512, &sustained);
        assert_near(gain_db(&after, &before[at(0.9)..]), 0.0, 3.0, sustained.is_on(Setting::Freeze));
    }
}

#[test]
fn what_a_slow_playhead_has_left_to_play_ends_at_a_start_without_a_step() {
    let (mut engine, settings) = (Engine::new(RATE as f32, 1).unwrap(), set(&[(Setting::Speed, 25.0)]));
    let input = [partials(0.6, &[(110.0, 0.5)]), vec![0.0; at(0.2)]].concat();
    let before = pass(&mut engine, &input, None, 512, &settings);
    let after = pass(&mut engine, &vec![0.0; at(0.1)], Some(0), 512, &settings);
    assert!(before[before.len() - 1].abs() > 0.05 && after[at(0.01)..].iter().all(|sample| *sample == 0.0));
    // The sine's own largest step is 0.007.
    assert!([&before[at(0.7)..], &after].concat().windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01));
}
