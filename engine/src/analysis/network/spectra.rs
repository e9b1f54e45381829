//! The spectra that the network hears: the newest 64 and 32 ms of the decimated input, up to 3.8 kHz.

use std::sync::Arc;

use rustfft::{Fft, FftPlannerScalar};

use crate::dsp::math::{TINY, hann, lerp, rough_log2};
use crate::dsp::{Complex32, sum, vectorized};

/// The long window parts a low voice's harmonics, and the short one follows a glide.
const WINDOWS_S: [f32; 2] = [0.064, 0.032];
/// Under half of the lowest sample rate.
const TOP_HZ: f32 = 3800.0;
/// Levels go down to so many halvings of the spectrum's power, 60 dB.
const DEPTH: f32 = 20.0;
/// How many steps back the earlier spectrum lies.
const STEPS_BACK: usize = 3;
/// What a step weighs in the usual spectrum, which so remembers half a second.
const USUAL_SHARE: f32 = 0.025;

#[derive(Clone)]
pub struct Levels {
    pub powers: Vec<f32>,
    /// Each bin against all together: 1 if it has all the power, and -1 at the depth.
    pub levels: Vec<f32>,
    pub total: f32,
}

impl Levels {
    #[inline(always)]
    fn describe(&mut self) {
        self.total = sum(&self.powers) + TINY;
        let scale = 1.0 / self.total;
        self.levels.iter_mut().zip(&self.powers).for_each(|(level, power)| *level = level_of(power * scale));
    }
}

pub struct Spectra {
    /// It has no SIMD, so that it rounds alike on every processor.
    transform: Arc<dyn Fft<f32>>,
    /// The long window is the real part and the short one the imaginary, so one transform serves both.
    windows: Vec<Complex32>,
    points: Vec<Complex32>,
    scratch: Vec<Complex32>,
    pub bin_hz: f32,
    /// In the long window, newest first.
    longs: [Levels; STEPS_BACK + 1],
    pub short: Levels,
    /// The recent mean of the long window's levels.
    pub usual: Vec<f32>,
}

impl Spectra {
    pub fn new(rate_hz: f32) -> Self {
        let length = (WINDOWS_S[0] * rate_hz) as usize;
        let size = length.next_multiple_of(256);
        let transform = FftPlannerScalar::new().plan_fft_forward(size);
        let (bins, weights) = ((TOP_HZ * size as f32 / rate_hz) as usize, |at: usize| {
            WINDOWS_S.map(|seconds| hann(2.0 * (at as f32 + 0.5) / (seconds * rate_hz) - 1.0) / (seconds * rate_hz))
        });
        let silence = Levels { powers: vec![0.0; bins], levels: vec![-1.0; bins], total: TINY };
        Self {
            windows: (0..length).map(weights).map(|[long, short]| Complex32::new(long, short)).collect(),
            points: vec![Complex32::ZERO; size],
            scratch: vec![Complex32::ZERO; transform.get_inplace_scratch_len()],
            transform,
            bin_hz: rate_hz / size as f32,
            usual: silence.levels.clone(),
            longs: std::array::from_fn(|_| silence.clone()),
            short: silence,
        }
    }

    pub fn reset(&mut self) {
        for long in &mut self.longs {
            long.powers.fill(0.0);
            long.describe();
        }
        self.usual.fill(-1.0);
    }

    pub fn long(&self) -> &Levels {
        &self.longs[0]
    }

    pub fn earlier(&self) -> &Levels {
        &self.longs[STEPS_BACK]
    }

    /// Takes the next step, from a history that has the newest sample first.
    pub fn hear(&mut self, history: &[f32]) {
        self.points[self.windows.len()..].fill(Complex32::ZERO);
        self.points
            .iter_mut()
            .zip(self.windows.iter().zip(history))
            .for_each(|(point, (w, sample))| *point = w * sample);
        self.transform.process_with_scratch(&mut self.points, &mut self.scratch);
        self.longs.rotate_right(1);
        let (long, short) = (&mut self.longs[0], &mut self.short);
        vectorized(
            #[inline(always)]
            || {
                part(&self.points, &mut long.powers[1..], &mut short.powers[1..]);
                long.describe();
                short.describe();
                self.usual
                    .iter_mut()
                    .zip(&long.levels)
                    .for_each(|(usual, now)| *usual = lerp(*usual, *now, USUAL_SHARE));
            },
        );
    }
}

#[inline(always)]
fn part(bins: &[Complex32], longs: &mut [f32], shorts: &mut [f32]) {
    for ((long, short), (up, down)) in longs.iter_mut().zip(shorts).zip(bins[1..].iter().zip(bins.iter().rev())) {
        (*long, *short) = ((up + down.conj()).norm_sqr(), (up - down.conj()).norm_sqr());
    }
}

/// A ratio of powers on the scale of the levels.
#[inline(always)]
pub fn level_of(ratio: f32) -> f32 {
    1.0 + (2.0 / DEPTH) * rough_log2(ratio + 1.0 / (1 << DEPTH as u32) as f32)
}
