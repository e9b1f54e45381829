//! Adds up oscillators in a spectrum, and plays all of them with one inverse transform (Rodet and Depalle, 1992).
//!
//! A steady carrier is a narrow bell of eight bins. A carrier times the time is that bell's slope, and times the time's
//! square its curvature, so an oscillator under a parabola is a sum of the three. The transform is two hops long, and gives
//! the sound under the bell's own transform, which is divided out of the middle hop.

use std::f64::consts::PI;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use pulp::Simd;
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner};

use super::group::Oscillators;
use crate::dsp::{Complex32, add_products};

/// A carrier lies on one of so many places between two bins. With fewer, a parabola could not make up for the rounding.
const STEPS_IN_A_BIN: usize = 32;
/// A turn in a hop is two bins.
pub const STEPS_IN_A_TURN: f32 = 2.0 * STEPS_IN_A_BIN as f32;
/// The bell's width in bins, and how steeply it falls. Together they keep its aliases 120 dB down (Barnett and others, 2019).
const WIDTH: usize = 8;
const STEEPNESS: f64 = 2.3 * WIDTH as f64;
/// A bell is added to two whole runs of its width, so that a store is always read back whole, which is faster.
const SPAN: usize = 2 * WIDTH;

/// For each step: the bell, its slope and its curvature, with a width of zeros to each side.
static BELLS: LazyLock<[[[f32; 3 * WIDTH]; 3]; STEPS_IN_A_BIN]> = LazyLock::new(|| {
    const DELTA: f64 = 1e-3;
    let at = |step: usize, index: usize| {
        let place = index as f64 - (WIDTH + WIDTH / 2 - 1) as f64 - step as f64 / STEPS_IN_A_BIN as f64;
        let ([below, top, above], scale) =
            ([-DELTA, 0.0, DELTA].map(|offset| bell(place + offset)), 2.0 / (PI * DELTA));
        [top, 0.5 * (above - below) * scale, (2.0 * top - above - below) * scale * scale]
    };
    std::array::from_fn(|step| [0, 1, 2].map(|term| std::array::from_fn(|index| at(step, index)[term] as f32)))
});

fn bell(bins: f64) -> f64 {
    let inside = (1.0 - (2.0 * bins / WIDTH as f64).powi(2)).max(0.0);
    libm::exp(STEEPNESS * (inside.sqrt() - 1.0)) - libm::exp(-STEEPNESS)
}

pub struct Grid {
    /// Each channel's real and imaginary parts, from a width below the first bin to beyond the last.
    rows: [Vec<f32>; 4],
    transform: Arc<dyn ComplexToReal<f32>>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    samples: Vec<f32>,
    /// Divides the bell's transform out of each sample of the hop.
    gains: Vec<f32>,
}

// The transform never changes, which its trait object does not say. The public bank has always had these traits.
impl UnwindSafe for Grid {}
impl RefUnwindSafe for Grid {}

impl Grid {
    pub fn new(hop_samples: usize) -> Self {
        static PLANNER: LazyLock<Mutex<RealFftPlanner<f32>>> = LazyLock::new(Mutex::default);
        LazyLock::force(&BELLS);
        let transform = PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_inverse(2 * hop_samples);
        let heights: [f64; WIDTH / 2] = std::array::from_fn(|bin| bell(bin as f64));
        let gain = |sample: usize| {
            let step = Complex64::cis(PI * (sample as f64 / hop_samples as f64 - 0.5));
            let side = heights[1..].iter().rev().fold(Complex64::ZERO, |sum, height| (sum + height) * step).re;
            (0.5 / (heights[0] + 2.0 * side)) as f32
        };
        Self {
            rows: [(); 4].map(|()| vec![0.0; hop_samples + WIDTH + SPAN]),
            bins: transform.make_input_vec(),
            scratch: transform.make_scratch_vec(),
            samples: transform.make_output_vec(),
            gains: (0..hop_samples).map(gain).collect(),
            transform,
        }
    }

    /// Adds the first `count` of some oscillators.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, Oscillators { steps, terms }: &Oscillators, count: usize) {
        let (bells, last_bin) = (&*BELLS, self.rows[0].len() - SPAN);
        for (index, step) in steps.iter().enumerate().take(count) {
            let step = (*step as i32).saturating_add(((WIDTH / 2 + 1) * STEPS_IN_A_BIN) as i32).max(0) as usize;
            let first = (step / STEPS_IN_A_BIN).min(last_bin);
            let (start, skipped, [level, slope, curve]) =
                (first / WIDTH * WIDTH, WIDTH - first % WIDTH, &bells[step % STEPS_IN_A_BIN]);
            let level = S::as_simd_f32s(&level[skipped..][..SPAN]).0;
            let slope = S::as_simd_f32s(&slope[skipped..][..SPAN]).0;
            let curve = S::as_simd_f32s(&curve[skipped..][..SPAN]).0;
            for (row, bins) in self.rows.iter_mut().enumerate() {
                let bins = S::as_mut_simd_f32s(&mut bins[start..][..SPAN]).0;
                for at in 0..bins.len() {
                    let sum = simd.mul_f32s(simd.splat_f32s(terms[0].0[row][index]), level[at]);
                    let sum = simd.mul_add_e_f32s(simd.splat_f32s(terms[1].0[row][index]), slope[at], sum);
                    let sum = simd.mul_add_e_f32s(simd.splat_f32s(terms[2].0[row][index]), curve[at], sum);
                    bins[at] = simd.add_f32s(bins[at], sum);
                }
            }
        }
    }

    /// Adds the hop that the oscillators play to `out`, and forgets them.
    #[inline(always)]
    pub fn play(&mut self, out: [&mut [f32]; 2]) {
        let Self { rows, transform, bins, scratch, samples, gains } = self;
        let hop = gains.len();
        for ([real, imaginary], out) in rows.as_chunks_mut().0.iter_mut().zip(out) {
            for (bin, (re, im)) in bins.iter_mut().zip(real[WIDTH..].iter().zip(&imaginary[WIDTH..])) {
                *bin = Complex32::new(*re, *im);
            }
            // What lies at or beyond an end of the spectrum is mirrored into it.
            for beyond in 0..=WIDTH {
                bins[beyond] += Complex32::new(real[WIDTH - beyond], -imaginary[WIDTH - beyond]);
                bins[hop - beyond] += Complex32::new(real[WIDTH + hop + beyond], -imaginary[WIDTH + hop + beyond]);
            }
            real.fill(0.0);
            imaginary.fill(0.0);
            // Its only complaint would be an imaginary part at an end, which it leaves out.
            _ = transform.process_with_scratch(bins, samples, scratch);
            let (earlier, later) = out.split_at_mut((hop / 2).min(out.len()));
            add_products(&samples[2 * hop - hop / 2..], &gains[..hop / 2], earlier);
            add_products(samples, &gains[hop / 2..], later);
        }
    }
}
