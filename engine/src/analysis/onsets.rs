//! Finds attacks, to a fraction of a millisecond, as soon as they arrive.

use wide::f32x8;

use crate::dsp::{Block, Clock, LANES, Tape, first_lanes, silent_block, total};
use crate::model::Onset;

/// The sound itself, its slope and its third difference: lows, middle and highs.
const BANDS: usize = 3;
const SLICES: usize = 4;
/// An attack must stand above this much of the past. It spans the longest period, so a pitch pulse is no attack.
const MEMORY_HOPS: usize = 13;
/// By this ratio of powers. Less finds attacks in noise; more misses a soft hit in a mix.
const RISE: f32 = 3.0;
/// A rise below this power, -90 dBFS, is not worth a decision.
const QUIETEST: f32 = 1e-9;
/// Rises closer than this are one attack.
const SHORTEST_GAP_S: f32 = 0.03;

pub struct OnsetFinder {
    clock: Clock,
    /// The step of the differences, so that the bands lie alike at every rate.
    stride: usize,
    samples: Block,
    /// The power of each band in each slice of the last hops, newest first.
    powers: [[[f32; SLICES]; MEMORY_HOPS + 2]; BANDS],
    /// Newest first. No window holds more.
    recent: [Option<Onset>; 6],
}

impl OnsetFinder {
    pub fn new(clock: Clock) -> Self {
        let stride = ((clock.rate_hz / 44_100.0).round() as usize).max(1);
        let samples = silent_block(clock.hop_samples + 3 * stride);
        Self { clock, stride, samples, powers: [[[0.0; SLICES]; MEMORY_HOPS + 2]; BANDS], recent: [None; 6] }
    }

    pub fn reset(&mut self) {
        self.powers.as_flattened_mut().fill([0.0; SLICES]);
        self.recent.fill(None);
    }

    /// The last attack that began before a position.
    pub fn before(&self, position: i64) -> Option<Onset> {
        self.recent.iter().flatten().copied().find(|onset| onset.position < position)
    }

    /// Listens to the newest hop of the tape.
    pub fn hear(&mut self, tape: &Tape) {
        self.measure(tape);
        let Some(slice) = self.powers.iter().rev().find_map(|band| self.rise(band)) else { return };
        let position = tape.end() - self.clock.samples(2) + (slice * self.clock.hop_samples / SLICES) as i64;
        let gap = (SHORTEST_GAP_S * self.clock.rate_hz) as i64;
        if self.recent[0].is_none_or(|last| position - last.position > gap) {
            self.recent.rotate_right(1);
            self.recent[0] = Some(Onset { position });
        }
    }

    fn measure(&mut self, tape: &Tape) {
        for band in &mut self.powers {
            band.rotate_right(1);
            band[0] = [0.0; SLICES];
        }
        let length = self.clock.hop_samples / SLICES;
        for (channel, samples) in self.samples.iter_mut().enumerate().take(tape.channels()) {
            tape.read(channel, tape.end() - samples.len() as i64, samples);
            for slice in 0..SLICES {
                let [a, b, c, d] = [3, 2, 1, 0].map(|step| slice * length + step * self.stride);
                let mut sums = [f32x8::ZERO; BANDS];
                for at in (0..length).step_by(LANES) {
                    let lanes = |start: usize| first_lanes(samples, start + at..start + length);
                    let (a, b, c, d) = (lanes(a), lanes(b), lanes(c), lanes(d));
                    for (sum, value) in sums.iter_mut().zip([a, a - b, a - d + 3.0 * (c - b)]) {
                        *sum += value * value;
                    }
                }
                self.powers.iter_mut().zip(sums).for_each(|(band, sum)| band[0][slice] += total(sum));
            }
        }
    }

    /// In which slice of the last two hops a band rose, if it did.
    fn rise(&self, band: &[[f32; SLICES]]) -> Option<usize> {
        let power = |hop: &[f32; SLICES]| hop.iter().sum::<f32>();
        let past = band[2..].iter().map(power).fold(QUIETEST * self.clock.hop_samples as f32, f32::max);
        if power(&band[0]) < RISE * past {
            return None;
        }
        let mut slices = band[1].iter().chain(&band[0]);
        let threshold = (0.1 * slices.clone().fold(0.0, |top, power| power.max(top))).max(2.0 * past / SLICES as f32);
        slices.position(|power| *power >= threshold)
    }
}
