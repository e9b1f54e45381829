//! Vibrato and tremolo: kept by a stretch or a freeze, and changed on the live input.

use std::f64::consts::TAU;

use sassafras_engine::{Setting, Settings, Stretcher};

use crate::measure::*;
use crate::sounds::*;

const HZ: f64 = 330.0;

fn wave(rate_hz: f64) -> impl Fn(f64) -> f64 {
    move |time| (TAU * rate_hz * time).sin()
}

fn singer(seconds: f64) -> Vec<f32> {
    sung(seconds, HZ, |time| 50.0 * wave(5.5)(time), |time| 10_f64.powf(0.1 * wave(5.5)(time)))
}

#[track_caller]
fn assert_swings(track: &[f64], rate_hz: f64, depth: f64) {
    let (found_hz, found_depth) = rate_and_depth(track);
    assert_near(found_hz / rate_hz, 1.0, 0.05, "rate");
    assert_near(found_depth / depth, 1.0, 0.1, "depth");
}

#[test]
fn a_stretch_keeps_vibrato_and_tremolo_unless_told_not_to() {
    for (factor, mode) in [(0.6, 0.0), (3.0, 0.0), (2.0, 1.0)] {
        let (pitch, level) = tracks(middle(&stretch(&singer(2.5), factor, set(&[(Setting::Mode, mode)]))), HZ);
        assert_swings(&pitch, 5.5, 50.0);
        assert_swings(&level, 5.5, 2.0);
    }
    assert_swings(&tracks(middle(&stretch(&singer(2.5), 2.0, set(&[(Setting::KeepVibrato, 0.0)]))), HZ).0, 2.75, 50.0);
}

#[test]
fn a_vibraphones_tremolo_keeps_its_rate() {
    for bar in [[(HZ, 0.3), (4.0 * HZ, 0.03)], [(HZ, 0.3), (3.63 * HZ, 0.2)]] {
        let tremolo = sound(3.0, |time| 10_f64.powf(0.2 * wave(4.5)(time)));
        let input: Vec<f32> = partials(3.0, &bar).iter().zip(&tremolo).map(|(sample, gain)| sample * gain).collect();
        let (pitch, level) = tracks(middle(&stretch(&input, 2.5, Settings::default())), HZ);
        assert_swings(&level, 4.5, 4.0);
        assert!(rate_and_depth(&pitch).1 < 2.0);
    }
}

#[test]
fn a_triangular_vibrato_keeps_its_shape() {
    let input = sung(3.0, HZ, |time| 80.0 * (wave(5.0)(time).asin() * 4.0 / TAU), |_| 1.0);
    let [before, after] =
        [input.clone(), stretch(&input, 3.0, Settings::default())].map(|sound| swing(&tracks(middle(&sound), HZ).0));
    for hz in [5.0, 15.0] {
        assert_near(after.near(hz).1 / before.near(hz).1, 1.0, 0.12, hz);
    }
    assert!(after.near(10.0).1 < 0.02 * after.near(5.0).1);
}

#[test]
fn a_drifting_rate_drifts_along_the_stretched_note() {
    let input = sung(4.0, HZ, |time| 50.0 * (TAU * (4.5 * time + 0.25 * time * time)).sin(), |_| 1.0);
    let output = stretch(&input, 3.0, Settings::default());
    for time in [1.0, 3.0] {
        assert_swings(&tracks(&output[at(3.0 * time - 0.6)..at(3.0 * time + 0.6)], HZ).0, 4.5 + 0.5 * time, 50.0);
    }
}

#[test]
fn a_glide_is_stretched_as_it_is() {
    let melody = |time: f64| 150.0 * ((time - 1.0) / 0.15).tanh();
    let output = stretch(&sung(2.0, HZ, melody, |_| 1.0), 2.0, Settings::default());
    for time in (10..70).map(|step| 0.05 * f64::from(step)) {
        let hz = Spectrum::of(&output[at(time - 0.02)..at(time + 0.02)]).peak(250.0, 450.0).0;
        assert_near(cents(hz, HZ), melody(time / 2.0), 3.0, time);
    }
}

#[test]
fn the_stretched_length_is_exact_and_a_wrong_factor_is_refused() {
    for (length, factor) in [(0, 2.0), (1, 100.0), (4801, 0.1), (9999, 1.37), (300, 100.0)] {
        assert_eq!(
            stretch(&noise(1.0, 1)[..length], factor, Settings::default()).len(),
            (length as f64 * factor).round() as usize
        );
    }
    assert!(
        [0.09, 101.0, f64::NAN]
            .iter()
            .all(|factor| Stretcher::new(48_000.0, 1, *factor, &Settings::default()).is_err())
    );
}

#[test]
fn each_stretched_attack_comes_once_and_in_time() {
    let times = [0.2, 0.53, 0.9];
    for (factor, mode) in [(0.5, 0.0), (1.05, 0.0), (1.5, 0.0), (2.5, 0.0), (10.0, 0.0), (3.0, 1.0)] {
        let output = stretch(&hits(1.2, &times), factor, set(&[(Setting::Mode, mode)]));
        let near = |time: &f64| &output[at(time * factor - 0.001 * factor.max(2.0))..at(time * factor + 0.025)];
        let inside: f64 = times.iter().map(|time| power(near(time)) * near(time).len() as f64).sum();
        // At middling factors the copies of an attack lie close enough to be heard as one, and are left so.
        let least = if factor == 1.5 { 0.95 } else { 0.98 };
        assert!(
            inside > least * power(&output) * output.len() as f64,
            "{factor}: {}",
            inside / (power(&output) * output.len() as f64)
        );
    }
}

#[test]
fn stretched_noise_keeps_its_level_and_grows_no_whistles() {
    let input = noise(1.0, 1);
    let output = stretch(&input, 20.0, Settings::default());
    assert_near(gain_db(middle(&output), &input), 0.0, 0.5, "level");
    let crest_db = |sound: &[f32]| db(Spectrum::of(sound).peak(200.0, 20_000.0).1.powi(2) / power(sound));
    assert_near(crest_db(&output[at(8.0)..at(9.0)]), crest_db(&input), 5.0, "the highest peak");
}

#[test]
fn a_freeze_outlasts_the_capture_alive_level_and_unlooped() {
    // At a sixth of the rate, so that the same samples are six times as long.
    let rate = RATE / 6.0;
    let input: Vec<f32> = singer(2.0).into_iter().step_by(6).chain(vec![0.0; 98 * rate as usize]).collect();
    let mut engine = sassafras_engine::Engine::new(rate as f32, 1).unwrap();
    let output =
        play_on(&mut engine, &[&input], |time| set(&[(Setting::Freeze, f32::from(6.0 * time > 1.5))])).remove(0);
    assert_eq!(engine.tail_samples(&set(&[(Setting::Freeze, 1.0)])), None);
    let [early, late] = [4.0, 90.0].map(|time| &output[(time * rate) as usize..][..8 * rate as usize]);
    assert_near(gain_db(early, &input[..2 * rate as usize]), 0.0, 0.3, "level");
    assert_near(gain_db(late, early), 0.0, 0.2, "drift");
    let restored: Vec<f32> = output[60 * rate as usize..].iter().flat_map(|sample| [*sample; 6]).collect();
    let pitch = tracks(&restored, HZ).0;
    assert_swings(&pitch, 5.5, 50.0);
    // A loop would put all of the vibrato on one line.
    assert!(swing(&pitch).peak(4.0, 7.0).1 < 40.0);
}

#[test]
fn a_frozen_note_or_chord_can_be_transposed_in_either_mode() {
    for (input, hz) in [(partials(1.0, &string(HZ, 0.0)), HZ), (chord(1.0), 196.0)] {
        for mode in MODES {
            let settings = |time: f64| {
                tape(if time > 1.5 { 3.0 } else { 0.0 })
                    .with(Setting::Freeze, f32::from(time > 0.7))
                    .with(Setting::Mode, mode)
            };
            let output = automate(&[&input[..], &vec![0.0; at(2.0)]].concat(), settings);
            let (found_hz, amplitude) = Spectrum::of(&output[at(2.0)..]).near(hz * ratio(3.0));
            assert_near(cents(found_hz, hz * ratio(3.0)), 0.0, 2.0, (hz, mode));
            assert_near(2.0 * db(amplitude / 0.1), 0.0, 0.7, (hz, mode));
        }
    }
}

#[test]
fn vibrato_tremolo_and_their_rate_change_only_what_they_name() {
    for mode in MODES {
        let heard =
            |control, value| tracks(middle(&play(&singer(3.0), set(&[(control, value), (Setting::Mode, mode)]))), HZ);
        let (pitch, level) = heard(Setting::Vibrato, 200.0);
        assert_swings(&pitch, 5.5, 100.0);
        assert_swings(&level, 5.5, 2.0);
        let (pitch, level) = heard(Setting::Tremolo, 0.0);
        assert_swings(&pitch, 5.5, 50.0);
        assert!(rate_and_depth(&level).1 < 0.2);
        let (pitch, level) = heard(Setting::VibratoRate, 60.0);
        assert_swings(&pitch, 3.3, 50.0);
        assert_swings(&level, 3.3, 2.0);
    }
}

#[test]
fn vibrato_at_zero_keeps_the_melody() {
    let melody = |time: f64| 100.0 * ((time - 1.5) / 0.03).tanh();
    let input = sung(3.0, HZ, |time| melody(time) + 50.0 * wave(5.5)(time), |_| 1.0);
    let pitch = tracks(&play(&input, set(&[(Setting::Vibrato, 0.0)])), HZ).0;
    for point in (160..280).chain(325..580) {
        assert_near(
            pitch[point],
            melody(point as f64 / TRACK_RATE),
            if (325..380).contains(&point) { 35.0 } else { 10.0 },
            point,
        );
    }
}

#[test]
fn the_lfo_adds_vibrato_and_tremolo_to_a_note_or_a_chord() {
    let settings = set(&[
        (Setting::LfoPitch, 40.0),
        (Setting::LfoLevel, 3.0),
        (Setting::LfoRate, 3.0),
        (Setting::FormantFollow, 100.0),
    ]);
    for input in [partials(3.0, &string(HZ, 0.0)), partials(3.0, &[(HZ, 0.2), (2.37 * HZ, 0.2)])] {
        let (pitch, level) = tracks(middle(&play(&input, settings)), HZ);
        assert_swings(&pitch, 3.0, 40.0);
        assert_swings(&level, 3.0, 3.0);
    }
}

#[test]
fn a_stretch_keeps_the_rate_in_a_notes_first_and_last_cycles() {
    let note = sung(0.9, HZ, |time| 50.0 * wave(5.5)(time), |time| (time.min(0.9 - time) / 0.03).min(1.0));
    let output = stretch(&[vec![0.0; at(0.1)], note, vec![0.0; at(0.1)]].concat(), 3.0, Settings::default());
    let pitch = tracks(&output[at(0.36)..at(2.9)], HZ).0;
    let rises: Vec<usize> = (1..pitch.len()).filter(|at| pitch[at - 1] < 0.0 && pitch[*at] >= 0.0).collect();
    assert!(rises.len() >= 13);
    rises.windows(2).for_each(|pair| assert_near(TRACK_RATE / (pair[1] - pair[0]) as f64, 5.5, 0.6, pair));
}

#[test]
fn vibrato_at_zero_acts_from_a_notes_first_cycle() {
    for mode in MODES {
        let melody = |time: f64| 100.0 * ((time - 0.8) / 0.02).tanh();
        let growth = |age: f64| ((age - 0.1) / 0.2).min((0.8 - age) / 0.06).clamp(0.0, 1.0);
        let input = sung(
            1.6,
            HZ,
            |time| melody(time) + 60.0 * growth(time % 0.8) * wave(5.8)(time),
            |time| (time / 0.03).min(1.0),
        );
        let pitch = tracks(&play(&input, set(&[(Setting::Vibrato, 0.0), (Setting::Mode, mode)])), HZ).0;
        (20..148)
            .chain(180..310)
            .for_each(|point| assert_near(pitch[point], melody(point as f64 / TRACK_RATE), 14.0, (mode, point)));
    }
}

#[test]
fn a_mild_stretch_keeps_a_long_consonants_level_and_place() {
    let swell = |time: f64| (time.min(0.4 - time) / 0.03).min(1.0);
    let hiss: Vec<f32> = noise(0.4, 1).windows(2).map(|pair| 0.2 * (pair[1] - pair[0])).collect();
    let output = stretch(
        &[sung(0.4, 150.0, |_| 0.0, swell), hiss.clone(), sung(0.4, 170.0, |_| 0.0, swell)].concat(),
        1.05,
        Settings::default(),
    );
    for start in (0..18).map(|piece| 0.44 + 0.02 * f64::from(piece)) {
        assert_near(gain_db(&output[at(start)..at(start + 0.02)], &hiss), 0.0, 1.0, start);
    }
}
