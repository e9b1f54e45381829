//! What lets a freeze last: a copy of the held sound that outlives the capture, and a wander that hides its loop.

use super::Capture;
use crate::dsp::math::lerp;
use crate::dsp::{Block, Clock, silent_block};

/// How much is kept around the playhead.
pub const KEPT_S: f32 = 3.0;
/// Hops copied in each hop.
const COPY_HOPS: usize = 8;
/// The long window reaches so many hops beyond the playhead, and the playhead wanders so many more.
const MARGIN_HOPS: usize = 16;
/// How far the playhead wanders to each side, and how far the vibrato's rate does, relatively.
const WANDER_S: f32 = 0.03;
const WANDER_RATE: f32 = 0.05;
/// How often they find a new direction.
const TURN_S: f32 = 0.45;

/// Where a freeze is.
#[derive(Clone, Copy)]
pub struct Held {
    /// Where it was pressed, and where it is best held.
    pub pressed: i64,
    pub place: i64,
    /// The playhead, on its way there or wandering about it.
    pub position: f64,
    pub age_s: f32,
    /// Whether the positions are still the capture's, and not only the copy's.
    pub is_in_capture: bool,
    /// Whether the copy was made from a saved sound.
    pub is_restored: bool,
}

pub struct Hold {
    clock: Clock,
    pub held: Option<Held>,
    /// Counts the freezes.
    pub count: u32,
    copy: Box<Capture>,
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
        Self::around(clock, Capture::compact(clock, channels, KEPT_S))
    }

    /// For a playhead that is never held.
    pub fn empty(clock: Clock) -> Self {
        Self::around(clock, Capture::new(clock, 0, clock.hop_s()))
    }

    fn around(clock: Clock, copy: Capture) -> Self {
        let (copy, buffer) = (Box::new(copy), silent_block(clock.hop_samples));
        let random = fastrand::Rng::with_seed(1);
        Self { clock, held: None, count: 0, copy, buffer, copy_end: None, random, wander: [0.0; 2], aim: [0.0; 2] }
    }

    pub fn release(&mut self) {
        (self.held, self.copy_end) = (None, None);
        self.rewind();
    }

    /// The copy, once it is whole.
    pub fn copy(&self) -> Option<&Capture> {
        self.copy_end.filter(|end| self.copy.live() >= *end).map(|_| &*self.copy)
    }

    /// Holds a position, unless one is held already, and copies a little more once all of it has been captured.
    pub fn keep(&mut self, capture: &Capture, position: f64) {
        self.count = self.count.wrapping_add(u32::from(self.held.is_none()));
        let (pressed, place) = (position as i64, position as i64);
        let held = self.held.get_or_insert(Held {
            pressed,
            place,
            position,
            age_s: 0.0,
            is_in_capture: true,
            is_restored: false,
        });
        held.age_s = (held.age_s + self.clock.hop_s()).min(KEPT_S);
        if held.is_in_capture && capture.live() > held.pressed + self.clock.samples(self.clock.hops_in(0.5 * KEPT_S)) {
            self.copy_from(capture, COPY_HOPS);
        }
    }

    /// Copies all that there is, since the capture is about to be forgotten.
    pub fn detach(&mut self, capture: &Capture) {
        if self.held.is_some_and(|held| held.is_in_capture) {
            self.copy_from(capture, usize::MAX);
        }
        self.rewind();
    }

    /// Takes a capture of a saved sound as its copy, and leaves the old copy in its place.
    pub fn restore(&mut self, copy: &mut Box<Capture>, place: i64) {
        std::mem::swap(&mut self.copy, copy);
        let held = Held { pressed: place, place, position: 0.0, age_s: 0.0, is_in_capture: false, is_restored: true };
        (self.held, self.copy_end) = (Some(held), Some(self.copy.live()));
        self.rewind();
    }

    /// How many samples from its place the playhead wanders in this hop, and the vibrato's rate against its own.
    pub fn wander(&mut self) -> (f64, f32) {
        let share = self.clock.hop_s() / TURN_S;
        for (wander, aim) in self.wander.iter_mut().zip(&mut self.aim) {
            if self.random.f32() < share {
                *aim = 2.0 * self.random.f32() - 1.0;
            }
            *wander = lerp(*wander, *aim, 2.0 * share);
        }
        (f64::from(self.wander[0] * WANDER_S * self.clock.rate_hz), 1.0 + WANDER_RATE * self.wander[1])
    }

    /// From here on it plays as it does after every start.
    fn rewind(&mut self) {
        (self.wander, self.aim) = ([0.0; 2], [0.0; 2]);
        self.random.seed(1);
        if let Some(held) = &mut self.held {
            let place = held.place.min(self.copy.live() - self.clock.samples(MARGIN_HOPS));
            *held = Held { place, position: place as f64, age_s: KEPT_S, is_in_capture: false, ..*held };
        }
    }

    fn copy_from(&mut self, capture: &Capture, most_hops: usize) {
        let reach = self.clock.samples(self.clock.hops_in(0.5 * KEPT_S));
        if let (None, Some(held)) = (self.copy_end, self.held) {
            let start = capture.hop_at(held.pressed) * self.clock.samples(1) - reach;
            self.copy.restart(start, start);
            self.copy_end = Some(capture.live().min(start + 2 * reach));
        }
        for _ in 0..most_hops {
            if self.copy().is_some() {
                break;
            }
            self.copy.copy_hop(capture, &mut self.buffer);
        }
    }
}
