//! The amplitude and phase of one sinusoid in both channels.

use std::ops::{Add, AddAssign, Mul};

use super::Complex32;

/// One complex amplitude for each channel. Every operation treats both alike, which is what keeps the stereo image.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Phasor(pub [Complex32; 2]);

/// One sinusoid at one instant, as the oscillator bank plays it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Partial {
    pub frequency_hz: f32,
    /// The amplitude and phase of a cosine.
    pub phasor: Phasor,
}

impl Phasor {
    pub const ZERO: Self = Self([Complex32::ZERO; 2]);

    /// The channels' squared amplitudes, added: unlike the channels themselves, they cannot cancel.
    #[inline(always)]
    pub fn power(self) -> f32 {
        self.0[0].norm_sqr() + self.0[1].norm_sqr()
    }

    /// As one SIMD vector holds it.
    #[inline(always)]
    pub(crate) fn lanes(self) -> [f32; 4] {
        [self.0[0].re, self.0[0].im, self.0[1].re, self.0[1].im]
    }

    #[inline(always)]
    pub(crate) fn of_lanes([a, b, c, d]: [f32; 4]) -> Self {
        Self([Complex32::new(a, b), Complex32::new(c, d)])
    }

    /// Each channel times its own factor.
    #[inline(always)]
    pub(crate) fn times(self, factors: Self) -> Self {
        let ([a, b, c, d], [w, x, y, z]) = (self.lanes(), factors.lanes());
        let (swapped, real, imaginary) = ([b, a, d, c], [w, w, y, y], [-x, x, -z, z]);
        Self::of_lanes(std::array::from_fn(|lane| self.lanes()[lane] * real[lane] + swapped[lane] * imaginary[lane]))
    }

    /// A number whose angle is how far this has turned from `other`, and whose size is the product of theirs.
    #[inline(always)]
    pub fn against(self, other: Self) -> Complex32 {
        self.0[0] * other.0[0].conj() + self.0[1] * other.0[1].conj()
    }
}

impl Add for Phasor {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }
}

impl AddAssign for Phasor {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f32> for Phasor {
    type Output = Self;

    #[inline(always)]
    fn mul(self, gain: f32) -> Self {
        Self([self.0[0] * gain, self.0[1] * gain])
    }
}

impl Mul<Complex32> for Phasor {
    type Output = Self;

    #[inline(always)]
    fn mul(self, rotation: Complex32) -> Self {
        self.times(Self([rotation; 2]))
    }
}
