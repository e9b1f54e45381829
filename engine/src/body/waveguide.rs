//! A delay line in a loop. A low-pass in the loop damps the high modes, and a chain of all-passes lets them travel
//! faster, as they do on a stiff string. Mode `p` lies where the loop turns the phase `p` times.

use std::f32::consts::{PI, TAU};

use super::string::{Modes, NEPERS_60_DB};
use crate::dsp::Block;
use crate::dsp::Clock;
use crate::dsp::math::{cubic_weights, lerp};

/// With so many all-passes, the first ten modes are within a few cents of the string's.
const MOST_SECTIONS: usize = 16;
/// The dispersion is fitted at the first mode and at this one, which evens out the error over the ten.
const FITTED_RANK: f32 = 9.0;
const LOWEST_HZ: f32 = 20.0;
/// The interpolation needs so many samples of the line.
const SHORTEST_DELAY: f32 = 3.0;
/// The loop has a mode at zero too, which this corner keeps from the output.
const DC_CORNER_HZ: f32 = 8.0;
/// A gliding delay can feed the loop; it never holds more than this.
const LOUDEST: f32 = 1e4;

/// The loop, as numbers that can be ramped.
#[derive(Clone, Copy, Default)]
struct Design {
    delay: f32,
    /// Each all-pass is a rotation, with this sine and cosine, so it adds no energy however fast they change.
    sine: f32,
    cosine: f32,
    pole: f32,
    feedback: f32,
    /// Lets noise through at its own level.
    drive: f32,
}

pub struct Waveguide {
    rate_hz: f32,
    sections: usize,
    modes: Modes,
    design: Design,
    line: Vec<[f32; 2]>,
    at: usize,
    allpasses: [[f32; 2]; MOST_SECTIONS],
    lowpass: [f32; 2],
    offset: [f32; 2],
}

impl Waveguide {
    pub fn new(Clock { rate_hz, .. }: Clock) -> Self {
        Self {
            rate_hz,
            // Each takes a sample of the shortest period.
            sections: ((rate_hz / 2000.0 - 6.0) as usize).clamp(4, MOST_SECTIONS),
            modes: Modes::default(),
            design: Design::default(),
            line: vec![[0.0; 2]; ((rate_hz / LOWEST_HZ) as usize + 8).next_power_of_two()],
            at: 0,
            allpasses: [[0.0; 2]; MOST_SECTIONS],
            lowpass: [0.0; 2],
            offset: [0.0; 2],
        }
    }

    /// The nearest first mode that the loop can have.
    pub fn nearest_hz(&self, hz: f32) -> f32 {
        hz.max(LOWEST_HZ).min(self.rate_hz / (self.sections as f32 + SHORTEST_DELAY + 1.0))
    }

    pub fn reset(&mut self, modes: Modes) {
        self.line.fill([0.0; 2]);
        (self.allpasses, self.lowpass, self.offset) = Default::default();
        (self.modes, self.design) = (modes, self.solve(modes));
    }

    /// Rings with a hop, in place, while the loop glides to `modes`.
    pub fn ring(&mut self, modes: Modes, [left, right]: &mut Block) {
        let from = self.design;
        if modes != self.modes {
            (self.modes, self.design) = (modes, self.solve(modes));
        }
        let (to, mask, step) = (self.design, self.line.len() - 1, 1.0 / left.len() as f32);
        let (mut allpasses, leak) = (self.allpasses, TAU * DC_CORNER_HZ / self.rate_hz);
        for ((left, right), index) in left.iter_mut().zip(right).zip(1_i32..) {
            let now = |of: fn(&Design) -> f32| lerp(of(&from), of(&to), index as f32 * step);
            let (delay, sine, cosine) =
                (now(|design| design.delay), now(|design| design.sine), now(|design| design.cosine));
            let mut wave = [0.0; 2];
            for (tap, weight) in cubic_weights(delay - (delay as usize) as f32).into_iter().enumerate() {
                let past = self.line[self.at.wrapping_sub(delay as usize + tap - 1) & mask];
                wave = [wave[0] + weight * past[0], wave[1] + weight * past[1]];
            }
            for state in &mut allpasses[..self.sections] {
                for (wave, state) in wave.iter_mut().zip(state) {
                    (*wave, *state) = (sine * *wave + cosine * *state, cosine * *wave - sine * *state);
                }
            }
            for (channel, sample) in [left, right].into_iter().enumerate() {
                self.lowpass[channel] = lerp(wave[channel], self.lowpass[channel], now(|design| design.pole));
                let sum = now(|design| design.drive) * *sample + now(|design| design.feedback) * self.lowpass[channel];
                // What is far below hearing ends here, before it reaches the slow denormal numbers.
                let sum = if sum.abs() < 1e-15 { 0.0 } else { sum.clamp(-LOUDEST, LOUDEST) };
                self.line[self.at][channel] = sum;
                self.offset[channel] += leak * (sum - self.offset[channel]);
                *sample = sum - self.offset[channel];
            }
            self.at = (self.at + 1) & mask;
        }
        self.allpasses = allpasses;
        let states = self.allpasses.iter_mut().chain([&mut self.lowpass, &mut self.offset]).flatten();
        states.filter(|state| state.abs() < 1e-15).for_each(|state| *state = 0.0);
    }

    fn solve(&self, modes: Modes) -> Design {
        let radians = |rank: f32| TAU * modes.mode_hz(rank) / self.rate_hz;
        let (first, loss) = (radians(1.0), NEPERS_60_DB / (modes.decay_s * modes.frequency_hz));
        let rank = (2..=FITTED_RANK as u8).rev().map(f32::from).find(|rank| radians(*rank) < 0.8 * PI).unwrap_or(1.0);
        let high = radians(rank);

        // The low-pass keeps `1 / (1 + dullness·sin²(ω/2))` of the power. It leaves part of the first mode's loss to the
        // feedback, or the loop would grow at zero.
        let squared = |radians: f32| libm::sinf(0.5 * radians.min(PI)).powi(2);
        let dullness =
            (libm::expm1f(2.0 * modes.treble_loss()) / squared(radians(10.0))).min(1.8 * loss / squared(first));
        let pole = dullness / (1.0 + (1.0 + dullness).sqrt()).powi(2);
        let feedback = libm::expf(-loss) * (1.0 + dullness * squared(first)).sqrt();

        // An all-pass that delays the bass by `slowness` samples turns the phase by 2·atan(slowness·tan(ω/2)).
        let lags = [first, high].map(|radians| {
            (libm::atan2f(pole * libm::sinf(radians), 1.0 - pole * libm::cosf(radians)), libm::tanf(0.5 * radians))
        });
        let turned = |which: usize, slowness: f32| {
            lags[which].0 + 2.0 * self.sections as f32 * libm::atanf(slowness * lags[which].1)
        };
        let delay = |slowness: f32| (TAU - turned(0, slowness)) / first;
        let (mut low, mut top) = (1.0, (TAU / first / self.sections as f32).max(1.0));
        for _ in 0..14 {
            let middle = (low * top).sqrt();
            let is_flat = delay(middle) * high + turned(1, middle) > TAU * rank;
            if is_flat && delay(middle) > SHORTEST_DELAY { low = middle } else { top = middle }
        }
        let sine = (1.0 - low) / (1.0 + low);
        let delay = delay(low).clamp(2.0, self.line.len() as f32 - 4.0);
        Design {
            delay,
            sine,
            cosine: (1.0 - sine * sine).sqrt(),
            pole,
            feedback,
            drive: (-libm::expm1f(-2.0 * loss)).sqrt(),
        }
    }
}
