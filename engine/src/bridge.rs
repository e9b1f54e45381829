//! Lets the stages run at 44.1 or 48 kHz when the host runs at a multiple of that.
//!
//! Only the change that they make is brought back up, and added to the input. So default settings still give the input
//! back exactly, and what lies above hearing passes as it is.

use std::f32::consts::PI;

use crate::clock::Clock;
use crate::dsp::{Block, Tape, silent_block, vectorized};

/// The two filters together delay by so many samples of the lower rate. They are flat to 0.42 of it.
pub const DELAY: usize = 32;
const LOWEST_INNER_HZ: f32 = 44_100.0;

/// How many of the host's samples make one of the stages'.
pub fn factor(rate_hz: f32) -> usize {
    1 << (rate_hz / LOWEST_INNER_HZ).max(1.0).log2() as u32
}

/// The stages' clock. Its hop leaves room in Live mode's latency for the filters.
pub fn inner_clock(rate_hz: f32) -> Clock {
    match factor(rate_hz) {
        1 => Clock::new(rate_hz),
        factor => Clock::with_room(rate_hz / factor as f32, DELAY / 8),
    }
}

pub struct Bridge {
    factor: usize,
    /// A low-pass at the host's rate.
    taps: Vec<f32>,
    /// The input and the sidechain at the host's rate; the input, and the change, at the stages'.
    outer: [Tape; 2],
    inner: Tape,
    change: Tape,
    window: Vec<f32>,
    lane: Vec<f32>,
    /// The hops that the stages hear, and the one that they play.
    pub heard: [Block; 2],
    pub played: Block,
}

impl Bridge {
    pub fn new(inner: Clock, factor: usize, channels: usize, latency_hops: usize) -> Self {
        let tap = |index: usize| {
            let offset = index as f32 / factor as f32 - 0.5 * DELAY as f32;
            let window = (8.0 * ((1.0 - (2.0 * offset / DELAY as f32).powi(2)).sqrt() - 1.0)).exp();
            if offset == 0.0 { 1.0 } else { window * (PI * offset).sin() / (PI * offset) }
        };
        let sum: f32 = (0..=DELAY * factor).map(tap).sum();
        let (hop, memory) = (inner.hop_samples, (latency_hops + 1) * inner.hop_samples + DELAY);
        Self {
            factor,
            taps: (0..=DELAY * factor).map(|index| tap(index) / sum).collect(),
            outer: [(); 2].map(|()| Tape::new(channels, memory * factor)),
            inner: Tape::new(channels, memory),
            change: Tape::new(channels, hop + DELAY),
            window: vec![0.0; (hop + DELAY) * factor],
            lane: vec![0.0; hop + DELAY],
            heard: [(); 2].map(|()| silent_block(hop)),
            played: silent_block(hop),
        }
    }

    pub fn reset(&mut self) {
        self.outer.iter_mut().chain([&mut self.inner, &mut self.change]).for_each(|tape| tape.restart(0));
    }

    /// Brings a hop of the input, and one of the sidechain if that is wanted, down into `heard`.
    pub fn descend(&mut self, hops: [&Block; 2], wants_sidechain: bool) {
        let Self { factor, taps, window, lane, .. } = self;
        for ((tape, hop), (heard, is_wanted)) in
            self.outer.iter_mut().zip(hops).zip(self.heard.iter_mut().zip([true, wants_sidechain]))
        {
            tape.record(hop);
            for (channel, heard) in heard.iter_mut().enumerate().take(if is_wanted { tape.channels() } else { 0 }) {
                tape.read(channel, tape.end() - window.len() as i64, window);
                heard.fill(0.0);
                for phase in 0..*factor {
                    lane.iter_mut().zip(window[phase..].iter().step_by(*factor)).for_each(|(to, from)| *to = *from);
                    convolve(lane, taps[phase..].iter().step_by(*factor), heard);
                }
            }
        }
        self.inner.record(&self.heard[0]);
    }

    /// Brings `played` up into `out`. It is `latency` samples behind the end of what was heard. What the stages did not
    /// hear passes at `gain`.
    pub fn ascend(&mut self, latency: usize, gain: f32, out: &mut Block) {
        let Self { factor, taps, lane, heard: [spare, _], .. } = self;
        for (channel, (played, heard)) in
            self.played.iter_mut().zip(spare.iter_mut()).enumerate().take(self.inner.channels())
        {
            self.inner.read(channel, self.inner.end() - latency as i64, heard);
            played.iter_mut().zip(heard).for_each(|(played, heard)| *played -= gain * *heard);
        }
        self.change.record(&self.played);
        for (channel, (out, sum)) in out.iter_mut().zip(spare).enumerate().take(self.inner.channels()) {
            self.outer[0].read(channel, self.outer[0].end() - ((latency + DELAY) * *factor) as i64, out);
            self.change.read(channel, self.change.end() - lane.len() as i64, lane);
            for phase in 0..*factor {
                sum.fill(0.0);
                convolve(
                    &lane[usize::from(phase > 0)..],
                    taps[(*factor - phase) % *factor..].iter().step_by(*factor),
                    sum,
                );
                for (out, sum) in out[phase..].iter_mut().step_by(*factor).zip(&*sum) {
                    *out = gain * *out + *factor as f32 * sum;
                }
            }
        }
    }
}

fn convolve<'a>(samples: &[f32], taps: impl Iterator<Item = &'a f32> + Clone, sums: &mut [f32]) {
    vectorized(
        #[inline(always)]
        || {
            for (at, tap) in taps.clone().enumerate() {
                sums.iter_mut().zip(&samples[at..]).for_each(|(sum, sample)| *sum += tap * sample);
            }
        },
    );
}
