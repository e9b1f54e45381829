//! What kind of sound the rest has lately been: how steady its partials are, and how dense.

use crate::dsp::math::{TINY, lerp, smoothstep};
use crate::model::{Spectrum, Texture};

/// Peaks up to here are counted. Higher ones are mostly noise in any sound.
const TOP_HZ: f32 = 4000.0;
/// The means span a few notes.
const MEMORY_S: f32 = 1.0;
/// A partial is steady if it has held its frequency for this long. A singer's upper ones seldom do, so each counts by its
/// frequency too.
const HELD_S: f32 = 0.05;
/// The share of steady partials: that voices stay under, and that strings and keys exceed.
const STEADY_SHARE: (f32, f32) = (0.2, 0.5);
/// In a dense sound, less than this share of the peaks' amplitudes is in partials that stand apart.
const SPARSE_SHARE: f32 = 0.8;

#[derive(Clone, Copy, Default)]
pub struct TextureMeter {
    /// Mean sums of the steady partials and of all partials; and of the partials and of all peaks.
    means: [f32; 4],
}

impl TextureMeter {
    /// The spectrum lies `step_s` from the last.
    pub fn measure(&mut self, spectrum: &Spectrum, step_s: f32) -> Texture {
        let mut sums = [TINY; 4];
        for peak in spectrum.peaks.iter().take_while(|peak| peak.frequency_hz < TOP_HZ) {
            let amplitude = peak.power.sqrt();
            let weight = f32::from(peak.is_partial()) * amplitude * peak.frequency_hz;
            let own = [weight * f32::from(peak.held_s > HELD_S), weight, amplitude * peak.tonality, amplitude];
            sums = std::array::from_fn(|at| sums[at] + own[at]);
        }
        self.means = std::array::from_fn(|at| lerp(self.means[at], sums[at], step_s / (step_s + MEMORY_S)) + TINY);
        let [steady, partials, tonal, all] = self.means;
        Texture {
            steadiness: smoothstep(steady / partials, STEADY_SHARE.0, STEADY_SHARE.1),
            is_dense: tonal < SPARSE_SHARE * all,
        }
    }
}
