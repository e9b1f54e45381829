//! Works out the oscillator that takes a partial from one frame to the next, for sixteen partials at a time.

use std::f32::consts::TAU;

use crate::dsp::Clock;
use crate::dsp::math::{TINY, turn};
use crate::dsp::phasor::Partial;
use crate::dsp::{Complex32, Phasor, vectorized};

const LANES: usize = 16;

/// One partial over one hop. At sample `n` it is the real part of `(start + n·change)·turn(n·speed + n²·bend)`.
#[derive(Clone, Copy)]
pub struct Oscillator {
    pub start: Phasor,
    pub change: Phasor,
    pub speed: f32,
    pub bend: f32,
    /// How much further it turns over one vector of samples than over the one before.
    pub chirp: Complex32,
}

impl Oscillator {
    pub const SILENT: Self =
        Self { start: Phasor::ZERO, change: Phasor::ZERO, speed: 0.0, bend: 0.0, chirp: Complex32::ONE };

    /// The carrier's phase and speed at a sample. Doubles keep the fraction of a phase of many turns.
    #[inline(always)]
    pub fn at(&self, sample: usize) -> (f32, f32) {
        let (time, speed, bend) = (sample as f64, f64::from(self.speed), f64::from(self.bend));
        ((time * (speed + time * bend)).fract() as f32, (speed + 2.0 * time * bend) as f32)
    }
}

/// Partials as five rows, which is how SIMD wants them: the frequency, and each channel's real and imaginary part.
#[derive(Clone, Copy, Default)]
struct Rows([[f32; LANES]; 5]);

impl Rows {
    #[inline(always)]
    fn get(&self, lane: usize) -> (f32, Phasor) {
        let at = |row: usize| self.0[row][lane];
        (at(0), Phasor([Complex32::new(at(1), at(2)), Complex32::new(at(3), at(4))]))
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, first: f32, Phasor([left, right]): Phasor) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane], self.0[3][lane], self.0[4][lane]] =
            [first, left.re, left.im, right.re, right.im];
    }
}

/// Where partials are, and where they are bound.
pub struct Glides {
    groups: Vec<[Rows; 2]>,
    count: usize,
}

impl Glides {
    pub fn new(most: usize) -> Self {
        Self { groups: vec![Default::default(); most.div_ceil(LANES)], count: 0 }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// A silent partial takes no oscillator.
    #[inline(always)]
    pub fn push(&mut self, from: Partial, to: Partial) {
        if let Some([starts, ends]) = self.groups.get_mut(self.count / LANES) {
            starts.set(self.count % LANES, from.frequency_hz, from.phasor);
            ends.set(self.count % LANES, to.frequency_hz, to.phasor);
            self.count += usize::from(from.phasor.power() + to.phasor.power() > TINY);
        }
    }

    /// `width` is the number of samples in the vectors that will play them.
    pub fn solve(&self, clock: Clock, width: usize, oscillators: &mut Vec<Oscillator>) {
        let (per_sample, hop_s) = (1.0 / clock.hop_samples as f32, clock.hop_s());
        oscillators.clear();
        for [starts, ends] in &self.groups[..self.count.div_ceil(LANES)] {
            let (mut solved, mut bent) = (Rows::default(), Rows::default());
            vectorized(
                #[inline(always)]
                || {
                    for lane in 0..LANES {
                        let ((from_hz, from), (to_hz, to)) = (starts.get(lane), ends.get(lane));
                        let arrival = to * turn(-0.5 * (from_hz * hop_s + to_hz * hop_s));
                        let bend = 0.5 * (to_hz * hop_s - from_hz * hop_s) * per_sample * per_sample;
                        bent.set(lane, bend, Phasor([turn(2.0 * (width * width) as f32 * bend), Complex32::ZERO]));
                        // Most of the miss in phase is taken up as frequency, by its sine. The straight line from one complex
                        // amplitude to the other takes the rest, and is so short that it hardly dips.
                        let miss = arrival.against(from);
                        let correction = miss.im / (TAU * miss.norm_sqr().sqrt() + 1e-18);
                        solved.set(
                            lane,
                            (from_hz * hop_s + correction) * per_sample,
                            (arrival * turn(-correction) + from * -1.0) * per_sample,
                        );
                    }
                },
            );
            oscillators.extend((0..LANES).map(|lane| {
                let ((_, start), (speed, change), (bend, chirp)) = (starts.get(lane), solved.get(lane), bent.get(lane));
                Oscillator { start, change, speed, bend, chirp: chirp.0[0] }
            }));
        }
        oscillators.truncate(self.count);
    }
}
