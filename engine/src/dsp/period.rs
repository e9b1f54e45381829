//! The spectrum of one period.
//!
//! The sound is resampled so that its gliding pitch stands still, and a few periods are laid on top of each other.
//! One Fourier transform of that gives every harmonic, with no leakage between them.

use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};
use rustfft::{Fft, FftDirection};

use crate::dsp::Clock;
use crate::dsp::fourier::{part_channels, plan};
use crate::dsp::math::smoothstep;
use crate::dsp::{Block, Complex32, Phasor, SINC_TAPS, Sinc, Tape, silent_block, vectorized};

/// Harmonics beyond this many stay in the residual. At 41 Hz, the lowest string of a bass, that is above 10 kHz.
pub const MAX_HARMONICS: usize = 256;
/// The lowest pitch that is measured.
pub const LOWEST_HZ: f32 = 29.0;
/// Half the window, in periods. At 1 all noise would count as harmonics; beyond 2, quick changes stay in the residual.
pub const REACH_PERIODS: f32 = 1.25;
/// Half the window, at least. With less, the harmonics of a high note would change faster than frames come.
const REACH_HOPS: f32 = 1.75;
/// Higher harmonics are left in the residual.
const TOP_HZ: f32 = 16_000.0;
/// The most that the pitch may change, relatively, from the middle of the window to an end.
const STEEPEST: f32 = 0.15;

/// Where a sound's harmonics are measured, and at what pitch.
#[derive(Clone, Copy)]
pub struct PeriodWindow {
    pub position: i64,
    pub frequency_hz: f32,
    /// The frequency's relative change in one second.
    pub glide: f32,
    /// Half the window, at least. A longer one leaves out more of what lies between the harmonics.
    pub reach_s: f32,
    /// The position of an attack. The window stops short of one ahead, which would sound in the harmonics before its time.
    pub attack: Option<i64>,
    /// How many samples later each channel is read.
    pub delays: [usize; 2],
}

pub struct PeriodMeter {
    clock: Clock,
    lookahead_samples: f32,
    sinc: Sinc,
    /// From short to long.
    transforms: Vec<Arc<dyn Fft<f32>>>,
    samples: Block,
    /// Where each point of the resampled window lies in `samples`, and its weight.
    places: Vec<u32>,
    weights: Vec<f32>,
    /// The left channel is the real part and the right the imaginary, so one transform serves both.
    period: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl PeriodMeter {
    pub fn new(clock: Clock, lookahead: usize) -> Self {
        let longest = (1.1 * clock.rate_hz / LOWEST_HZ) as usize;
        let sizes = (2..).flat_map(|power| [4, 5, 6].map(|size: usize| size << power));
        // Each is at most a third longer than the last, so the last holds the longest period.
        let transforms: Vec<_> = sizes
            .take_while(|&size| 3 * size < 4 * (longest / 2 + MAX_HARMONICS))
            .map(|size| plan(size, FftDirection::Forward))
            .collect();
        let largest = transforms.last().map_or(0, |transform| transform.len());
        let scratch = transforms.iter().map(|transform| transform.get_inplace_scratch_len()).max().unwrap_or(0);
        Self {
            clock,
            lookahead_samples: (clock.samples(lookahead) - SINC_TAPS as i64 / 2) as f32,
            sinc: Sinc::default(),
            transforms,
            samples: silent_block(6 * longest),
            places: vec![0; 6 * largest],
            weights: vec![0.0; 6 * largest],
            period: vec![Complex32::ZERO; largest],
            scratch: vec![Complex32::ZERO; scratch],
        }
    }

    /// Measures each harmonic's amplitude, and its phase at the window's position.
    pub fn measure(&mut self, tape: &Tape, window: PeriodWindow, harmonics: &mut Vec<Phasor>) {
        let period = self.clock.rate_hz / window.frequency_hz;
        let top_hz = TOP_HZ.min(0.45 * self.clock.rate_hz).min((MAX_HARMONICS + 1) as f32 * window.frequency_hz);
        let count = ((top_hz / window.frequency_hz) as usize).min(MAX_HARMONICS);
        // What lies above the last harmonic may alias, so long as it lands above it too.
        let needed = count + (0.5 * period) as usize + 1;
        let choice = self.transforms.partition_point(|transform| transform.len() < needed);
        let transform = self.transforms[choice.min(self.transforms.len() - 1)].clone();
        let size = transform.len();

        let (first, points) = self.lay_window(tape, window, size);
        Arch::new().dispatch(Fold { meter: self, first, points, size });
        let bins = &mut self.period[..size];
        transform.process_with_scratch(bins, &mut self.scratch);

        harmonics.clear();
        harmonics.resize(count, Phasor::ZERO);
        part_channels(bins, 1.0 / size as f32, tape.channels(), harmonics);
        for (index, harmonic) in harmonics.iter_mut().enumerate().skip(count * 7 / 8) {
            *harmonic = *harmonic * smoothstep((index + 1) as f32 * window.frequency_hz, top_hz, 0.9 * top_hz);
        }
    }

    /// Fetches the sound and places `size` points in each of its periods. Returns the first point's place in its period,
    /// and how many there are.
    fn lay_window(&mut self, tape: &Tape, window: PeriodWindow, size: usize) -> (usize, usize) {
        let PeriodWindow { position, delays, .. } = window;
        let period = self.clock.rate_hz / window.frequency_hz;
        let wanted = REACH_PERIODS.max(window.reach_s.max(REACH_HOPS * self.clock.hop_s()) * window.frequency_hz);
        let bend = (window.glide / window.frequency_hz).clamp(-STEEPEST / wanted, STEEPEST / wanted);
        // Where the future is too short, the window first shrinks and then slides into the past.
        let clear = window.attack.map(|attack| (attack - position) as f32).filter(|samples| *samples > 0.0);
        let known = self.lookahead_samples - delays[0].max(delays[1]) as f32;
        let ahead = known.min(clear.unwrap_or(f32::MAX)) / period;
        let ahead = ahead * (1.0 + 0.5 * (bend * ahead).clamp(-STEEPEST, 0.0));
        let reach = wanted.min(ahead.max(1.0));
        let centre = (ahead - reach).min(0.0);

        let path = Path { period, bend, centre, reach };
        let first = ((centre - reach) * size as f32).ceil();
        let points = ((2.0 * reach * size as f32) as usize).min(self.places.len());
        let start = path.time(first / size as f32).floor();
        let length = (path.time(centre + reach) - start) as usize + SINC_TAPS + 2;
        for (channel, samples) in self.samples.iter_mut().enumerate().take(tape.channels()) {
            let length = length.min(samples.len());
            tape.read(
                channel,
                position + delays[channel] as i64 + start as i64 - Sinc::BEFORE as i64,
                &mut samples[..length],
            );
        }
        let (places, weights) = (&mut self.places[..points], &mut self.weights[..points]);
        vectorized(
            #[inline(always)]
            || path.lay(first, size, start, places, weights),
        );
        ((first as i64).rem_euclid(size as i64) as usize, points)
    }
}

/// A window's way through the sound. Its `centre` and `reach` are in periods, each of `period` samples at first.
#[derive(Clone, Copy)]
struct Path {
    period: f32,
    bend: f32,
    centre: f32,
    reach: f32,
}

impl Path {
    /// The phase is `t + bend·t²/2` periods after `t` nominal periods; this is its inverse, in samples.
    #[inline(always)]
    fn time(self, phase: f32) -> f32 {
        self.period * phase * (1.0 - 0.5 * self.bend * phase * (1.0 - self.bend * phase))
    }

    #[inline(always)]
    fn lay(self, first: f32, size: usize, start: f32, places: &mut [u32], weights: &mut [f32]) {
        let (step, narrowing, mut point) = (1.0 / size as f32, 1.0 / self.reach, first as i32);
        for (place, weight) in places.iter_mut().zip(weights) {
            let phase = point as f32 * step;
            *place = Sinc::steps(self.time(phase) - start);
            // Within 0.2 % of a Hann window. The fold divides by the weights' sum, so it need not be exact.
            let square = ((phase - self.centre) * narrowing).powi(2);
            *weight = ((1.0 - square) * (1.0 - 0.224 * square)).powi(2);
            point += 1;
        }
    }
}

/// Averages the points that lie whole periods apart.
struct Fold<'a> {
    meter: &'a mut PeriodMeter,
    first: usize,
    points: usize,
    size: usize,
}

impl WithSimd for Fold<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { meter, first, points, size } = self;
        let PeriodMeter { sinc, samples: [left, right], places, weights, period, .. } = meter;
        // Both are as long, and saying so saves a check for each point.
        let (right, places, weights) = (&right[..left.len()], &places[..points], &weights[..points]);
        let last_start = left.len() - SINC_TAPS;
        for (offset, slot) in period[..size].iter_mut().enumerate() {
            let (mut sums, mut total) = ([simd.splat_f32s(0.0); 2], 0.0);
            let mut point = if offset < first { offset + size - first } else { offset - first };
            while point < points {
                let ((start, taps), weight) = (sinc.taps(places[point]), simd.splat_f32s(weights[point]));
                let (start, taps) = (start.min(last_start), S::as_simd_f32s(taps).0);
                let (left, right) =
                    (S::as_simd_f32s(&left[start..][..SINC_TAPS]).0, S::as_simd_f32s(&right[start..][..SINC_TAPS]).0);
                for ((taps, left), right) in taps.iter().zip(left).zip(right) {
                    let taps = simd.mul_f32s(*taps, weight);
                    sums = [simd.mul_add_e_f32s(taps, *left, sums[0]), simd.mul_add_e_f32s(taps, *right, sums[1])];
                }
                (total, point) = (total + weights[point], point + size);
            }
            *slot = Complex32::new(simd.reduce_sum_f32s(sums[0]), simd.reduce_sum_f32s(sums[1])) * (1.0 / total);
        }
    }
}
