//! Ystad's flute source: a sine through a sum of Chebyshev polynomials, plus breath noise. The sine's size, the index,
//! follows the pressure; the larger it is, the more of the higher polynomials it reaches, so louder is brighter.

use std::f32::consts::TAU;

use crate::dsp::Clock;
use crate::dsp::math::{lerp, smoothstep, turn, wrap};

/// The harmonics at full pressure. Each is a fixed share of the last, which keeps them all growing with the index.
const HARMONICS: [f32; 8] = [1.0, 0.5, 0.25, 0.125, 0.063, 0.031, 0.016, 0.008];
/// The index at no pressure.
const LEAST_INDEX: f32 = 0.15;
/// The amplitude of the first harmonic, and of the noise, at full pressure.
const TONE: f32 = 0.25;
const NOISE: f32 = 0.05;
/// The noise is dull above so many times the pitch.
const NOISE_RANKS: f32 = 4.0;

pub struct Breath {
    rate_hz: f32,
    phase: f32,
    noise: f32,
    /// The waveshaper's mean, which is no sound.
    offset: f32,
    random: fastrand::Rng,
}

impl Breath {
    pub fn new(clock: Clock) -> Self {
        Self { rate_hz: clock.rate_hz, phase: 0.0, noise: 0.0, offset: 0.0, random: fastrand::Rng::with_seed(1) }
    }

    pub fn reset(&mut self) {
        (self.phase, self.noise, self.offset) = (0.0, 0.0, 0.0);
        self.random.seed(1);
    }

    /// Adds a hop to each channel, while the pressure goes from one value to the other.
    pub fn blow(&mut self, frequency_hz: f32, [from, to]: [f32; 2], channels: &mut [Vec<f32>]) {
        let (speed, length) = (frequency_hz / self.rate_hz, channels[0].len());
        if from + to == 0.0 {
            // How the flute adds to an input of its own pitch must not depend on when it is blown.
            self.phase = wrap(self.phase + speed * length as f32);
            return;
        }
        let weights: [f32; 8] = std::array::from_fn(|at| HARMONICS[at] * smoothstep((at + 1) as f32 * speed, 0.5, 0.4));
        for at in 0..length {
            let pressure = lerp(from, to, at as f32 / length as f32);
            let index = lerp(LEAST_INDEX, 1.0, pressure);
            self.phase = wrap(self.phase + speed);
            let sine = index * turn(self.phase).re;
            // Clenshaw's recurrence, less the value at rest.
            let (near, far) =
                weights.iter().rev().fold((0.0, 0.0), |(near, far), weight| (weight + 2.0 * sine * near - far, near));
            let shaped = (sine * near - far + weights[1] - weights[3] + weights[5] - weights[7]) / index;
            self.offset += 0.3 * speed * (shaped - self.offset);
            self.noise += (TAU * NOISE_RANKS * speed).min(1.0) * (2.0 * self.random.f32() - 1.0 - self.noise);
            let sample = pressure * (TONE * (shaped - self.offset) + NOISE * self.noise);
            channels.iter_mut().for_each(|channel| channel[at] += sample);
        }
    }
}
