//! Sixteen oscillators over one hop.
//!
//! Each is a steady carrier under a complex parabola, which meets the partial exactly at both ends and follows its glide
//! in between. Time counts from the hop's middle, where a cosine is even and a sine is odd, so one half of the hop gives
//! the other for nothing.

use std::f32::consts::TAU;

use pulp::Simd;

use crate::dsp::math::{HALF_COSINE, HALF_SINE, ROUNDER, TINY, turn};
use crate::dsp::phasor::Partial;
use crate::dsp::{Clock, Complex32, Phasor};

pub const SIZE: usize = 16;
/// The recurrence starts afresh after so many vectors, while its rounding error is under -100 dB.
const MOST_STEPS: usize = 18;

type Row = [f32; SIZE];

/// Partials as five rows, which is how SIMD wants them: the frequency, and each channel's real and imaginary part.
#[derive(Default)]
struct Rows([Row; 5]);

impl Rows {
    #[inline(always)]
    fn get(&self, index: usize) -> (f32, Phasor) {
        let at = |row: usize| self.0[row][index];
        (at(0), Phasor([Complex32::new(at(1), at(2)), Complex32::new(at(3), at(4))]))
    }

    #[inline(always)]
    fn set(&mut self, index: usize, first: f32, Phasor([left, right]): Phasor) {
        [self.0[0][index], self.0[1][index], self.0[2][index], self.0[3][index], self.0[4][index]] =
            [first, left.re, left.im, right.re, right.im];
    }
}

/// Where partials are, and where they are bound.
#[derive(Default)]
pub struct Group {
    starts: Rows,
    ends: Rows,
    pub count: usize,
}

/// The parabolas' three terms. Beside them lie the carrier's speed in turns a sample, and its step over a vector.
type Terms = [Rows; 3];

impl Group {
    /// A silent partial takes no oscillator.
    #[inline(always)]
    pub fn push(&mut self, from: Partial, to: Partial) {
        self.starts.set(self.count % SIZE, from.frequency_hz, from.phasor);
        self.ends.set(self.count % SIZE, to.frequency_hz, to.phasor);
        self.count += usize::from(from.phasor.power() + to.phasor.power() > TINY);
    }

    /// Adds each channel's even and odd part, over the hop's second half, and empties the group.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, clock: Clock, sums: &mut [&mut [S::f32s]; 4]) {
        let (terms, count) = (self.solve(clock, S::F32_LANES), std::mem::take(&mut self.count).min(SIZE));
        let halves: Row = std::array::from_fn(|lane| lane as f32 + 0.5);
        let (lanes, mut carriers) = (S::as_simd_f32s(&halves).0[0], [[simd.splat_f32s(0.0); 2]; SIZE]);
        for step in 0..sums[0].len() {
            let time = simd.add_f32s(lanes, simd.splat_f32s((step * S::F32_LANES) as f32));
            if step % MOST_STEPS == 0 {
                for (carrier, speed) in carriers[..count].iter_mut().zip(terms[0].0[0]) {
                    *carrier = turn_lanes(simd, simd.mul_f32s(time, simd.splat_f32s(speed)));
                }
            }
            for (sum, part) in sums.iter_mut().zip(oscillate(simd, &terms, &mut carriers[..count], time)) {
                sum[step] = simd.add_f32s(sum[step], part);
            }
        }
    }

    #[inline(always)]
    fn solve(&self, clock: Clock, width: usize) -> Terms {
        let (per_sample, hop_s, mut terms) = (1.0 / clock.hop_samples as f32, clock.hop_s(), Terms::default());
        for index in 0..SIZE {
            let ((from_hz, from), (to_hz, to)) = (self.starts.get(index), self.ends.get(index));
            let (turns, gained) = (0.5 * (from_hz * hop_s + to_hz * hop_s), to_hz * hop_s - from_hz * hop_s);
            // Most of the miss in phase is taken up as frequency, by its sine. The parabola takes the rest.
            let miss = to.against(from) * turn(-turns);
            // Where the square of a faint miss is flushed to zero, the last term still holds the quotient under 0.11.
            let turns = turns + miss.im / (TAU * miss.norm_sqr().sqrt() + 1e-18);
            // The samples lie evenly about a point half a sample before the middle.
            let (half, speed) = (turn(0.5 * turns), turns * per_sample);
            let early = turn(-0.5 * speed);
            let (from, to) = (from * (half * early), to * (half.conj() * early));
            let mean = (from + to) * 0.5;
            let middle = mean * turn(-0.125 * gained);
            let (slope, curve) =
                ((to + from * -1.0) * per_sample, (mean + middle * -1.0) * (4.0 * per_sample * per_sample));
            let step = turn(width as f32 * speed);
            terms[0].set(index, speed, middle + slope * -0.5 + curve * 0.25);
            terms[1].set(index, step.re, slope + curve * -1.0);
            terms[2].set(index, step.im, curve);
        }
        terms
    }
}

/// One vector of each channel's even and odd part. The lanes hold successive samples, and the carriers step on.
#[inline(always)]
fn oscillate<S: Simd>(simd: S, terms: &Terms, carriers: &mut [[S::f32s; 2]], time: S::f32s) -> [S::f32s; 4] {
    // For each term, the sums with its four rows.
    let mut sums = [[simd.splat_f32s(0.0); 4]; 3];
    for (index, carrier) in carriers.iter_mut().enumerate().take(SIZE) {
        let [cosine, sine] = *carrier;
        for (sums, term) in sums.iter_mut().zip(terms) {
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = simd.mul_add_e_f32s(simd.splat_f32s(term.0[row + 1][index]), carrier[row % 2], *sum);
            }
        }
        let (along, across) = (simd.splat_f32s(terms[1].0[0][index]), simd.splat_f32s(terms[2].0[0][index]));
        *carrier = [
            simd.negate_mul_add_e_f32s(sine, across, simd.mul_f32s(cosine, along)),
            simd.mul_add_e_f32s(cosine, across, simd.mul_f32s(sine, along)),
        ];
    }
    let ([level, slope, curve], square) = (sums, simd.mul_f32s(time, time));
    let mut parts = level;
    for (real, imaginary) in [(0, 1), (2, 3)] {
        parts[real] =
            simd.negate_mul_add_e_f32s(time, slope[imaginary], simd.mul_add_e_f32s(square, curve[real], level[real]));
        parts[imaginary] = simd.sub_f32s(
            simd.mul_f32s(time, slope[real]),
            simd.mul_add_e_f32s(square, curve[imaginary], level[imaginary]),
        );
    }
    parts
}

/// [`turn`] in each lane.
#[inline(always)]
fn turn_lanes<S: Simd>(simd: S, turns: S::f32s) -> [S::f32s; 2] {
    let rounder = simd.splat_f32s(ROUNDER);
    let x = simd.sub_f32s(turns, simd.sub_f32s(simd.add_f32s(turns, rounder), rounder));
    let square = simd.mul_f32s(x, x);
    let (mut sine, mut cosine) = (simd.splat_f32s(HALF_SINE[0]), simd.splat_f32s(HALF_COSINE[0]));
    for term in 1..HALF_SINE.len() {
        sine = simd.mul_add_e_f32s(sine, square, simd.splat_f32s(HALF_SINE[term]));
        cosine = simd.mul_add_e_f32s(cosine, square, simd.splat_f32s(HALF_COSINE[term]));
    }
    let sine = simd.mul_f32s(sine, x);
    let twice = simd.add_f32s(sine, sine);
    [simd.negate_mul_add_e_f32s(twice, sine, simd.splat_f32s(1.0)), simd.mul_f32s(twice, cosine)]
}
