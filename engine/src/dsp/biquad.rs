//! A second-order filter for two channels.

use std::f64::consts::TAU;

/// Coefficients and state are doubles, since a corner of a few hertz at 384 kHz is beyond a float.
#[derive(Clone, Copy)]
pub struct Biquad {
    zeros: [f64; 3],
    poles: [f64; 2],
    state: [[f64; 2]; 2],
}

impl Biquad {
    /// `corner` is a share of the sample rate.
    pub fn lowpass(corner: f32, quality: f64) -> Self {
        Self::new(corner, quality, 1.0)
    }

    pub fn highpass(corner: f32, quality: f64) -> Self {
        Self::new(corner, quality, -1.0)
    }

    fn new(corner: f32, quality: f64, sign: f64) -> Self {
        let (sine, cosine) = libm::sincos(TAU * f64::from(corner));
        let damping = sine / (2.0 * quality);
        let edge = (1.0 - sign * cosine) / 2.0 / (1.0 + damping);
        let poles = [-2.0 * cosine / (1.0 + damping), (1.0 - damping) / (1.0 + damping)];
        Self { zeros: [edge, 2.0 * sign * edge, edge], poles, state: [[0.0; 2]; 2] }
    }

    pub fn reset(&mut self) {
        self.state = [[0.0; 2]; 2];
    }

    /// Ends a decay that is far below hearing, before it reaches the slow denormal numbers.
    pub fn flush(&mut self) {
        if self.state.as_flattened().iter().all(|value| value.abs() < 1e-14) {
            self.reset();
        }
    }

    #[inline(always)]
    pub fn next(&mut self, input: [f64; 2]) -> [f64; 2] {
        let [first, second] = self.state;
        let output: [f64; 2] = std::array::from_fn(|at| self.zeros[0] * input[at] + first[at]);
        self.state = [
            std::array::from_fn(|at| self.zeros[1] * input[at] + second[at] - self.poles[0] * output[at]),
            std::array::from_fn(|at| self.zeros[2] * input[at] - self.poles[1] * output[at]),
        ];
        output
    }
}
