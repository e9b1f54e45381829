//! Keeps the resonator near its input's loudness, which it would otherwise miss by as much as 30 dB either way,
//! according to whether the input is in tune with it. Once the input fades, the gain stands still, and the ring is its own.

use crate::dsp::Block;
use crate::dsp::Clock;
use crate::dsp::math::{TINY, lerp};

/// The time constants of the powers, of the input's recent height, and of a falling and a rising gain.
const POWER_S: f32 = 0.03;
const HEIGHT_S: f32 = 0.6;
const FALL_S: f32 = 0.03;
const RISE_S: f32 = 0.2;
const GAINS: (f32, f32) = (0.003, 30.0);

pub fn power(hop: &Block) -> f32 {
    hop.iter().map(|channel| channel.iter().map(|sample| sample * sample).sum::<f32>()).sum()
}

pub struct Balance {
    hop_s: f32,
    powers: [f32; 2],
    height: f32,
    gain: f32,
}

impl Balance {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), powers: [0.0; 2], height: 0.0, gain: 1.0 }
    }

    pub fn reset(&mut self) {
        (self.powers, self.height, self.gain) = ([0.0; 2], 0.0, 1.0);
    }

    /// Takes a hop's power before and after the resonator, and gives the gain at its start and its end.
    pub fn advance(&mut self, input: f32, output: f32) -> [f32; 2] {
        self.powers = [0, 1].map(|at| lerp(self.powers[at], [input, output][at], self.hop_s / POWER_S) + TINY);
        self.height = (self.height * (1.0 - self.hop_s / HEIGHT_S)).max(self.powers[0]).max(1e-12);
        let wanted = (self.powers[0] / self.powers[1]).sqrt().clamp(GAINS.0, GAINS.1);
        let (before, steadiness) = (self.gain, (self.powers[0] / self.height).powi(4));
        self.gain *=
            libm::powf(wanted / before, steadiness * self.hop_s / if wanted < before { FALL_S } else { RISE_S });
        [before, self.gain]
    }
}
