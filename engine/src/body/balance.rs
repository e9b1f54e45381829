//! Keeps the resonator near its input's loudness, which it would otherwise miss by as much as 30 dB either way,
//! according to whether the input is in tune with it. Once the input fades, the gain stands still, and the ring is its own.
//!
//! That gain is slow, and a resonance builds up within a few periods of coming into tune. So it also has a ceiling, which
//! acts at once: the resonator is never much louder than its input has lately been.

use super::string::NEPERS_60_DB;
use crate::dsp::math::{TINY, gain_between, lerp};
use crate::dsp::{Block, Clock};

/// The time constants of the powers, of the input's recent height, and of a falling and a rising gain.
const POWER_S: f32 = 0.03;
const HEIGHT_S: f32 = 0.6;
const FALL_S: f32 = 0.03;
const RISE_S: f32 = 0.2;
const GAINS: (f32, f32) = (0.003, 30.0);
/// The ceiling goes by three measures of level: a hop's peak, and its power over a short and a long time. The slower a
/// measure, the less a steady sound swings in it, and the closer it holds. These are their time constants.
const MEASURES_S: [f32; 3] = [0.0, 0.008, POWER_S];
/// The ceiling lies these ratios of power over the input. With less it would hold a steady sound down.
const HEADROOM: [f32; 3] = [1.26, 1.26, 1.05];
/// A ring is often less peaky than its input, though not while it builds up. So the peak's ceiling comes down towards the
/// peaks that are played, to no less than this share, with the first time constant, and goes up with the second.
const LEAST_PEAK_SHARE: f32 = 0.2;
const PEAK_SHARE_S: (f32, f32) = (0.15, 0.25);
/// A ring has died once it is under this share of its highest power. The next sound is then met as the first was.
const DEAD: f32 = 1e-7;

/// A hop's squared peak and its power, for each of the measures.
pub fn levels(hop: &Block) -> [f32; 3] {
    let squares = || hop.iter().flatten().map(|sample| sample * sample);
    let power = squares().sum();
    [squares().fold(0.0, f32::max), power, power]
}

pub struct Balance {
    hop_s: f32,
    /// By each measure: the input, the resonator, and the most that the input has lately had.
    input: [f32; 3],
    output: [f32; 3],
    ceiling: [f32; 3],
    /// The input's recent power, and the highest that has been played.
    height: f32,
    loudest: f32,
    /// The recent peak of what is played, squared, and the share of the input's that it may have.
    played_peak: f32,
    peak_share: f32,
    gain: f32,
}

impl Balance {
    pub fn new(clock: Clock) -> Self {
        Self::at_rest(clock.hop_s())
    }

    fn at_rest(hop_s: f32) -> Self {
        let (input, output, ceiling, height, loudest, played_peak) = Default::default();
        Self { hop_s, input, output, ceiling, height, loudest, played_peak, peak_share: 1.0, gain: 1.0 }
    }

    pub fn reset(&mut self) {
        *self = Self::at_rest(self.hop_s);
    }

    /// Takes a hop's [`levels`] before and after a resonator that rings for `decay_s`, and gives the gain at the hop's start
    /// and its end.
    pub fn advance(&mut self, input: [f32; 3], output: [f32; 3], decay_s: f32) -> [f32; 2] {
        let before = self.gain;
        let ring = self.output[2] * before.max(1.0).powi(2);
        if ring < DEAD * self.loudest && input[2] > ring {
            self.reset();
        }
        // The ceiling falls at most half as fast as the ring, so it never cuts that short.
        let (fall, mut highest) = (1.0 - self.hop_s / HEIGHT_S.max(decay_s / NEPERS_60_DB), GAINS.1);
        for (at, time_s) in MEASURES_S.into_iter().enumerate() {
            let share = self.hop_s / time_s.max(self.hop_s);
            self.input[at] = lerp(self.input[at], input[at], share) + TINY;
            self.output[at] = lerp(self.output[at], output[at], share) + TINY;
            self.ceiling[at] = self.input[at].max(fall * self.ceiling[at]);
            let room = HEADROOM[at] * if at == 0 { self.peak_share } else { 1.0 };
            highest = highest.min(gain_between(self.output[at], room * self.ceiling[at]));
        }
        let (input, output) = (self.input[2], self.output[2]);
        self.height = (self.height * (1.0 - self.hop_s / HEIGHT_S)).max(input).max(1e-12);
        let (wanted, steadiness) = (gain_between(output, input).clamp(GAINS.0, GAINS.1), (input / self.height).powi(4));
        let pace = steadiness * self.hop_s / if wanted < self.gain { FALL_S } else { RISE_S };
        self.gain = (self.gain * libm::powf(wanted / self.gain, pace)).min(highest).max(GAINS.0);
        self.loudest = self.loudest.max(output * self.gain * self.gain);
        self.follow_peaks(steadiness);
        [before, self.gain]
    }

    fn follow_peaks(&mut self, steadiness: f32) {
        self.played_peak = (self.played_peak * (1.0 - self.hop_s / HEIGHT_S)).max(self.gain.powi(2) * self.output[0]);
        let wanted = (self.played_peak / self.ceiling[0]).clamp(LEAST_PEAK_SHARE, 1.0);
        let time_s = if wanted < self.peak_share { PEAK_SHARE_S.0 } else { PEAK_SHARE_S.1 };
        self.peak_share = lerp(self.peak_share, wanted, steadiness * self.hop_s / time_s);
    }
}
