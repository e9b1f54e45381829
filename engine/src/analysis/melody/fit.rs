//! One held note as a Kalman filter: a centre that drifts, plus a vibrato, which is a turning phasor. Pitches are in
//! cents.

use crate::dsp::Complex32;
use crate::dsp::math::{angle, turn};

/// A voice's jitter, and the time for which it lasts. Points that lie closer than that say less each.
const JITTER_CENTS: f32 = 5.0;
const JITTER_S: f32 = 0.02;
/// How far the centre, and its slope, wander in a second. More takes part of a vibrato for the centre.
const DRIFT_CENTS: f32 = 20.0;
const SLOPE_DRIFT_CENTS_PER_S: f32 = 60.0;
/// How far a vibrato's phasor wanders in a second: so many cents, plus so many times its depth. With more, a
/// step to the next note passes for a swing; with less, a vibrato that sets in passes for a step.
const GROWTH: (f32, f32) = (55.0, 1.0);
/// The rates that a vibrato has, and the time constant with which a fit finds the singer's.
const RATES_HZ: (f32, f32) = (4.0, 8.0);
const RATE_S: f32 = 0.25;
/// A shallower vibrato says little about its rate.
const CLEAR_CENTS: f32 = 20.0;
/// A point that costs more is the tracker's error, or another note's, and changes nothing.
const MOST_COST: f32 = 6.0;

#[derive(Clone, Copy, Default)]
pub struct NoteFit {
    /// The centre, its slope, and the vibrato's real and imaginary part.
    state: [f32; 4],
    covariance: [[f32; 4]; 4],
    pub rate_hz: f32,
}

impl NoteFit {
    /// A note that starts at `cents`, with about this vibrato, give or take `doubt_cents`.
    pub fn new(cents: f32, vibrato: Complex32, doubt_cents: f32, rate_hz: f32, step_s: f32) -> Self {
        let doubt = doubt_cents * doubt_cents;
        let covariance = [
            [noise(step_s) + doubt, 0.0, -doubt, 0.0],
            [0.0, SLOPE_DRIFT_CENTS_PER_S.powi(2), 0.0, 0.0],
            [-doubt, 0.0, doubt, 0.0],
            [0.0, 0.0, 0.0, doubt],
        ];
        Self { state: [cents - vibrato.re, 0.0, vibrato.re, vibrato.im], covariance, rate_hz }
    }

    /// The centre so long ago.
    pub fn centre(&self, ago_s: f32) -> f32 {
        self.state[0] - self.state[1] * ago_s
    }

    pub fn vibrato(&self, ago_s: f32) -> Complex32 {
        Complex32::new(self.state[2], self.state[3]) * turn(-self.rate_hz * ago_s)
    }

    /// Takes the next point, and gives its cost: how unlikely it was, as a natural logarithm.
    pub fn follow(&mut self, cents: f32, step_s: f32) -> f32 {
        let expected = self.predict(step_s);
        let gains = self.covariance.map(|row| row[0] + row[2]);
        let (miss, variance) = (cents - self.state[0] - self.state[2], gains[0] + gains[2] + noise(step_s));
        let cost = 0.5 * (miss * miss / variance + libm::logf(variance / noise(step_s)));
        if cost > MOST_COST {
            return MOST_COST;
        }
        for ((value, row), gain) in self.state.iter_mut().zip(&mut self.covariance).zip(gains) {
            *value += gain * miss / variance;
            row.iter_mut().zip(gains).for_each(|(entry, other)| *entry -= gain * other / variance);
        }
        let turned = angle(Complex32::new(self.state[2], self.state[3]) * expected.conj() + CLEAR_CENTS.powi(2));
        self.rate_hz = (self.rate_hz + turned / RATE_S).clamp(RATES_HZ.0, RATES_HZ.1);
        cost
    }

    /// Moves on by a step, and gives the vibrato there.
    fn predict(&mut self, step_s: f32) -> Complex32 {
        let Complex32 { re, im } = turn(self.rate_hz * step_s);
        let advance = |[a, b, c, d]: [f32; 4]| [a + step_s * b, b, re * c - im * d, im * c + re * d];
        self.state = advance(self.state);
        let rows = self.covariance.map(advance);
        self.covariance = std::array::from_fn(|column| advance(rows.map(|row| row[column])));
        let vibrato = Complex32::new(self.state[2], self.state[3]);
        let growth = GROWTH.0 + GROWTH.1 * vibrato.norm_sqr().sqrt();
        for (at, wander) in [DRIFT_CENTS, SLOPE_DRIFT_CENTS_PER_S, growth, growth].into_iter().enumerate() {
            self.covariance[at][at] += wander * wander * step_s;
        }
        vibrato
    }
}

fn noise(step_s: f32) -> f32 {
    JITTER_CENTS.powi(2) * JITTER_S / step_s
}
