//! A sound's own tremolo, as it arrives: its level as a slow centre plus a few sinusoids, harmonics of one cycle.
//!
//! The sinusoids predict the next point, and what they miss corrects them. A miss too large for a tremolo is an accent or
//! an attack, and goes to the centre alone. Speech and phrasing swing too, so a tremolo counts only once it has repeated.

use crate::dsp::math::{lerp, turn};
use crate::dsp::{Clock, Complex32, TrackPoint, VibratoDetector};

/// How much of the tracks is remembered.
const MEMORY_S: f32 = 0.7;
const SILENT_DB: f32 = -150.0;
/// A larger step in one hop is a new note.
const LEAP_CENTS: f32 = 120.0;
/// The time constant with which a tremolo comes to count, and ceases to.
const CERTAINTY_S: f32 = 0.05;
/// Three hold the shape of a triangle or a ramp.
const SINUSOIDS: usize = 3;
/// How many times in a cycle the centre, the first sinusoid and the others make up their miss. More follows a drifting
/// tremolo more closely, and takes more of the phrasing for it.
const CENTRE_PACE: f32 = 1.5;
const PACES: [f32; SINUSOIDS] = [3.5, 0.8, 0.8];
/// A miss beyond so many decibels, plus this share of the depth, is no tremolo.
const LARGEST_MISS: (f32, f32) = (1.5, 0.5);

pub struct Tremolo {
    hop_s: f32,
    detector: VibratoDetector,
    points: Vec<TrackPoint>,
    /// How many points the present sound has had.
    count: usize,
    state: State,
}

#[derive(Default)]
struct State {
    certainty: f32,
    centre_db: Option<f32>,
    /// Turning, so that the real parts add up to the tremolo.
    sinusoids: [Complex32; SINUSOIDS],
    /// What the sinusoids missed of it.
    miss_db: f32,
}

impl Tremolo {
    pub fn new(clock: Clock) -> Self {
        let (hop_s, points) = (clock.hop_s(), vec![TrackPoint::default(); clock.hops_in(MEMORY_S)]);
        Self { hop_s, detector: VibratoDetector::new(hop_s), points, count: 0, state: State::default() }
    }

    pub fn reset(&mut self) {
        self.detector.reset();
        (self.count, self.state) = (0, State::default());
    }

    /// The rate at which pitch or level has been heard to repeat.
    pub fn rate_hz(&self) -> Option<f32> {
        self.detector.cycle().map(|cycle| 1.0 / (cycle.period_hops * self.hop_s))
    }

    pub fn depth_db(&self) -> f32 {
        self.state.sinusoids[0].norm_sqr().sqrt()
    }

    /// The tremolo as it will be so many cycles on.
    pub fn db_after(&self, cycles: f32) -> f32 {
        let (step, mut rotation) = (turn(cycles), Complex32::ONE);
        let parts = self.state.sinusoids.iter().map(|sinusoid| {
            rotation *= step;
            (sinusoid * rotation).re
        });
        self.state.certainty * (parts.sum::<f32>() + self.state.miss_db)
    }

    /// Takes the next hop. Until a rate is found it is taken to be `likely_hz`, so that the sinusoids are nearly right by then.
    pub fn hear(&mut self, point: TrackPoint, likely_hz: f32) {
        let room = self.points.len();
        let is_same_sound = match (self.points[(self.count + room - 1) % room].cents, point.cents) {
            (Some(before), Some(now)) => (now - before).abs() < LEAP_CENTS,
            (before, now) => before.is_none() && now.is_none(),
        };
        if !is_same_sound {
            self.reset();
        }
        self.points[self.count % room] = point;
        self.count += 1;
        if point.db > SILENT_DB {
            let known = self.count.saturating_sub(room) as i64..self.count as i64;
            self.detector.advance(known.end - 1, |hop| known.contains(&hop).then(|| self.points[hop as usize % room]));
        }
        let certainty = lerp(self.state.certainty, f32::from(self.rate_hz().is_some()), self.hop_s / CERTAINTY_S);
        self.state.certainty = if certainty < 1e-4 { 0.0 } else { certainty };
        self.follow(point.db, self.rate_hz().unwrap_or(likely_hz) * self.hop_s);
    }

    /// Takes a level that lies `cycles` after the last.
    fn follow(&mut self, db: f32, cycles: f32) {
        let limit = LARGEST_MISS.0 + LARGEST_MISS.1 * self.depth_db();
        let (state, step, mut rotation) = (&mut self.state, turn(cycles), Complex32::ONE);
        for sinusoid in &mut state.sinusoids {
            rotation *= step;
            *sinusoid *= rotation;
        }
        let centre_db = state.centre_db.unwrap_or(db);
        let miss = db - centre_db - state.sinusoids.iter().map(|sinusoid| sinusoid.re).sum::<f32>();
        state.miss_db = miss.max(-limit).min(limit);
        // During an accent, the tremolo is taken to go on much as it was.
        let correction = if miss == state.miss_db { miss } else { 0.3 * state.miss_db };
        state.centre_db = Some(centre_db + (miss - state.miss_db) + CENTRE_PACE * cycles * state.miss_db);
        state.sinusoids.iter_mut().zip(PACES).for_each(|(sinusoid, pace)| sinusoid.re += pace * cycles * correction);
    }
}
