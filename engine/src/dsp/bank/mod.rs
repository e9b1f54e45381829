//! The oscillator bank. It glides every partial from one frame to the next, and arrives at exactly its phase.
//!
//! A `group` works out sixteen oscillators at a time, and the `grid` adds them all up.

mod grid;
mod group;

use pulp::{Arch, Simd, WithSimd};

use crate::dsp::math::smoothstep;
use crate::dsp::phasor::Partial;
use crate::dsp::{Clock, Phasor};
use grid::Grid;
use group::{Group, Oscillators};

/// Three octaves below a low voice, this many still reach 6 kHz.
pub const MAX_PARTIALS: usize = 512;
/// Partials fade out over this last share of the way to the ceiling, and between these two frequencies near zero.
const CEILING_FADE: f32 = 0.06;
const FLOOR_FADE_HZ: (f32, f32) = (5.0, 15.0);
/// A partial that leaps by more turns a hop than this is faded across instead. A parabola would dip on its way.
const WIDEST_GLIDE: f32 = 1.5;

pub struct OscillatorBank {
    clock: Clock,
    arch: Arch,
    before: Vec<Partial>,
    now: Vec<Partial>,
    grid: Grid,
}

impl OscillatorBank {
    /// A bank on the widest SIMD vectors that this processor has.
    pub fn new(clock: Clock) -> Self {
        Self::on(clock, Arch::new())
    }

    /// A bank that works out its oscillators without SIMD, as on a processor that has none.
    pub fn scalar(clock: Clock) -> Self {
        Self::on(clock, Arch::Scalar)
    }

    fn on(clock: Clock, arch: Arch) -> Self {
        Self {
            clock,
            arch,
            before: Vec::with_capacity(MAX_PARTIALS),
            now: Vec::with_capacity(MAX_PARTIALS),
            grid: Grid::new(clock.hop_samples),
        }
    }

    pub fn reset(&mut self) {
        self.now.clear();
    }

    /// Adds to `out` the hop that ends on `partials`. If the sound `continues`, each glides from the one that had its
    /// index a hop ago; otherwise the old ones fade out as the new ones fade in.
    pub fn play(&mut self, partials: impl Iterator<Item = Partial>, continues: bool, out: [&mut [f32]; 2]) {
        self.take(partials);
        self.arch.dispatch(Hop { bank: self, continues, out });
    }

    fn take(&mut self, partials: impl Iterator<Item = Partial>) {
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
    }
}

struct Hop<'a> {
    bank: &'a mut OscillatorBank,
    continues: bool,
    out: [&'a mut [f32]; 2],
}

impl WithSimd for Hop<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { bank: OscillatorBank { clock, before, now, grid, .. }, continues, out } = self;
        let (count, hop_s) = (before.len().max(now.len()), clock.hop_s());
        if count == 0 {
            return;
        }
        let (mut group, mut oscillators) = (Group::default(), Oscillators::default());
        let silenced = |partial: &Partial| Partial { phasor: Phasor::ZERO, ..*partial };
        for index in 0..=count {
            // A partial may need two oscillators.
            if group.count + 2 > group::SIZE || (index == count && group.count > 0) {
                group.solve(hop_s, &mut oscillators);
                grid.add(simd, &oscillators, std::mem::take(&mut group.count));
            }
            match (before.get(index), now.get(index)) {
                (Some(from), Some(to))
                    if continues && (to.frequency_hz - from.frequency_hz).abs() * hop_s < WIDEST_GLIDE =>
                {
                    group.push(*from, *to)
                }
                (from, to) => {
                    from.into_iter().for_each(|from| group.push(*from, silenced(from)));
                    to.into_iter().for_each(|to| group.push(silenced(to), *to));
                }
            }
        }
        grid.play(out);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::{Complex32, silent_block};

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
            bank.take(partials);
            simd.vectorize(Hop { bank: &mut bank, continues: true, out: [&mut left, &mut right] });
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
