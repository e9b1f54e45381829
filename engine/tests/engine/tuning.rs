//! Tune on melodies and chords, and the scale that it pulls to.

use std::f64::consts::TAU;

use sassafras_engine::{Engine, Scala, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

const A3: f64 = 220.0;

fn tune() -> Settings {
    set(&[(Setting::Tune, 100.0)])
}

fn hard() -> Settings {
    tune().with(Setting::TuneTime, 0.0).with(Setting::Vibrato, 0.0)
}

/// The pitch in cents above A3 at a time, where that is near what is wanted.
fn pitch_at(sound: &[f32], time: f64, want: f64) -> f64 {
    let hz = A3 * (want / 1200.0).exp2();
    want + tracks(&sound[at(time - 2.0 / hz)..][..at(4.0 / hz) + 16], hz).0[0]
}

#[track_caller]
fn assert_sings(sound: &[f32], time: f64, want: f64, within: f64) {
    assert_near(pitch_at(sound, time, want), want, within, time);
}

fn times(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..((to - from) * TRACK_RATE) as u32).map(move |point| from + f64::from(point) / TRACK_RATE)
}

#[test]
fn a_legato_note_is_on_its_pitch_within_35_ms() {
    let notes = [0.0, 200.0, 300.0, 100.0, 400.0, 300.0];
    for (mode, depth_cents, move_s) in [(0.0, 0.0, 0.03), (0.0, 30.0, 0.03), (0.0, 0.0, 0.08), (1.0, 0.0, 0.03)] {
        let line = |time: f64| legato(&notes, 0.6, move_s, time) + 20.0 + depth_cents * (TAU * 5.5 * time).sin();
        let output = play(&sung(3.6, A3, line, |_| 1.0), hard().with(Setting::Mode, mode));
        for (want, start) in notes.into_iter().zip((0..).map(|index| 0.6 * f64::from(index))).skip(1) {
            times(start + 0.035, start + 0.55).for_each(|time| assert_sings(&output, time, want, 15.0));
        }
    }
}

#[test]
fn a_slow_slide_finds_the_note_that_it_lands_under() {
    for (slide_s, settings) in [(0.3, hard()), (1.0, hard()), (1.0, tune()), (2.0, tune())] {
        let input = sung(3.5, A3, |time| 65.0 * ((time - 0.5) / slide_s).clamp(0.0, 1.0), |_| 1.0);
        assert_sings(&play(&input, settings), 0.9 + slide_s, 100.0, 5.0);
    }
}

#[test]
fn a_quick_run_that_is_in_tune_is_left_alone() {
    let notes = [0.0, 200.0, 300.0, 500.0, 300.0, 200.0, 0.0, 200.0, 400.0, 500.0, 400.0, 200.0, 0.0, 100.0, 300.0];
    for (note_s, settings) in [(0.09, tune()), (0.125, tune()), (0.125, hard()), (0.2, tune())] {
        let input = sung(15.0 * note_s, A3, |time| legato(&notes, note_s, 0.03, time), |_| 1.0);
        let output = play(&input, settings);
        for (index, want) in (0..).zip(notes).skip(1) {
            assert_sings(&output, (f64::from(index) + 0.5) * note_s, want, 5.0);
        }
    }
}

#[test]
fn a_wide_vibrato_never_touches_the_next_notes() {
    for (rate_hz, off_cents) in [(5.0, 0.0), (5.5, 20.0), (6.5, -20.0)] {
        let line = |time: f64| 200.0 + off_cents + 90.0 * (time / 0.3).min(1.0) * (TAU * rate_hz * time).sin();
        let output = play(&sung(2.5, A3, line, |_| 1.0), hard());
        times(0.2, 2.4).for_each(|time| assert_sings(&output, time, 200.0, 25.0));
    }
}

/// Notes of a stiff string, each at a key, that die away.
fn plucked(keys: &[f32], stiffness: f64) -> Vec<f32> {
    let partials: Vec<_> = keys.iter().flat_map(|key| string(440.0 * ratio(key - 69.0), stiffness)).collect();
    let ring = |time: f64, (hz, amplitude): &(f64, f64)| {
        amplitude * (-time * (1.0 + hz / 900.0)).exp() * (TAU * hz * time + hz).sin()
    };
    sound(2.0, |time| {
        ((time - 0.1) / 0.004).clamp(0.0, 1.0) * 0.5 * partials.iter().map(|partial| ring(time, partial)).sum::<f64>()
    })
}

#[test]
fn one_flat_note_of_a_plucked_triad_is_tuned_and_the_others_stay() {
    for (keys, stiffness) in
        [([60.0, 63.7, 67.0], 0.0), ([55.0, 59.0, 61.7], 1e-4), ([47.7, 52.0, 55.0], 2e-4), ([48.0, 55.0, 63.7], 1e-4)]
    {
        let spectrum = Spectrum::of(&play(&plucked(&keys, stiffness), tune())[at(0.4)..]);
        for key in keys {
            let want_hz = 440.0 * ratio(key.round() - 69.0);
            let hz = spectrum.peak(0.97 * want_hz, 1.03 * want_hz).0;
            assert_near(cents(hz, want_hz), 0.0, if key.fract() == 0.0 { 3.0 } else { 8.0 }, (keys, key));
        }
    }
}

#[test]
fn a_dense_band_is_not_retuned() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut band = add(&noise(2.0, 1), &hits(2.0, &[0.1, 0.6, 1.1, 1.6]));
    for key in [38.0, 45.0, 53.0, 57.0, 60.0, 62.0, 64.0, 67.0, 71.0, 74.0] {
        let (hz, rate_hz) = (440.0 * ratio(key - 68.75 + 0.2 * random.f32()), 4.0 + 3.0 * random.f64());
        band = add(&band, &sung(2.0, hz, |time| 12.0 * (TAU * rate_hz * time).sin(), |_| 0.5));
    }
    assert!(error_db(&play(&band, hard()), &band) < -60.0);
}

fn landing(off_cents: f64, settings: Settings, scala: Option<&str>) -> f64 {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    engine.set_scala(scala.map(|text| Scala::parse(text.as_bytes()).unwrap()).as_ref());
    let output = play_on(&mut engine, &[&sung(0.8, A3, |_| off_cents, |_| 1.0)], |_| settings).remove(0);
    cents(Spectrum::of(&output[at(0.4)..at(0.75)]).peak(190.0, 350.0).0, A3)
}

#[test]
fn reference_moves_the_scale_and_a_switch_takes_a_note_out() {
    assert_near(landing(0.0, tune().with(Setting::Reference, 432.0), None), cents(432.0, 440.0), 1.0, "reference");
    assert_near(landing(10.0, tune().with(Setting::NoteA, 0.0), None), 100.0, 1.0, "no A");
    let none = Setting::NOTE_SWITCHES.into_iter().fold(tune(), |settings, switch| settings.with(switch, 0.0));
    assert_near(landing(30.0, none, None), 30.0, 1.0, "no notes");
    assert_near(landing(30.0, none.with(Setting::NoteC, 1.0), None), 300.0, 1.0, "only C");
}

#[test]
fn a_scala_scale_replaces_scale_from_key_and_reference() {
    let (just, on_a) = ("Just\n3\n5/4\n3/2\n2\n", tune().with(Setting::Key, 9.0).with(Setting::Scale, 2.0));
    assert_near(landing(330.0, on_a, Some(just)), cents(5.0, 4.0), 1.0, "a pure third");
    assert_near(
        landing(330.0, on_a.with(Setting::Reference, 445.0), Some(just)),
        cents(5.0 * 445.0, 4.0 * 440.0),
        1.0,
        "reference",
    );
    // Its period counts from the A above middle C.
    assert_near(landing(120.0, on_a, Some("No octave\n1\n350.\n")), 1200.0 - 3.0 * 350.0, 1.0, "period");
}

#[test]
fn a_narrow_range_tunes_a_near_miss_and_leaves_a_blue_note_and_a_scoop() {
    // In A major: A, a sharp B, a C sharp that is bent far down, and a scoop up to E.
    let line = |time: f64| match time {
        ..3.0 => legato(&[-15.0, 225.0, 330.0], 1.0, 0.04, time),
        _ => 710.0 - 90.0 * (1.0 - (time - 3.2) / 0.4).clamp(0.0, 1.0),
    };
    let input = sung(4.4, A3, line, |time| ((time - 3.1).abs() / 0.02 - 4.0).clamp(0.0, 1.0));
    for settings in [tune(), hard()] {
        let output =
            play(&input, settings.with(Setting::Key, 9.0).with(Setting::Scale, 1.0).with(Setting::TuneRange, 40.0));
        for (time, want) in [(0.7, 0.0), (1.7, 200.0), (2.7, 330.0), (4.2, 700.0)] {
            assert_sings(&output, time, want, 4.0);
        }
        assert_sings(&output, 3.28, line(3.28), 15.0);
    }
}
