//! Color `C`: the spectral envelope, and the filters that multiply it.

use super::MAX_HARMONICS;
use crate::dsp::math::{cubic_weights, lerp, smoothstep};

pub const BAND_COUNT: usize = 8;
const FIRST_BAND_HZ: f32 = 100.0;
const TILT_PIVOT_HZ: f32 = 1000.0;
/// Tilt levels off outside this range, or rumble and ultrasound would take all the loudness.
const TILT_RANGE_HZ: (f32, f32) = (30.0, 16_000.0);
pub const TINT_POINTS: usize = 256;
pub const TINT_SPACING_HZ: f32 = 62.5;
/// The most that a morph raises a frequency, 50 dB. Where a sound has less than that, it has only hiss.
const DEEPEST_TINT: f32 = 316.0;

/// An envelope that is known at the multiples of `spacing_hz`, as a harmonic sound's is.
#[derive(Clone, Debug)]
pub struct Color {
    pub spacing_hz: f32,
    /// The envelope's fourth root at each multiple. Like a logarithm it interpolates formants well, and it survives zero.
    pub roots: Vec<f32>,
    /// A gain at each multiple, which deepens or flattens the formants; empty when they are as measured.
    pub relief: Vec<f32>,
    /// A morph makes the root `root^(1 - loan) · tint`. The tint is empty when there is none.
    pub tint: Vec<f32>,
    /// The morph's share, from 0 to 1.
    pub loan: f32,
    /// The envelope is played this many times higher than it was measured.
    pub slide: f32,
    pub filter: Filter,
    /// The gains of the even and of the odd partials.
    pub parity: [f32; 2],
}

impl Default for Color {
    fn default() -> Self {
        let (roots, relief) = (Vec::with_capacity(MAX_HARMONICS), Vec::with_capacity(MAX_HARMONICS));
        Self {
            spacing_hz: 100.0,
            roots,
            relief,
            tint: Vec::with_capacity(TINT_POINTS),
            loan: 0.0,
            slide: 1.0,
            filter: Filter::default(),
            parity: [1.0; 2],
        }
    }
}

impl Color {
    /// Takes the envelope's squared height at each multiple of `spacing_hz`.
    pub fn measure(&mut self, spacing_hz: f32, powers: impl Iterator<Item = f32>) {
        self.spacing_hz = spacing_hz;
        self.roots.clear();
        self.roots.extend(powers.take(MAX_HARMONICS).map(|power| power.sqrt().sqrt().sqrt()));
    }

    /// `C(f)`.
    pub fn at(&self, hz: f32) -> f32 {
        self.envelope(self.multiple(hz)) * self.shade(hz)
    }

    /// Which multiple of the measured envelope sounds at a frequency.
    #[inline]
    pub fn multiple(&self, hz: f32) -> f32 {
        hz / (self.spacing_hz * self.slide)
    }

    /// The measured envelope. It is level below its first point, and dies away above its last.
    #[inline]
    pub fn envelope(&self, multiple: f32) -> f32 {
        self.root(multiple).powi(4)
    }

    /// Its fourth root.
    #[inline]
    pub fn root(&self, multiple: f32) -> f32 {
        let place = (multiple - 1.0).max(0.0);
        let index = place as usize;
        let root = |index: usize| self.roots.get(index).copied().unwrap_or(0.0);
        let points = [root(index.saturating_sub(1)), root(index), root(index + 1), root(index + 2)];
        let weights = cubic_weights(place - index as f32);
        (0..4).map(|at| points[at] * weights[at]).sum::<f32>().max(0.0)
    }

    /// What the effects multiply the envelope by. Noise takes this too.
    #[inline]
    pub fn shade(&self, hz: f32) -> f32 {
        let mut gain = self.filter.gain(hz);
        if !self.relief.is_empty() {
            gain *= read(&self.relief, self.multiple(hz) - 1.0);
        }
        if !self.tint.is_empty() {
            let root = read(&self.tint, hz / (self.slide * TINT_SPACING_HZ))
                / libm::powf(self.root(self.multiple(hz)) + 1e-4, self.loan);
            gain *= root.powi(4).min(DEEPEST_TINT);
        }
        gain
    }

    pub fn is_shaded(&self) -> bool {
        !self.relief.is_empty() || !self.tint.is_empty() || !self.filter.is_flat()
    }
}

/// A table between its points, and level beyond them.
#[inline]
fn read(table: &[f32], place: f32) -> f32 {
    let (place, last) = (place.max(0.0), table.len() - 1);
    let index = (place as usize).min(last);
    lerp(table[index], table[(index + 1).min(last)], (place - index as f32).min(1.0))
}

/// A tilt, and a smooth curve through eight points an octave apart.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Filter {
    tilt_db_per_octave: f32,
    bands_db: [f32; BAND_COUNT],
    bent: bool,
}

impl Filter {
    pub fn new(tilt_db_per_octave: f32, bands_db: [f32; BAND_COUNT]) -> Self {
        Self { tilt_db_per_octave, bands_db, bent: tilt_db_per_octave != 0.0 || bands_db != [0.0; BAND_COUNT] }
    }

    pub fn band_hz(band: usize) -> f32 {
        FIRST_BAND_HZ * (1 << band) as f32
    }

    #[inline]
    pub fn is_flat(&self) -> bool {
        !self.bent
    }

    #[inline]
    pub fn gain(&self, hz: f32) -> f32 {
        if self.bent { libm::exp2f(self.gain_db(hz) * (std::f32::consts::LOG2_10 / 20.0)) } else { 1.0 }
    }

    pub fn gain_db(&self, hz: f32) -> f32 {
        let octaves = libm::log2f(hz.clamp(TILT_RANGE_HZ.0, TILT_RANGE_HZ.1) / FIRST_BAND_HZ);
        let band = (octaves.max(0.0) as usize).min(BAND_COUNT - 2);
        let curve = lerp(self.bands_db[band], self.bands_db[band + 1], smoothstep(octaves - band as f32, 0.0, 1.0));
        curve + self.tilt_db_per_octave * (octaves - libm::log2f(TILT_PIVOT_HZ / FIRST_BAND_HZ))
    }
}
