//! The oscillator bank. It glides every partial from one frame to the next, and arrives at exactly its phase.

mod glides;

use glides::{Glides, Oscillator};
use pulp::{Arch, Simd, WithSimd};

use crate::dsp::Clock;
use crate::dsp::math::{HALF_COSINE, HALF_SINE, ROUNDER, smoothstep, turn, wrap};
use crate::dsp::phasor::Partial;
use crate::dsp::{Block, Phasor, silent_block};

/// Three octaves below a low voice, this many still reach 6 kHz.
pub const MAX_PARTIALS: usize = 512;
/// The widest SIMD vector.
const MAX_LANES: usize = 16;
/// Partials fade out over this last share of the way to the ceiling, and between these two frequencies near zero.
const CEILING_FADE: f32 = 0.06;
const FLOOR_FADE_HZ: (f32, f32) = (5.0, 15.0);
/// A partial that leaps by more turns a hop than this is faded across instead: its sweep would be heard as a chirp.
const WIDEST_GLIDE: f32 = 8.0;
/// The recurrence starts afresh after so many vectors. Its rounding error grows as the square of their number, and is
/// under -100 dB here.
const MOST_STEPS: usize = 36;

pub struct OscillatorBank {
    clock: Clock,
    arch: Arch,
    before: Vec<Partial>,
    now: Vec<Partial>,
    glides: Glides,
    oscillators: Vec<Oscillator>,
    /// A hop, rounded up to whole vectors, with room to align them.
    sums: Block,
}

impl OscillatorBank {
    /// A bank on the widest SIMD vectors that this processor has.
    pub fn new(clock: Clock) -> Self {
        Self::on(clock, Arch::new())
    }

    /// A bank without SIMD, as on a processor that has none.
    pub fn scalar(clock: Clock) -> Self {
        Self::on(clock, Arch::Scalar)
    }

    fn on(clock: Clock, arch: Arch) -> Self {
        Self {
            clock,
            arch,
            before: Vec::with_capacity(MAX_PARTIALS),
            now: Vec::with_capacity(MAX_PARTIALS),
            glides: Glides::new(2 * MAX_PARTIALS),
            oscillators: Vec::with_capacity(2 * MAX_PARTIALS),
            sums: silent_block(clock.hop_samples.next_multiple_of(MAX_LANES) + MAX_LANES),
        }
    }

    pub fn reset(&mut self) {
        self.now.clear();
    }

    /// Adds to `out` the hop that ends on `partials`. If the sound `continues`, each glides from the one that had its
    /// index a hop ago; otherwise the old ones fade out as the new ones fade in.
    pub fn play(&mut self, partials: impl Iterator<Item = Partial>, continues: bool, out: [&mut [f32]; 2]) {
        let arch = self.arch;
        self.connect(partials, continues, arch.dispatch(Width));
        self.add_to(out, |oscillators, sums| match arch {
            Arch::Scalar => oscillate_exactly(oscillators, sums),
            arch => arch.dispatch(Oscillate(oscillators, sums)),
        });
    }

    /// Sets up the hop's oscillators, for vectors of `width` samples.
    fn connect(&mut self, partials: impl Iterator<Item = Partial>, continues: bool, width: usize) {
        let ceiling_hz = self.clock.ceiling_hz();
        std::mem::swap(&mut self.before, &mut self.now);
        self.now.clear();
        self.now.extend(partials.take(MAX_PARTIALS).map(|partial| {
            let hz = partial.frequency_hz;
            if (FLOOR_FADE_HZ.1..(1.0 - CEILING_FADE) * ceiling_hz).contains(&hz) {
                return partial;
            }
            let gain = smoothstep(hz, FLOOR_FADE_HZ.0, FLOOR_FADE_HZ.1)
                * smoothstep(hz, ceiling_hz, (1.0 - CEILING_FADE) * ceiling_hz);
            Partial { frequency_hz: hz, phasor: partial.phasor * gain }
        }));
        let (hop_s, glides) = (self.clock.hop_s(), &mut self.glides);
        let silenced = |partial: &Partial| Partial { phasor: Phasor::ZERO, ..*partial };
        glides.clear();
        for index in 0..self.before.len().max(self.now.len()) {
            match (self.before.get(index), self.now.get(index)) {
                (Some(from), Some(to))
                    if continues && (to.frequency_hz - from.frequency_hz).abs() * hop_s < WIDEST_GLIDE =>
                {
                    glides.push(*from, *to);
                }
                (from, to) => {
                    from.into_iter().for_each(|from| glides.push(*from, silenced(from)));
                    to.into_iter().for_each(|to| glides.push(silenced(to), *to));
                }
            }
        }
        glides.solve(self.clock, width, &mut self.oscillators);
    }

    fn add_to(&mut self, out: [&mut [f32]; 2], oscillate: impl FnOnce(&[Oscillator], [&mut [f32]; 2])) {
        if self.oscillators.is_empty() {
            return;
        }
        // A vector that straddles two cache lines is several times slower to store and load again.
        let mut sums = self.sums.each_mut().map(|sums| {
            let (skipped, length) = (sums.as_ptr().align_offset(4 * MAX_LANES).min(MAX_LANES), sums.len() - MAX_LANES);
            sums.fill(0.0);
            &mut sums[skipped..skipped + length]
        });
        oscillate(&self.oscillators, sums.each_mut().map(|sums| &mut **sums));
        for (out, sums) in out.into_iter().zip(sums) {
            out.iter_mut().zip(&sums[..self.clock.hop_samples]).for_each(|(out, sum)| *out += sum);
        }
    }
}

/// The definition, sample by sample.
fn oscillate_exactly(oscillators: &[Oscillator], [left, right]: [&mut [f32]; 2]) {
    for oscillator in oscillators {
        for (sample, (left, right)) in left.iter_mut().zip(right.iter_mut()).enumerate() {
            let value = (oscillator.start + oscillator.change * sample as f32) * turn(oscillator.at(sample).0);
            *left += value.0[0].re;
            *right += value.0[1].re;
        }
    }
}

/// The same by recurrence. The lanes hold successive samples of one oscillator.
struct Oscillate<'a>(&'a [Oscillator], [&'a mut [f32]; 2]);

/// A complex number in each lane.
type Lanes<S> = [<S as Simd>::f32s; 2];

impl WithSimd for Oscillate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(oscillators, [left, right]) = self;
        let (left, right) = (S::as_mut_simd_f32s(left).0, S::as_mut_simd_f32s(right).0);
        let counting: [f32; MAX_LANES] = std::array::from_fn(|lane| lane as f32);
        let (lane, width) = (S::as_simd_f32s(&counting).0[0], simd.splat_f32s(S::F32_LANES as f32));
        for (run, (left, right)) in left.chunks_mut(MOST_STEPS).zip(right.chunks_mut(MOST_STEPS)).enumerate() {
            let start = run * MOST_STEPS * S::F32_LANES;
            // Each step waits for the last, so two oscillators take turns.
            for pair in oscillators.chunks(2) {
                let mut first = Running::start(simd, &pair[0], start, lane);
                let mut second = Running::start(simd, pair.get(1).unwrap_or(&Oscillator::SILENT), start, lane);
                let mut time = simd.add_f32s(lane, simd.splat_f32s(start as f32));
                for (left, right) in left.iter_mut().zip(right.iter_mut()) {
                    [*left, *right] = second.add(simd, time, first.add(simd, time, [*left, *right]));
                    time = simd.add_f32s(time, width);
                }
            }
        }
    }
}

/// An oscillator within its hop.
struct Running<'a, S: Simd> {
    oscillator: &'a Oscillator,
    carrier: Lanes<S>,
    step: Lanes<S>,
}

impl<'a, S: Simd> Running<'a, S> {
    #[inline(always)]
    fn start(simd: S, oscillator: &'a Oscillator, sample: usize, lane: S::f32s) -> Self {
        let (bend, width) = (oscillator.bend, S::F32_LANES as f32);
        let (phase, speed) = if sample == 0 { (0.0, oscillator.speed) } else { oscillator.at(sample) };
        let speeds = simd.mul_add_e_f32s(lane, simd.splat_f32s(bend), simd.splat_f32s(speed));
        let phase = simd.mul_add_e_f32s(lane, speeds, simd.splat_f32s(phase));
        let stride = simd.splat_f32s(wrap(width * speed) + width * width * bend);
        let stride = simd.mul_add_e_f32s(lane, simd.splat_f32s(2.0 * width * bend), stride);
        Self { oscillator, carrier: turn_lanes(simd, phase), step: turn_lanes(simd, stride) }
    }

    /// Adds a vector of samples to each channel's, and steps on.
    #[inline(always)]
    fn add(&mut self, simd: S, time: S::f32s, mut sums: [S::f32s; 2]) -> [S::f32s; 2] {
        let Oscillator { start, change, chirp, .. } = self.oscillator;
        for (channel, sum) in sums.iter_mut().enumerate() {
            let (start, change) = (start.0[channel], change.0[channel]);
            let real = simd.mul_add_e_f32s(time, simd.splat_f32s(change.re), simd.splat_f32s(start.re));
            let imaginary = simd.mul_add_e_f32s(time, simd.splat_f32s(change.im), simd.splat_f32s(start.im));
            *sum = simd.negate_mul_add_e_f32s(
                imaginary,
                self.carrier[1],
                simd.mul_add_e_f32s(real, self.carrier[0], *sum),
            );
        }
        self.carrier = multiply(simd, self.carrier, self.step);
        self.step = multiply(simd, self.step, [simd.splat_f32s(chirp.re), simd.splat_f32s(chirp.im)]);
        sums
    }
}

/// Asks how many lanes the bank's vectors have.
struct Width;

impl WithSimd for Width {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    [
        simd.negate_mul_add_e_f32s(a[1], b[1], simd.mul_f32s(a[0], b[0])),
        simd.mul_add_e_f32s(a[1], b[0], simd.mul_f32s(a[0], b[1])),
    ]
}

/// [`turn`] in each lane.
#[inline(always)]
fn turn_lanes<S: Simd>(simd: S, turns: S::f32s) -> Lanes<S> {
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

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::Complex32;

    /// How far 256 gliding partials, played on these vectors, are from mathematics, in decibels.
    fn error_db<S: Simd>(simd: S, rate_hz: f32) -> f64 {
        let clock = Clock::new(rate_hz);
        let glide = |index: usize, sample: usize| {
            let (start_hz, slope) = (40.0 + 70.0 * index as f64, 900.0 * (index as f64).sin() + 100.0);
            let time = sample as f64 / f64::from(rate_hz);
            (start_hz + slope * time, TAU * (0.37 * index as f64 + (start_hz + 0.5 * slope * time) * time).fract())
        };
        let (mut bank, mut error, mut power) = (OscillatorBank::new(clock), 0.0, 0.0);
        for hop in 0..12 {
            let partials = (0..256).map(|index| {
                let (hz, phase) = glide(index, hop * clock.hop_samples);
                Partial { frequency_hz: hz as f32, phasor: Phasor([Complex32::from_polar(1.0, phase as f32); 2]) }
            });
            let [mut left, mut right] = silent_block(clock.hop_samples);
            bank.connect(partials, true, S::F32_LANES);
            bank.add_to([&mut left, &mut right], |oscillators, sums| simd.vectorize(Oscillate(oscillators, sums)));
            for (sample, played) in left.iter().enumerate().filter(|_| hop > 0) {
                let exact: f64 = (0..256).map(|index| glide(index, (hop - 1) * left.len() + sample).1.cos()).sum();
                (error, power) = (error + (f64::from(*played) - exact).powi(2), power + exact * exact);
            }
        }
        10.0 * (error / power).log10()
    }

    #[test]
    fn every_vector_width_plays_gliding_partials_within_minus_90_db() {
        for rate_hz in [44_100.0, 48_000.0, 192_000.0, 384_000.0] {
            // These three are emulated, so every machine checks the widths that others have.
            let errors = [
                Some(("4 lanes", error_db(pulp::Scalar128b, rate_hz))),
                Some(("8 lanes", error_db(pulp::Scalar256b, rate_hz))),
                Some(("16 lanes", error_db(pulp::Scalar512b, rate_hz))),
                #[cfg(target_arch = "x86_64")]
                pulp::x86::V3::try_new().map(|simd| ("AVX2", error_db(simd, rate_hz))),
                #[cfg(target_arch = "x86_64")]
                pulp::x86::V4::try_new().map(|simd| ("AVX-512", error_db(simd, rate_hz))),
                #[cfg(target_arch = "aarch64")]
                pulp::aarch64::Neon::try_new().map(|simd| ("Neon", error_db(simd, rate_hz))),
            ];
            for (name, error) in errors.into_iter().flatten() {
                println!("{name} at {rate_hz} Hz: {error:.1} dB");
                assert!(error < -90.0, "{name} at {rate_hz} Hz: {error}");
            }
        }
    }
}
