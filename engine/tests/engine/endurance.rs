//! Long runs, first sounds, and whatever a host may throw at the engine.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Midi, Setting, Settings};

use crate::contract::{TIMINGS, medley, random_settings};
use crate::measure::*;
use crate::sounds::*;

#[test]
fn the_very_first_sound_has_the_set_pitch_and_its_full_level() {
    for (input, hz) in
        [(partials(0.5, &string(220.0, 0.0)), 220.0), (partials(0.5, &[(220.0, 0.1), (523.0, 0.1)]), 220.0)]
    {
        for mode in MODES {
            let output = play(&input, tape(7.0).with(Setting::Mode, mode));
            let spectrum = Spectrum::of(&output[..at(0.05)]);
            assert_near(cents(spectrum.peak(150.0, 420.0).0, hz * ratio(7.0)), 0.0, 15.0, mode);
            assert_near(gain_db(&output[..at(0.05)], &input[..at(0.05)]), 0.0, 1.0, mode);
        }
    }
}

#[test]
fn monitor_transposes_and_tunes_a_voice_and_transposes_a_chord() {
    let monitor = |settings: Settings| settings.with(Setting::Monitor, 1.0);
    let tuned = set(&[(Setting::Tune, 100.0), (Setting::TuneTime, 0.0)]);
    for (input, settings, hz) in [
        (partials(1.0, &string(110.0, 0.0)), tape(7.0), 110.0 * ratio(7.0)),
        (partials(1.0, &string(224.0, 0.0)), tuned, 220.0),
        (partials(1.0, &[(220.0, 0.1), (523.0, 0.1)]), tape(-3.0), 220.0 * ratio(-3.0)),
    ] {
        let (output, late) = (play(&input, monitor(settings)), at(0.4)..at(0.9));
        assert_near(cents(Spectrum::of(&output[late.clone()]).peak(0.7 * hz, 1.3 * hz).0, hz), 0.0, 2.0, hz);
        assert_near(gain_db(&output[late.clone()], &input[late]), 0.0, 0.5, hz);
    }
}

#[test]
fn half_an_hour_of_one_tone_does_not_drift() {
    const LOW_RATE: f64 = 8000.0;
    let second: Vec<f32> =
        (0..8000).map(|index| (0.3 * (TAU * 440.0 * f64::from(index) / LOW_RATE).sin()) as f32).collect();
    for source in [0.0, 2.0] {
        let (mut engine, mut block) = (Engine::new(LOW_RATE as f32, 1).unwrap(), second.clone());
        for _ in 0..1800 {
            block.copy_from_slice(&second);
            engine.process(&mut [&mut block], &tape(3.0).with(Setting::Source, source));
        }
        let (hz, amplitude) = Spectrum::at_rate(&block, LOW_RATE).peak(100.0, 3000.0);
        assert_near(cents(hz, 440.0 * ratio(3.0)), 0.0, 0.1, source);
        assert_near(2.0 * db(amplitude / 0.3), 0.0, 0.1, source);
    }
}

#[test]
fn long_silence_stays_silent_and_changes_nothing_afterwards() {
    let settings = set(&[(Setting::Pitch, 4.0), (Setting::Tilt, 2.0)]);
    // Both pauses are whole numbers of every cycle of hops that the engine has.
    let [short, long] = [1, 20].map(|cycles| {
        let pause = cycles * 1440 * 144;
        let output = play(&[medley(), vec![0.0; pause], medley()].concat(), settings);
        let (before, after) = output.split_at(medley().len() + pause);
        assert!(before[medley().len() + at(3.0)..before.len() - at(0.1)].iter().all(|sample| *sample == 0.0));
        after.to_vec()
    });
    assert!(short == long);
    assert_near(gain_db(&long, &play(&medley(), settings)), 0.0, 0.1, "level");
}

#[test]
fn two_instances_on_two_threads_equal_their_solo_renders() {
    let render = |pitch: f32| play(&medley(), tape(pitch).with(Setting::Speed, 50.0));
    let together = std::thread::scope(|scope| {
        [3.0, -5.0].map(|pitch| scope.spawn(move || render(pitch))).map(|thread| thread.join().unwrap())
    });
    assert!(together == [3.0, -5.0].map(render));
}

#[test]
fn random_automation_notes_and_bad_samples_do_no_lasting_harm() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rate = [8000.0, 22_050.0, 48_000.0, 96_000.0][random.usize(..4)];
        let mut engine = Engine::new(rate, 2).unwrap();
        let [mut left, mut right, mut side] = [(); 3].map(|()| {
            let mut sound = scaled(&medley().repeat(2), [1e-4, 1.0, 1.0, 900.0][random.usize(..4)]);
            sound.rotate_left(random.usize(..at(2.0)));
            for _ in 0..20 {
                sound[random.usize(..at(4.0))] = [f32::NAN, f32::INFINITY, -1e30, 999.0, 1e-40][random.usize(..5)];
            }
            sound
        });
        let (timing, mut done, mut settings) = (TIMINGS[seed as usize % TIMINGS.len()], 0, Settings::default());
        let allocations = allocation_counter::measure(|| {
            while done < left.len() {
                let part = done..left.len().min(done + random.usize(..=8192));
                done = part.end;
                if random.u8(..3) == 0 {
                    settings = random_settings(&mut random)
                        .with(Setting::Mode, 0.0)
                        .with(timing.0, timing.1)
                        .with(Setting::Freeze, f32::from(random.u8(..3) == 0));
                }
                let (key, amount) = (random.u8(..), [random.f32(), f32::NAN, 1e9][random.usize(..3)]);
                engine.receive(
                    [
                        Midi::NoteOn { key, velocity: amount },
                        Midi::NoteOff { key },
                        Midi::PitchBend(amount),
                        Midi::Sustain(true),
                    ][random.usize(..4)],
                );
                engine.process_with_sidechain(
                    &mut [&mut left[part.clone()], &mut right[part.clone()]],
                    &[&side[part]],
                    &settings,
                );
            }
        });
        assert_eq!(allocations.count_total, 0, "{seed}");
        assert!(left.iter().chain(&right).all(|sample| sample.abs() < 15.85), "{seed}");

        // Catch Up turns on once the playhead has its own speed again.
        side = (0..4 * rate as usize)
            .map(|index| (0.3 * (TAU * 330.0 * index as f64 / f64::from(rate)).sin()) as f32)
            .collect();
        let calm = |time: f64| set(&[timing, (Setting::CatchUp, f32::from(time * RATE > 0.5 * f64::from(rate)))]);
        let output = play_on(&mut engine, &[&side, &side], calm).remove(0);
        let last = 3 * rate as usize..;
        assert!(error_db(&output[last.clone()], &side[last]) < -60.0, "{seed}");
    }
}

#[test]
fn after_a_change_of_mode_the_input_comes_back_at_the_new_latency() {
    let (input, mut engine) = (noise(2.0, 1), Engine::new(RATE as f32, 1).unwrap());
    for timing in [0, 1, 2, 0, 2, 1, 0].map(|index| TIMINGS[index]) {
        let output = play_on(&mut engine, &[&input], |_| set(&[timing])).remove(0);
        assert!(error_db(&output[at(0.2)..], &input[at(0.2)..]) < -100.0);
    }
}
