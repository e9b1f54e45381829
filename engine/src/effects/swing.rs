//! Order-2 analysis of one track as it arrives: a slow centre plus a few sinusoids, harmonics of one cycle.
//!
//! The sinusoids predict the next point, and what they miss corrects them. A miss too large for a vibrato is a new note,
//! and goes to the centre alone.

use crate::dsp::Complex32;
use crate::dsp::math::turn;

/// Three hold the shape of a triangle or a ramp.
const SINUSOIDS: usize = 3;
/// How many times in a cycle the centre, the first sinusoid and the others make up their miss. More follows a drifting
/// vibrato more closely, and takes more of the melody for it.
const CENTRE_PACE: f32 = 1.5;
const PACES: [f32; SINUSOIDS] = [3.5, 0.8, 0.8];
/// A miss beyond this share of the depth is melody.
const LARGEST_MISS: f32 = 0.5;

#[derive(Clone, Copy, Default)]
pub struct Swing {
    centre: Option<f32>,
    /// Turning, so that the real parts add up to the modulation.
    sinusoids: [Complex32; SINUSOIDS],
    /// What the sinusoids missed of it.
    miss: f32,
}

impl Swing {
    /// Takes the next point, `cycles` after the last. A miss of `least_miss` is never melody.
    pub fn follow(&mut self, value: f32, cycles: f32, least_miss: f32) {
        let step = turn(cycles);
        let mut rotation = Complex32::ONE;
        for sinusoid in &mut self.sinusoids {
            rotation *= step;
            *sinusoid *= rotation;
        }
        let centre = self.centre.unwrap_or(value);
        let miss = value - centre - self.sinusoids.iter().map(|sinusoid| sinusoid.re).sum::<f32>();
        let limit = least_miss + LARGEST_MISS * self.depth();
        self.miss = miss.max(-limit).min(limit);
        // While the note changes, the vibrato is taken to go on as it was.
        let lesson = if miss == self.miss { miss } else { 0.3 * self.miss };
        self.centre = Some(centre + (miss - self.miss) + CENTRE_PACE * cycles * self.miss);
        self.sinusoids.iter_mut().zip(PACES).for_each(|(sinusoid, pace)| sinusoid.re += pace * cycles * lesson);
    }

    pub fn centre(&self) -> f32 {
        self.centre.unwrap_or(0.0)
    }

    pub fn depth(&self) -> f32 {
        self.sinusoids[0].norm()
    }

    /// The modulation, `lead` cycles ahead of the sound's own.
    pub fn at(&self, lead: f32) -> f32 {
        let (step, mut rotation) = (turn(lead), Complex32::ONE);
        let swing = self.sinusoids.iter().map(|sinusoid| {
            rotation *= step;
            (sinusoid * rotation).re
        });
        swing.sum::<f32>() + self.miss
    }
}
