//! Sixteen oscillators over one hop.
//!
//! Each is a steady carrier under a complex parabola, which meets the partial exactly at both ends and follows its glide
//! in between. Time counts from the hop's middle, and is -1 and 1 at its ends.

use std::f32::consts::{PI, TAU};

use super::grid::STEPS_IN_A_TURN;
use crate::dsp::math::{TINY, round, turn};
use crate::dsp::phasor::Partial;
use crate::dsp::{Complex32, Phasor};

pub const SIZE: usize = 16;

pub type Row = [f32; SIZE];

/// Phasors as SIMD wants them: a row for each channel's real and imaginary part.
#[derive(Default)]
pub struct Rows(pub [Row; 4]);

impl Rows {
    #[inline(always)]
    fn get(&self, index: usize) -> [Complex32; 2] {
        [Complex32::new(self.0[0][index], self.0[1][index]), Complex32::new(self.0[2][index], self.0[3][index])]
    }

    #[inline(always)]
    fn set(&mut self, index: usize, channel: usize, value: Complex32) {
        (self.0[2 * channel][index], self.0[2 * channel + 1][index]) = (value.re, value.im);
    }
}

/// Where partials are, and where they are bound.
#[derive(Default)]
pub struct Group {
    frequencies_hz: [Row; 2],
    phasors: [Rows; 2],
    pub count: usize,
}

#[derive(Default)]
pub struct Oscillators {
    /// Each carrier's speed, as a whole number of the grid's steps.
    pub steps: Row,
    /// Each parabola's level, its slope times `i`, and its curve.
    pub terms: [Rows; 3],
}

impl Group {
    /// A silent partial takes no oscillator.
    #[inline(always)]
    pub fn push(&mut self, from: Partial, to: Partial) {
        let index = self.count % SIZE;
        for (end, Partial { frequency_hz, phasor: Phasor([left, right]) }) in [(0, from), (1, to)] {
            self.frequencies_hz[end][index] = frequency_hz;
            self.phasors[end].set(index, 0, left);
            self.phasors[end].set(index, 1, right);
        }
        self.count += usize::from(from.phasor.power() + to.phasor.power() > TINY);
    }

    #[inline(always)]
    pub fn solve(&self, hop_s: f32, Oscillators { steps, terms: [levels, slopes, curves] }: &mut Oscillators) {
        for (index, step) in steps.iter_mut().enumerate() {
            let (from, to) = (self.phasors[0].get(index), self.phasors[1].get(index));
            let (first, last) = (self.frequencies_hz[0][index] * hop_s, self.frequencies_hz[1][index] * hop_s);
            // Most of the miss in phase is taken up as frequency, by its sine. The parabola takes the rest.
            let miss = (to[0] * from[0].conj() + to[1] * from[1].conj()) * turn(-0.5 * (first + last));
            // Where the square of a faint miss is flushed to zero, the last term still holds the quotient under 0.11.
            let turns = 0.5 * (first + last) + miss.im / (TAU * miss.norm_sqr().sqrt() + 1e-18);
            *step = round(turns * STEPS_IN_A_TURN);
            // The parabola also turns by what the carrier was rounded by, which is so little that a short series gives it.
            let angle = PI * (turns - *step / STEPS_IN_A_TURN);
            let rounding = Complex32::new(1.0 - 0.5 * angle * angle, angle * (1.0 - angle * angle * (1.0 / 6.0)));
            let (half, bend) = (turn(0.5 * turns), turn(-0.125 * (last - first)) * 0.5);
            for channel in 0..2 {
                let (from, to) = (from[channel] * half, to[channel] * half.conj());
                let (middle, from, to) = ((from + to) * bend, from * rounding.conj(), to * rounding);
                levels.set(index, channel, middle);
                slopes.set(index, channel, Complex32::new(from.im - to.im, to.re - from.re) * 0.5);
                curves.set(index, channel, (from + to) * 0.5 - middle);
            }
        }
    }
}
