//! The oscillator bank against two plainer ways to play the same gliding partials.

use std::f64::consts::TAU;
use std::hint::black_box;

use sassafras_engine::clock::Clock;
use sassafras_engine::dsp::{Complex32, Phasor};
use sassafras_engine::model::Partial;
use sassafras_engine::synthesis::OscillatorBank;

use crate::sounds::RATE_HZ;
use crate::{table, timing};

const PARTIALS: usize = 256;
const HOPS: usize = 100;
const AMPLITUDE: f32 = 0.01;

/// A partial at the edge of a hop, in the forms that the players take.
struct Point {
    partial: Partial,
    phase: f32,
    /// In radians for each sample.
    step: f32,
}

/// Adds to silence the hops between the edges, and returns the time that it took.
type Player = fn(Clock, &[Vec<Point>], &mut [f32]) -> f64;

pub fn report() {
    let clock = Clock::new(RATE_HZ);
    let time = |sample: usize| sample as f64 / f64::from(RATE_HZ);
    let edge = |hop: usize| (0..PARTIALS).map(|index| point(index, time(hop * clock.hop_samples))).collect();
    let edges: Vec<Vec<Point>> = (0..=HOPS).map(edge).collect();
    let sum = |time: f64| (0..PARTIALS).map(|index| f64::from(AMPLITUDE) * (TAU * glide(index, time).1).cos()).sum();
    let exact: Vec<f64> = (0..HOPS * clock.hop_samples).map(|sample| sum(time(sample))).collect();

    let players: [Player; 3] = [bank, resonators, sines];
    let play = |player: &Player| {
        let mut output = vec![0.0; exact.len()];
        (player(clock, black_box(&edges), &mut output), black_box(output))
    };
    let times = timing::best_of(9, &players, |player| play(player).0);
    let errors = players.map(|player| error_db(&play(&player).1, &exact));
    let ns = |player: usize| 1e9 * times[player] / (PARTIALS * exact.len()) as f64;

    table::begin(
        "Oscillator bank",
        &format!(
            "{PARTIALS} gliding partials. The bank plays two channels and the others only one, with no allowance made \
             for that. The resonator is s[n] = 2 cos(w) s[n-1] - s[n-2], one oscillator at a time, with its \
             coefficient and state renewed each hop. The error is against the exact sum."
        ),
        "Player | ns for a partial's sample | Time against the bank | Error, dB",
    );
    println!("| Bank | {:.3} | 1.00 | {} |", ns(0), table::at_most(errors[0], -90.0));
    for (player, name, target) in [(1, "Scalar resonator", 5.0), (2, "Loop over `sin`", 20.0)] {
        let ratio = table::at_least(times[player] / times[0], target);
        println!("| {name} | {:.3} | {ratio} | {:.2} |", ns(player), errors[player]);
    }
}

/// A partial's frequency, and its phase in turns. Each glides at its own rate.
fn glide(index: usize, time: f64) -> (f64, f64) {
    let (start_hz, slope) = (40.0 + 70.0 * index as f64, 900.0 * (index as f64).sin() + 100.0);
    (start_hz + slope * time, 0.37 * index as f64 + start_hz * time + 0.5 * slope * time * time)
}

fn point(index: usize, time: f64) -> Point {
    let (hz, turns) = glide(index, time);
    let phase = (TAU * turns.fract()) as f32;
    let phasor = Complex32::from_polar(AMPLITUDE, phase);
    let partial = Partial { frequency_hz: hz as f32, phasor: Phasor([phasor, -phasor]) };
    Point { partial, phase, step: (TAU * hz / f64::from(RATE_HZ)) as f32 }
}

fn error_db(output: &[f32], exact: &[f64]) -> f64 {
    let error: f64 = output.iter().zip(exact).map(|(output, exact)| (f64::from(*output) - exact).powi(2)).sum();
    10.0 * (error / exact.iter().map(|exact| exact * exact).sum::<f64>()).log10()
}

fn bank(clock: Clock, edges: &[Vec<Point>], output: &mut [f32]) -> f64 {
    let (mut bank, mut right) = (OscillatorBank::new(clock), vec![0.0; clock.hop_samples]);
    let mut play = |edge: &[Point], left: &mut [f32]| {
        bank.play(edge.iter().map(|point| point.partial), true, [left, black_box(&mut right)]);
    };
    play(&edges[0], &mut vec![0.0; clock.hop_samples]);
    timing::seconds(|| {
        edges[1..].iter().zip(output.chunks_mut(clock.hop_samples)).for_each(|(edge, hop)| play(edge, hop))
    })
}

fn resonators(clock: Clock, edges: &[Vec<Point>], output: &mut [f32]) -> f64 {
    one_at_a_time(clock, edges, output, |from, to, hop| {
        let step = 0.5 * (from.step + to.step);
        let coefficient = 2.0 * step.cos();
        let (mut last, mut now) = (AMPLITUDE * (from.phase - step).cos(), from.partial.phasor.0[0].re);
        for sample in hop {
            *sample += now;
            (last, now) = (now, coefficient * now - last);
        }
    })
}

fn sines(clock: Clock, edges: &[Vec<Point>], output: &mut [f32]) -> f64 {
    use std::f32::consts::{FRAC_PI_2, PI};
    one_at_a_time(clock, edges, output, |from, to, hop| {
        let slope = (to.step - from.step) / hop.len() as f32;
        let (mut phase, mut step) = (from.phase + FRAC_PI_2, from.step + 0.5 * slope);
        for sample in hop {
            // `sin` is slower on a large argument.
            phase -= if phase > PI { 2.0 * PI } else { 0.0 };
            *sample += AMPLITUDE * phase.sin();
            (phase, step) = (phase + step, step + slope);
        }
    })
}

fn one_at_a_time(
    clock: Clock,
    edges: &[Vec<Point>],
    output: &mut [f32],
    add: impl Fn(&Point, &Point, &mut [f32]),
) -> f64 {
    timing::seconds(|| {
        for (pair, hop) in edges.windows(2).zip(output.chunks_mut(clock.hop_samples)) {
            pair[0].iter().zip(&pair[1]).for_each(|(from, to)| add(from, to, hop));
        }
    })
}
