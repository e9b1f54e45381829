//! One pitched source at one instant, as measured.

use std::f32::consts::TAU;

use super::{MAX_HARMONICS, Partial, STAND_IN_HZ, Sound};
use crate::dsp::Phasor;
use crate::dsp::math::{TINY, magnitude, multiples_of_turn, turn, wrap};

/// Harmonics above this say little about pitch: they are mostly noise, and their phases wrap too easily.
const PITCH_BAND_HZ: f32 = 5000.0;

/// The pitch at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pitch {
    pub frequency_hz: f32,
    /// The frequency's relative change in one second.
    pub glide: f32,
    /// From 0 to 1, how well the sound's slope repeats. A bass under a mix has a pitch, but little clarity.
    pub clarity: f32,
}

/// The harmonics of a pitched sound. It has none while the sound is unpitched.
#[derive(Clone, Debug)]
pub struct Harmonics {
    pub frequency_hz: f32,
    /// Where in its period the sound is, in turns since a pitch pulse.
    pub phase: f32,
    /// How many periods have passed since the frame before; for a new note, since its attack.
    pub periods: f32,
    /// How much further than `periods` the phase has moved, to stay on the pulse; for a new note, its phase at the attack.
    pub steering: f32,
    /// Whether these are the same partials as in the frame before, and not a new note's.
    pub continues: bool,
    /// Each harmonic's amplitude, and its phase at the pulse. Together they are the waveform's shape.
    pub shape: Vec<Phasor>,
    /// The gain with which each is played; 0 leaves it in the residual. Empty if all are played.
    pub audibility: Vec<f32>,
}

impl Default for Harmonics {
    fn default() -> Self {
        Self::with_room(Vec::with_capacity(MAX_HARMONICS), Vec::with_capacity(MAX_HARMONICS))
    }
}

impl Harmonics {
    pub fn is_pitched(&self) -> bool {
        !self.shape.is_empty()
    }

    /// Leaves no pitch.
    pub fn clear(&mut self) {
        self.shape.clear();
        self.audibility.clear();
        *self = Self::with_room(std::mem::take(&mut self.shape), std::mem::take(&mut self.audibility));
    }

    fn with_room(shape: Vec<Phasor>, audibility: Vec<f32>) -> Self {
        Self { frequency_hz: STAND_IN_HZ, phase: 0.0, periods: 0.0, steering: 0.0, continues: false, shape, audibility }
    }

    /// As `clone_from`, but never allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        let (mut shape, mut audibility) = (std::mem::take(&mut self.shape), std::mem::take(&mut self.audibility));
        shape.extend_from_slice(&other.shape);
        audibility.extend_from_slice(&other.audibility);
        *self = Self { shape, audibility, ..*other };
    }

    /// Reads A, F and C from them.
    pub(crate) fn describe(&self, sound: &mut Sound) {
        let gains = self.audibility.iter().chain(std::iter::repeat(&1.0));
        let power: f32 = self.shape.iter().zip(gains).map(|(phasor, gain)| phasor.power() * gain * gain).sum();
        (sound.amplitude, sound.frequency_hz) = (power.sqrt(), self.frequency_hz);
        sound.color.measure(self.frequency_hz, self.shape.iter().map(|phasor| phasor.power()));
    }

    /// The harmonics with the phases that they have in the sound.
    pub fn partials(&self) -> impl Iterator<Item = Partial> {
        self.shape.iter().zip(multiples_of_turn(self.phase)).zip(1..).map(
            move |((&phasor, rotation), rank): (_, u16)| Partial {
                frequency_hz: f32::from(rank) * self.frequency_hz,
                phasor: phasor * rotation,
            },
        )
    }

    /// The gain of a partial between two harmonics. It is played unless it is very near one that is not.
    #[inline]
    pub fn audibility_at(&self, multiple: f32) -> f32 {
        let Some(last) = self.audibility.len().checked_sub(1) else { return 1.0 };
        let place = (multiple - 1.0).max(0.0);
        let (index, share) = (place as usize, place - (place as usize) as f32);
        let near = |index: usize, share: f32| self.audibility[index.min(last)] * (4.0 * share).min(1.0);
        near(index, 1.0 - share).max(near(index + 1, share))
    }

    /// One of [`partials`](Self::partials).
    pub fn phasor(&self, index: usize) -> Phasor {
        self.shape[index] * turn((index + 1) as f32 * self.phase)
    }

    /// Moves the phase on by `turns` and the shape back by as much, which leaves the sound as it is.
    pub fn shift_phase(&mut self, turns: f32) {
        self.shape
            .iter_mut()
            .zip(multiples_of_turn(-turns))
            .for_each(|(phasor, rotation)| *phasor = *phasor * rotation);
        self.phase = wrap(self.phase + turns);
    }

    /// How far, in turns, the waveform has slid forward from an earlier shape: the least-squares fit of one delay to the
    /// harmonics' changes of phase.
    pub fn slide_from(&self, earlier: &[Phasor]) -> f32 {
        let ranks = ((PITCH_BAND_HZ / self.frequency_hz) as usize).max(2);
        let changes = || {
            self.shape
                .iter()
                .zip(earlier)
                .zip(1..ranks as i32 + 1)
                .map(|((now, before), rank)| (now.against(*before), rank as f32))
        };
        let weight = TAU * changes().fold(TINY, |sum, (change, rank)| sum + rank * rank * magnitude(change));
        (0..2).fold(0.0, |slide, _| {
            let pulls = changes()
                .zip(multiples_of_turn(-slide))
                .map(|((change, rank), rotation)| rank * (change * rotation).im);
            slide + pulls.sum::<f32>() / weight
        })
    }
}
