//! Instruments and songs keep their own tone and rhythm, transposed or stretched.

use std::f64::consts::{PI, TAU};

use sassafras_engine::{Engine, Setting, Settings, Stretcher, Transport};

use crate::contract::TIMINGS;
use crate::measure::*;
use crate::sounds::*;

const SOURCES: [f32; 3] = [0.0, 1.0, 2.0];

fn harmonic(hz: f64, level: impl Fn(f64) -> f64) -> Vec<f32> {
    partials(1.5, &(1..=40).map(f64::from).map(|rank| (rank * hz, 0.1 * level(rank) / rank)).collect::<Vec<_>>())
}

/// The power of the ranks that are multiples of `every`, over that of the others.
fn gaps_db(sound: &[f32], hz: f64, every: u32) -> f64 {
    let spectrum = Spectrum::of(middle(sound));
    let power = |is_gap: bool| -> f64 {
        let ranks = (2..=20).filter(|rank| (rank % every == 0) == is_gap);
        ranks.map(|rank| spectrum.near(f64::from(rank) * hz).1.powi(2)).sum()
    };
    db(power(true) / power(false))
}

#[test]
fn a_square_wave_and_a_plucked_string_keep_their_missing_harmonics_on_either_player() {
    for (hz, every) in [(147.0, 2), (55.0, 2), (110.0, 5), (196.0, 4)] {
        let input = harmonic(hz, |rank| (PI * rank / f64::from(every)).sin());
        for (source, semitones) in SOURCES.into_iter().flat_map(|source| [(source, -2.0), (source, 5.0)]) {
            let output = play(&input, set(&[(Setting::Pitch, semitones), (Setting::Source, source)]));
            let gaps_db = gaps_db(&output, hz * ratio(semitones), every);
            assert!(gaps_db < -30.0, "{hz} {source} {semitones}: {gaps_db}");
        }
    }
}

#[test]
fn the_noise_between_a_struck_chords_partials_is_not_raised() {
    let tones = [(262.0, 0.03), (660.0, 0.02), (1047.0, 0.2), (2100.0, 0.03), (3160.0, 0.01)];
    let input = add(&partials(2.0, &tones), &scaled(&noise(2.0, 1), 0.03));
    let between = |sound: &[f32], k: f64| {
        let spectrum = Spectrum::of(middle(sound));
        spectrum.power(1250.0 * k, 1900.0 * k) / spectrum.power(20.0, 5000.0)
    };
    for semitones in [-4.0, 3.0] {
        let output = play(&input, set(&[(Setting::Pitch, semitones), (Setting::Source, 2.0)]));
        let gain_db = db(between(&output, ratio(semitones)) / between(&input, 1.0));
        assert!(gain_db < 6.0, "{semitones}: {gain_db}");
    }
}

#[test]
fn a_partial_that_glides_across_the_crossover_keeps_its_level() {
    for (from_hz, slope) in [(600.0, 400.0), (1400.0, -400.0)] {
        let glide = sound(2.0, |time| 0.3 * (TAU * (from_hz + 0.5 * slope * time) * time).sin());
        let ensemble = |settings: Settings| settings.with(Setting::Source, 2.0);
        let shifted = TIMINGS.map(|timing| play(&glide, ensemble(tape(4.0)).with(timing.0, timing.1)));
        for (index, output) in
            shifted.into_iter().chain([stretch(&glide, 1.3, ensemble(Settings::default()))]).enumerate()
        {
            for part in output[at(0.3)..at(1.8)].chunks(at(0.02)) {
                assert_near(gain_db(part, &glide), 0.0, 0.7, (from_hz, index));
            }
        }
    }
}

#[test]
fn quick_changes_in_the_treble_survive_a_transposition() {
    let gate = |time: f64| (PI * 20.0 * time).sin().powi(2);
    let hiss: Vec<f32> =
        noise(2.0, 1).windows(2).zip(sound(2.0, gate)).map(|(pair, gate)| gate * (pair[1] - pair[0])).collect();
    let contrast_db = |sound: &[f32]| {
        let sum = |offset: f64| -> f64 {
            (10..30).map(|cycle| power(&sound[at(0.05 * f64::from(cycle) + offset - 0.005)..][..at(0.01)])).sum()
        };
        db(sum(0.025) / sum(0.0))
    };
    let kept_db = contrast_db(&play(&hiss, tape(-3.0).with(Setting::Source, 2.0)));
    assert!(kept_db > 10.0, "{kept_db} of {}", contrast_db(&hiss));
}

/// A bass that ducks on every eighth note at 120 beats a minute.
fn ducking(seconds: f64) -> Vec<f32> {
    let saw = |time: f64| (1..=30).map(f64::from).map(|rank| (TAU * 55.0 * rank * time).sin() / rank).sum::<f64>();
    sound(seconds, |time| 0.2 * saw(time) * (0.6 - 0.4 * (TAU * 4.0 * time).cos()))
}

fn rate_of_level(sound: &[f32]) -> f64 {
    let period = at(1.0 / 55.0);
    let levels: Vec<f32> = sound.windows(period).step_by(48).map(|window| power(window).sqrt() as f32).collect();
    Spectrum::at_rate(&levels, RATE / 48.0).peak(2.0, 6.0).0
}

#[test]
fn what_is_locked_to_the_beat_follows_the_tempo_and_a_tremolo_keeps_its_rate() {
    let input = ducking(4.0);
    for (tempo_bpm, rate_hz) in [(Some(120.0), 4.0 / 1.2), (Some(101.0), 4.0), (None, 4.0)] {
        let mut stretcher = Stretcher::new(RATE as f32, 1, 1.2, &Settings::default()).unwrap().with_tempo(tempo_bpm);
        let mut output = Vec::new();
        let mut keep = |channels: &[&[f32]]| -> Result<(), ()> {
            output.extend_from_slice(channels[0]);
            Ok(())
        };
        stretcher.push(&[&input], &mut keep).unwrap();
        stretcher.finish(&mut keep).unwrap();
        assert_near(rate_of_level(&output[at(0.8)..at(4.0)]), rate_hz, 0.05, tempo_bpm);
    }
}

#[test]
fn so_it_does_with_a_hosts_tempo() {
    for (tempo_bpm, rate_hz) in [(120.0, 3.0), (101.0, 4.0)] {
        let mut engine = Engine::new(RATE as f32, 1).unwrap();
        engine.set_transport(Transport { tempo_bpm: Some(tempo_bpm), ..Transport::default() });
        let output = play_on(&mut engine, &[&ducking(7.0)], |_| set(&[(Setting::Speed, 75.0)])).remove(0);
        assert_near(rate_of_level(&output[at(3.5)..]), rate_hz, 0.08, tempo_bpm);
    }
}

#[test]
fn a_dense_mix_is_stretched_at_order_1() {
    let pump = sound(4.0, |time| 0.6 - 0.4 * (TAU * 4.0 * time).cos());
    let mix: Vec<f32> = add(&noise(4.0, 1), &scaled(&chord(4.0), 0.1)).iter().zip(pump).map(|(a, b)| a * b).collect();
    assert_near(rate_of_level(&stretch(&mix, 1.2, Settings::default())[at(0.8)..at(4.0)]), 4.0 / 1.2, 0.05, "rate");
}
