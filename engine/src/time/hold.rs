//! What lets a freeze last: a copy of the held sound that outlives the capture, and a wander that hides its loop.

use super::Capture;
use crate::dsp::Clock;
use crate::dsp::math::lerp;
use crate::dsp::{Block, silent_block};

/// How much is kept around the playhead.
const KEPT_S: f32 = 3.0;
/// Hops copied in each hop.
const COPY_HOPS: usize = 8;
/// How far the playhead wanders to each side, and how far the vibrato's rate does, relatively.
const WANDER_S: f32 = 0.03;
const WANDER_RATE: f32 = 0.05;
/// How often they find a new direction.
const TURN_S: f32 = 0.45;

pub struct Hold {
    clock: Clock,
    copy: Capture,
    buffer: Block,
    /// The position at which the copy is whole; none before it is begun.
    copy_end: Option<i64>,
    random: fastrand::Rng,
    /// Of the playhead and of the rate, from -1 to 1.
    wander: [f32; 2],
    aim: [f32; 2],
}

impl Hold {
    pub fn new(clock: Clock, channels: usize) -> Self {
        let (copy, buffer) = (Capture::new(clock, channels, KEPT_S), silent_block(clock.hop_samples));
        Self {
            clock,
            copy,
            buffer,
            copy_end: None,
            random: fastrand::Rng::with_seed(1),
            wander: [0.0; 2],
            aim: [0.0; 2],
        }
    }

    pub fn release(&mut self) {
        (self.copy_end, self.wander, self.aim) = (None, [0.0; 2], [0.0; 2]);
        self.random.seed(1);
    }

    /// The copy, once it is whole.
    pub fn copy(&self) -> Option<&Capture> {
        self.copy_end.filter(|end| self.copy.live() >= *end).map(|_| &self.copy)
    }

    /// Copies a little more of the sound around `position`, once all of it has been captured.
    pub fn keep(&mut self, capture: &Capture, position: i64) {
        let reach = self.clock.samples(self.clock.hops_in(0.5 * KEPT_S));
        if self.copy_end.is_none() && capture.live() > position + reach {
            let start = capture.hop_at(position) * self.clock.samples(1) - reach;
            self.copy.restart(start, start);
            self.copy_end = Some(start + 2 * reach);
        }
        for _ in 0..COPY_HOPS {
            if self.copy_end.is_some_and(|end| self.copy.live() < end) {
                self.copy.copy_hop(capture, &mut self.buffer);
            }
        }
    }

    /// How many samples the playhead wanders in this hop, and the vibrato's rate against its own.
    pub fn wander(&mut self) -> (f64, f32) {
        let (share, before) = (self.clock.hop_s() / TURN_S, self.wander[0]);
        for (wander, aim) in self.wander.iter_mut().zip(&mut self.aim) {
            if self.random.f32() < share {
                *aim = 2.0 * self.random.f32() - 1.0;
            }
            *wander = lerp(*wander, *aim, 2.0 * share);
        }
        (f64::from((self.wander[0] - before) * WANDER_S * self.clock.rate_hz), 1.0 + WANDER_RATE * self.wander[1])
    }
}
