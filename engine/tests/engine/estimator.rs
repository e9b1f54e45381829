//! The peak estimator against the tables of Marchand's thesis: a Hann window of 512 samples at 44.1 kHz.

use std::f64::consts::TAU;

use sassafras_engine::analysis::{PeakFinder, Tracker};
use sassafras_engine::clock::Clock;
use sassafras_engine::dsp::{Framing, Tape};

const RATE: f64 = 44_100.0;
const HOP: usize = 128;
const LENGTH: usize = 5 * 44_100;

/// The mean errors of frequency and amplitude in per cent, of the strongest peak's steady values.
fn errors(frequency_hz: impl Fn(f64) -> f64, amplitude: f64, snr_db: f64) -> (f64, f64) {
    let (mut phase, mut random) = (0.0, fastrand::Rng::with_seed(1));
    let deviation = amplitude / 2_f64.sqrt() * 10_f64.powf(-snr_db / 20.0);
    let sample = |index: usize| {
        phase += TAU * frequency_hz((index as f64 - 0.5) / RATE) / RATE;
        let gaussian = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
        (amplitude * phase.sin() + deviation * gaussian) as f32
    };
    let mut tape = Tape::new(1, LENGTH);
    tape.record(&[(0..LENGTH).map(sample).collect(), Vec::new()]);

    let framing = Framing { delay: 0, size: 4, read: (2, 2), write: (2, 2), step: 2 };
    let mut finder = PeakFinder::new(Clock { rate_hz: RATE as f32, hop_samples: HOP }, framing, 1);
    let mut spectrum = finder.blank_spectrum();
    let mut tracker = Tracker::new(spectrum.bins.len());
    let positions = (512..LENGTH - 512).step_by(2 * HOP);
    let (mut sums, count) = ((0.0, 0.0), positions.len() as f64);
    for position in positions {
        finder.find(&tape, position as i64, &mut spectrum);
        tracker.follow(&mut spectrum, (2.0 * HOP as f64 / RATE) as f32);
        let peak = spectrum.peaks.iter().max_by(|a, b| a.power.total_cmp(&b.power)).unwrap();
        sums.0 += (f64::from(peak.steady_hz) / frequency_hz(position as f64 / RATE) - 1.0).abs();
        sums.1 += (f64::from(peak.steady_amplitude) / amplitude - 1.0).abs();
    }
    (100.0 * sums.0 / count, 100.0 * sums.1 / count)
}

#[track_caller]
fn assert_within_table(errors: (f64, f64), table: (f64, f64)) {
    println!("{errors:?}");
    assert!(errors.0 <= table.0 && errors.1 <= table.1, "{errors:?} against {table:?}");
}

fn sweep(time: f64) -> f64 {
    440.0 + (1660.0 - 440.0) * time / 5.0
}

#[test]
fn a_sweep_is_measured_as_well_as_in_the_thesis() {
    assert_within_table(errors(sweep, 0.8, f64::INFINITY), (0.01, 0.06));
}

#[test]
fn a_sweep_in_noise_is_measured_as_well_as_in_the_thesis() {
    assert_within_table(errors(sweep, 0.8, 12.0), (0.04, 0.51));
}

#[test]
fn a_vibrato_is_measured_as_well_as_in_the_thesis() {
    assert_within_table(errors(|time| 2000.0 + 100.0 * (TAU * 5.0 * time).sin(), 1.0, f64::INFINITY), (0.01, 0.18));
}
