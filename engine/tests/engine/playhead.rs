//! Where an insert's playhead goes. The input is a rising tone, so the pitch that comes out tells the place.

use sassafras_engine::{AutomationTiming, Engine, Setting, Settings, Transport};

use crate::measure::*;
use crate::sounds::*;

const HZ: f64 = 300.0;
const CENTS_PER_S: f64 = 100.0;

fn ramp(seconds: f64) -> Vec<f32> {
    sung(seconds, HZ, |time| CENTS_PER_S * time, |_| 1.0)
}

/// The instant of the ramp that sounds at a time.
fn place(output: &[f32], time: f64) -> f64 {
    cents(Spectrum::of(&output[at(time - 0.03)..at(time + 0.03)]).peak(250.0, 450.0).0, HZ) / CENTS_PER_S
}

#[track_caller]
fn assert_places(output: &[f32], places: &[(f64, f64)]) {
    places.iter().for_each(|(time, want)| assert_near(place(output, *time), *want, 0.03, time));
}

/// Plays in blocks of 10 ms, and lets `host` speak before each.
fn hosted(input: &[f32], settings: Settings, mut host: impl FnMut(&mut Engine, usize)) -> Vec<f32> {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    let latency = engine.latency_with(&settings);
    let mut sound = [input, &vec![0.0; latency]].concat();
    for (index, block) in sound.chunks_mut(at(0.01)).enumerate() {
        host(&mut engine, index * at(0.01));
        engine.process(&mut [block], &settings);
    }
    sound.split_off(latency)
}

/// At 120 beats a minute, three to the bar.
fn playing(sample: usize) -> Transport {
    let (position_samples, position_beats) = (Some(sample as i64), Some(2.0 * sample as f64 / RATE));
    Transport {
        is_playing: true,
        position_samples,
        position_beats,
        bar_start_beats: Some(0.0),
        beats_per_bar: Some(3.0),
        tempo_bpm: Some(120.0),
    }
}

fn half_speed(retrigger: f32) -> Settings {
    set(&[(Setting::Speed, 50.0), (Setting::Retrigger, retrigger)])
}

#[test]
fn a_freeze_on_the_very_start_of_a_note_or_a_chord_holds_it() {
    for held in [partials(2.0, &string(196.0, 0.0)), chord(2.0)] {
        let input = [&vec![0.0; at(0.5)], &held[..]].concat();
        for (mode, pressed_s) in MODES.into_iter().flat_map(|mode| [0.48, 0.5, 0.52].map(|time| (mode, time))) {
            let output =
                automate(&input, |time| set(&[(Setting::Freeze, f32::from(time >= pressed_s)), (Setting::Mode, mode)]));
            let (hz, amplitude) = Spectrum::of(&output[at(1.5)..at(2.3)]).near(196.0);
            assert_near(cents(hz, 196.0), 0.0, 2.0, (mode, pressed_s));
            assert_near(2.0 * db(amplitude / 0.1), 0.0, 1.0, (mode, pressed_s));
        }
    }
}

#[test]
fn slower_falls_behind_and_faster_catches_up_and_gives_the_input_back() {
    for mode in MODES {
        let input = ramp(4.5);
        let output = automate(&input, |time| {
            set(&[(Setting::Speed, if time < 2.0 { 50.0 } else { 200.0 }), (Setting::Mode, mode)])
        });
        assert_places(&output, &[(1.0, 0.5), (1.9, 0.95), (2.5, 2.0), (3.3, 3.3)]);
        assert!(error_db(&output[at(4.0)..], &input[at(4.0)..]) < -90.0);
    }
}

#[test]
fn below_zero_it_runs_backwards() {
    for source in [0.0, 2.0] {
        let output = automate(&ramp(3.5), |time| {
            set(&[(Setting::Speed, if time < 2.0 { 100.0 } else { -100.0 }), (Setting::Source, source)])
        });
        assert_places(&output, &[(1.9, 1.9), (2.5, 1.51), (3.3, 0.71)]);
        assert_near(gain_db(&output[at(2.2)..], &output[..at(2.0)]), 0.0, 0.5, source);
    }
}

#[test]
fn catch_up_acts_as_it_turns_on() {
    let output = automate(&ramp(3.0), |time| half_speed(0.0).with(Setting::CatchUp, f32::from(time > 1.5)));
    assert_places(&output, &[(1.4, 0.7), (1.7, 1.6), (2.9, 2.2)]);
}

#[test]
fn retrigger_returns_at_each_beat_or_bar() {
    let [beat, bar] = [2.0, 3.0]
        .map(|kind| hosted(&ramp(2.5), half_speed(kind), |engine, sample| engine.set_transport(playing(sample))));
    assert_places(&beat, &[(0.9, 0.7), (1.4, 1.2), (2.2, 2.1)]);
    assert_places(&bar, &[(0.9, 0.45), (1.4, 0.7), (2.2, 1.85)]);
}

#[test]
fn retrigger_finds_the_bars_in_a_host_that_counts_four_beats_to_each_and_times_them_by_the_output() {
    let input = ramp(3.9);
    let want = hosted(&input, half_speed(3.0), |engine, sample| engine.set_transport(playing(sample)));
    let got = hosted(&input, half_speed(3.0), |engine, sample| {
        let late = sample as f64 - engine.latency_with(&Settings::default()) as f64;
        let beats = 2.0 * late / RATE;
        engine.set_automation_timing(AutomationTiming::Output);
        engine.set_transport(Transport {
            position_samples: Some(late as i64),
            position_beats: Some(beats),
            bar_start_beats: Some(4.0 * (beats / 3.0).floor().max(0.0) + 4.0),
            ..playing(0)
        });
        assert!(engine.transport().bar_start_beats.is_some_and(|start| start % 3.0 == 0.0));
    });
    assert_places(&got, &[1.4, 1.6, 2.2, 2.9, 3.1, 3.8].map(|time| (time, place(&want, time))));
}

#[test]
fn retrigger_returns_at_a_note_only_when_set_to() {
    let [on, off] = [4.0, 0.0].map(|kind| {
        hosted(&ramp(2.0), half_speed(kind), |engine, sample| {
            if sample == at(1.2) {
                engine.receive(sassafras_engine::Midi::NoteOn { key: 60, velocity: 1.0 })
            }
        })
    });
    assert_places(&on, &[(1.0, 0.5), (1.8, 1.5)]);
    assert_places(&off, &[(1.8, 0.9)]);
}

#[test]
fn retrigger_returns_at_an_onset_in_time_to_play_it() {
    let output = play(&add(&ramp(2.0), &hits(2.0, &[1.2])), half_speed(1.0));
    assert_places(&output, &[(1.0, 0.5), (1.8, 1.5)]);
    let treble = |from: f64, to: f64| Spectrum::of(&output[at(from)..at(to)]).power(5000.0, 20_000.0);
    assert!(treble(1.196, 1.212) > 100.0 * treble(1.18, 1.196).max(treble(1.225, 1.241)));
}

#[test]
fn running_out_of_capture_returns_to_live() {
    let mut engine = Engine::new(8000.0, 1).unwrap();
    let lags: Vec<f32> = (0..45)
        .map(|_| {
            engine.process(&mut [&mut vec![0.0; 8000]], &set(&[(Setting::Speed, 25.0)]));
            engine.lag_s()
        })
        .collect();
    assert_near(f64::from(lags[38]), 29.2, 0.2, "just before");
    assert_near(f64::from(lags[44]), 3.7, 0.3, "after");
}

#[test]
fn playback_after_a_transport_jump_equals_a_bounce_from_there() {
    let (song, settings) = (ramp(3.0), half_speed(0.0).with(Setting::LfoLevel, 6.0).with(Setting::LfoRate, 1.0));
    let (before, from) = (at(2.4), at(0.5));
    let bounce = hosted(&song[from..], settings, |engine, sample| engine.set_transport(playing(from + sample)));
    let playback = hosted(&[&song[..before], &song[from..]].concat(), settings, |engine, sample| {
        engine.set_transport(playing(if sample < before { sample } else { sample - before + from }));
    });
    for time in [0.3, 1.0, 2.3] {
        assert_near(place(&playback[before..], time), place(&bounce, time), 0.01, time);
        assert_near(gain_db(&playback[before + at(time)..][..at(0.1)], &bounce[at(time)..][..at(0.1)]), 0.0, 0.3, time);
    }
}

#[test]
fn a_freeze_waits_for_a_steady_sound_and_outlasts_a_loop() {
    let input = [vec![0.0; at(0.5)], ramp(2.5)].concat();
    let output = hosted(&input, set(&[(Setting::Freeze, 1.0)]), |engine, sample| {
        engine.set_transport(playing(sample % at(1.5)))
    });
    assert_places(&output, &[(1.0, 0.17), (2.9, 0.17)]);
}

#[test]
fn no_move_of_the_playhead_clicks() {
    for source in [0.0, 2.0] {
        let output = automate(&ramp(3.0), |time| {
            let step = (time / 0.3) as usize;
            let speed = [100.0, 100.0, 30.0, -200.0, 100.0, 100.0, 400.0, 0.0, 50.0, 100.0, 100.0][step];
            let (freeze, catch_up) = (f32::from(step == 4), f32::from(step == 9));
            set(&[
                (Setting::Speed, speed),
                (Setting::Freeze, freeze),
                (Setting::CatchUp, catch_up),
                (Setting::Source, source),
            ])
        });
        for start in (at(0.3)..at(2.9)).step_by(at(0.01)) {
            let spectrum = Spectrum::of(&output[start..start + at(0.02)]);
            let splash = db(spectrum.power(6000.0, 24_000.0) / spectrum.power(0.0, 6000.0));
            assert!(splash < -55.0, "{source} {start}: {splash}");
        }
    }
}

#[test]
fn a_stereo_instance_holds_at_most_64_mb_and_never_more() {
    let mut engine = None;
    let made = allocation_counter::measure(|| engine = Engine::new(48_000.0, 2).ok());
    println!("{} bytes", made.bytes_current);
    assert!(made.bytes_current < 64_000_000);
    let (mut engine, [mut left, mut right]) = (engine.unwrap(), [ramp(2.0), chord(2.0)]);
    assert_eq!(
        allocation_counter::measure(|| engine.process(&mut [&mut left, &mut right], &half_speed(0.0))).count_total,
        0
    );
}

#[test]
fn a_seek_moves_the_playhead_and_a_frozen_sound_with_it() {
    let input = sung(3.0, 200.0, |time| legato(&[0.0, 400.0, 700.0], 1.0, 0.03, time), |_| 1.0);
    for freeze in [0.0, 1.0] {
        let (mut engine, settings) =
            (sassafras_engine::Engine::new(RATE as f32, 1).unwrap(), set(&[(Setting::Freeze, freeze)]));
        engine.process(&mut [&mut input.clone()], &settings);
        // The silence of each round adds to the distance.
        for (lag_s, want) in [(1.6, 400.0), (1.1, 700.0), (3.5, 0.0)] {
            let mut output = vec![0.0; at(0.4)];
            engine.seek(lag_s);
            engine.process(&mut [&mut output], &settings);
            assert_near(
                cents(Spectrum::of(&output[at(0.1)..]).peak(150.0, 350.0).0, 200.0),
                want,
                2.0,
                (freeze, lag_s),
            );
        }
        engine.seek(0.0);
        engine.process(&mut [&mut [0.0; 1000]], &settings);
        assert_eq!(engine.lag_s(), 0.0);
    }
}
