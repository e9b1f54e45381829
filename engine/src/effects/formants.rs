//! The way from one color to another, on which a formant slides instead of fading.
//!
//! Each color is taken as a distribution of formants along the frequency axis. Points of the same quantile correspond,
//! and meet in between, in frequency as in level: optimal transport in one dimension.

use crate::dsp::math::{TINY, lerp, smooth};
use crate::model::{Sound, TINT_POINTS, TINT_SPACING_HZ};

/// Whatever is narrower than so many points, plus this share of its frequency, is a formant.
const FORMANT_WIDTH: (f32, f32) = (10.0, 0.2);
/// Formants above this count less and less, or noise in the treble would move the vowel.
const FORMANT_TOP_HZ: f32 = 3500.0;
/// What a point weighs when it is no formant at all. It keeps the cumulative weight rising.
const LEAST_WEIGHT: f32 = 0.02;
/// A color is taken to be no lower than this fourth root, 80 dB under its sound. Any share of a true zero is silence.
const FLOOR_ROOT: f32 = 0.1;

type Points = [f32; TINT_POINTS];

/// A color's fourth root at even steps from zero, for a sound of level 1.
pub struct Envelope {
    roots: Points,
    amplitude: f32,
}

impl Default for Envelope {
    fn default() -> Self {
        Self { roots: [FLOOR_ROOT; TINT_POINTS], amplitude: 0.0 }
    }
}

impl Envelope {
    pub fn of(sound: &Sound) -> Self {
        let (color, scale) = (&sound.color, 1.0 / (sound.amplitude + 1e-12).sqrt().sqrt());
        let roots = std::array::from_fn(|point| {
            (scale * color.root(point as f32 * TINT_SPACING_HZ / color.spacing_hz)).max(FLOOR_ROOT)
        });
        Self { roots, amplitude: sound.amplitude }
    }

    pub fn at(&self, hz: f32) -> f32 {
        self.amplitude * self.root_at(hz / TINT_SPACING_HZ).powi(4)
    }

    /// Fills in the tint (see [`Color`](crate::model::Color)) that takes this color a `share` of the way to another.
    pub fn tint_towards(&self, other: &Self, share: f32, tint: &mut Vec<f32>) {
        let (own_cumulative, other_cumulative) = (self.cumulative(), other.cumulative());
        // Where each of our points has its match, and where the two meet.
        let mut above = 1;
        let matches: Points = std::array::from_fn(|point| {
            while above + 1 < TINT_POINTS && other_cumulative[above] < own_cumulative[point] {
                above += 1;
            }
            above as f32
                - ((other_cumulative[above] - own_cumulative[point])
                    / (other_cumulative[above] - other_cumulative[above - 1] + TINY))
                    .clamp(0.0, 1.0)
        });
        let meeting = |point: usize| lerp(point as f32, matches[point], share);

        let (mut above, level) = (1, libm::powf(libm::powf(self.amplitude, 0.25) + 1e-3, share));
        tint.extend((0..TINT_POINTS).map(|point| {
            while above + 1 < TINT_POINTS && meeting(above) < point as f32 {
                above += 1;
            }
            let back = ((meeting(above) - point as f32) / (meeting(above) - meeting(above - 1) + TINY)).clamp(0.0, 1.0);
            let moved = self.root_at(above as f32 - back) / self.roots[point];
            level
                * libm::powf(moved, 1.0 - share)
                * libm::powf(other.root_at(lerp(matches[above], matches[above - 1], back)), share)
        }));
    }

    fn root_at(&self, place: f32) -> f32 {
        let point = (place as usize).min(TINT_POINTS - 2);
        lerp(self.roots[point], self.roots[point + 1], (place - point as f32).min(1.0))
    }

    /// The share of the formants' weight below each point.
    fn cumulative(&self) -> Points {
        let mut cumulative = self.roots;
        smooth(&mut cumulative, |point| FORMANT_WIDTH.0 + FORMANT_WIDTH.1 * point as f32);
        let mut sum = 0.0;
        for (point, (trend, root)) in cumulative.iter_mut().zip(self.roots).enumerate() {
            let height = (root / (*trend + 1e-3)).powi(4);
            let weight = (LEAST_WEIGHT + (height - 1.0).max(0.0))
                / (1.0 + (point as f32 * TINT_SPACING_HZ / FORMANT_TOP_HZ).powi(4));
            (*trend, sum) = (sum, sum + weight);
        }
        cumulative.map(|below| below / cumulative[TINT_POINTS - 1])
    }
}
