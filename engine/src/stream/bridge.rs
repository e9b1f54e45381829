//! Lets the stages run at 44.1 or 48 kHz when the host runs at a multiple of that.
//!
//! While the playhead is live, what lies above their band is added to their output as it is, so default settings still
//! give the input back exactly. At any other time it would not belong to the sound, and is left out.

use std::f32::consts::PI;

use crate::dsp::Clock;
use crate::dsp::math::approach;
use crate::dsp::{Block, Tape, silent_block, vectorized};

/// The two filters together delay by so many samples of the lower rate. They are flat to 0.42 of it.
const DELAY: usize = 32;
const LOWEST_INNER_HZ: f32 = 44_100.0;
/// What lies above the stages' band comes and goes by so much of its gain in a hop.
const PASSING_STEP: f32 = 0.25;

pub struct Bridge {
    inner_clock: Clock,
    /// How many of the host's samples make one of the stages'.
    factor: usize,
    /// The stages' latency, in their samples.
    latency: usize,
    /// A low-pass at the host's rate.
    taps: Vec<f32>,
    /// The input and the sidechain at the host's rate; the input, and the change made to it, at the stages'.
    outer: [Tape; 2],
    inner: Tape,
    change: Tape,
    window: Vec<f32>,
    lane: Vec<f32>,
    /// The hop that the stages hear, and the one that they play.
    heard: Block,
    played: Block,
    /// Of what lies above their band; none before the first hop.
    passing_gain: Option<f32>,
}

impl Bridge {
    pub fn new(rate_hz: f32, channels: usize, latency_hops: usize) -> Self {
        let factor = 1 << libm::log2f((rate_hz / LOWEST_INNER_HZ).max(1.0)) as u32;
        // The hop leaves room in Live mode's latency for the filters.
        let inner = Clock::with_room(rate_hz / factor as f32, if factor > 1 { DELAY / 8 } else { 0 });
        let tap = |index: usize| {
            let offset = index as f32 / factor as f32 - 0.5 * DELAY as f32;
            let window = libm::expf(8.0 * ((1.0 - (2.0 * offset / DELAY as f32).powi(2)).sqrt() - 1.0));
            if offset == 0.0 { 1.0 } else { window * libm::sinf(PI * offset) / (PI * offset) }
        };
        let sum: f32 = (0..=DELAY * factor).map(tap).sum();
        let (hop, memory) = (inner.hop_samples, (latency_hops + 1) * inner.hop_samples + DELAY);
        Self {
            inner_clock: inner,
            factor,
            latency: latency_hops * hop,
            taps: (0..=DELAY * factor).map(|index| tap(index) / sum).collect(),
            outer: [(); 2].map(|()| Tape::new(channels, memory * factor)),
            inner: Tape::new(channels, memory),
            change: Tape::new(channels, hop + DELAY),
            window: vec![0.0; (hop + DELAY) * factor],
            lane: vec![0.0; hop + DELAY],
            heard: silent_block(hop),
            passing_gain: None,
            played: silent_block(hop),
        }
    }

    pub fn reset(&mut self) {
        self.outer.iter_mut().chain([&mut self.inner, &mut self.change]).for_each(|tape| tape.restart(0));
        self.passing_gain = None;
    }

    pub fn inner_clock(&self) -> Clock {
        self.inner_clock
    }

    pub fn outer_clock(&self) -> Clock {
        let Clock { rate_hz, hop_samples } = self.inner_clock;
        Clock { rate_hz: rate_hz * self.factor as f32, hop_samples: hop_samples * self.factor }
    }

    pub fn factor(&self) -> usize {
        self.factor
    }

    /// By how many of the stages' samples each way delays.
    pub fn delay(&self) -> usize {
        if self.factor > 1 { DELAY / 2 } else { 0 }
    }

    /// Of the stages and the bridge together, in the host's samples.
    pub fn latency_samples(&self) -> usize {
        (self.latency + 2 * self.delay()) * self.factor
    }

    /// A hop of the input at the stages' rate.
    pub fn input(&mut self, hop: &Block) -> &mut Block {
        self.decimate(0, hop);
        if self.factor > 1 {
            self.inner.record(&self.heard);
        }
        &mut self.heard
    }

    pub fn sidechain(&mut self, hop: &Block) -> &mut Block {
        self.decimate(1, hop);
        &mut self.heard
    }

    /// Where the stages leave their hop.
    pub fn played(&mut self) -> &mut Block {
        &mut self.played
    }

    /// Brings that hop up into `out`. What the stages did not hear passes at a gain, if they play the live input.
    pub fn output(&mut self, live_gain: Option<f32>, out: &mut Block) {
        if self.factor == 1 {
            return std::mem::swap(&mut self.played, out);
        }
        let wanted = live_gain.unwrap_or(0.0);
        let gain = approach(self.passing_gain.unwrap_or(wanted), wanted, PASSING_STEP);
        self.passing_gain = Some(gain);
        self.interpolate(gain, out);
    }

    fn decimate(&mut self, which: usize, hop: &Block) {
        let Self { factor, taps, window, lane, .. } = self;
        if *factor == 1 {
            return self.heard.iter_mut().zip(hop).for_each(|(heard, hop)| heard.copy_from_slice(hop));
        }
        let tape = &mut self.outer[which];
        tape.record(hop);
        for (channel, heard) in self.heard.iter_mut().enumerate() {
            heard.fill(0.0);
            if channel >= tape.channels() {
                continue;
            }
            tape.read(channel, tape.end() - window.len() as i64, window);
            for phase in 0..*factor {
                lane.iter_mut().zip(window[phase..].iter().step_by(*factor)).for_each(|(to, from)| *to = *from);
                convolve(lane, taps[phase..].iter().step_by(*factor), heard);
            }
        }
    }

    /// Only the change that the stages have made is filtered, and added to the input at `gain`.
    fn interpolate(&mut self, gain: f32, out: &mut Block) {
        let latency = self.latency;
        let Self { factor, taps, lane, heard: spare, .. } = self;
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
