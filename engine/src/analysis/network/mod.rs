//! A small learned network that hears the melody. It rates each of the tracker's candidates for the pitch. From the best of
//! those and the sound as a whole, a recurrent layer then says whether there is a melody, and who should play it.
//!
//! - `spectra` and `features` describe the input, and `layers` do the arithmetic.
//! - `weights.bin` is made by `cargo xtask train`, from `train/`, whose `network.py` is this network again.

mod features;
mod layers;
mod spectra;
#[cfg(feature = "training")]
pub mod training;

use std::sync::LazyLock;

use super::pitch::{MOST_CANDIDATES, PitchTracker};
use crate::dsp::{Block, Clock, vectorized};
use features::{Features, OF_CANDIDATE, OF_SOUND};
use layers::{Dense, Gru, Weights, logistic};

const FILE: &[u8] = include_bytes!("weights.bin");
/// The widths of a candidate's two layers, and of the recurrent one.
const WIDE: usize = 48;
const NARROW: usize = 24;
const UNITS: usize = 48;
/// A candidate is the one that was rated if it lies within so many octaves of it: as far as a quick glide goes in a step.
const SAME_OCTAVES: f32 = 0.05;

struct Layers {
    candidate: Dense<OF_CANDIDATE, WIDE>,
    summary: Dense<WIDE, NARROW>,
    rating: Dense<NARROW, 1>,
    sound: Dense<{ OF_SOUND + NARROW }, UNITS>,
    memory: Gru<UNITS>,
    verdicts: Dense<UNITS, 3>,
}

impl Layers {
    fn read(file: Weights) -> Self {
        Self {
            candidate: Dense::read(file),
            summary: Dense::read(file),
            rating: Dense::read(file),
            sound: Dense::read(file),
            memory: Gru::read(file),
            verdicts: Dense::read(file),
        }
    }
}

fn weights() -> impl Iterator<Item = f32> {
    FILE.as_chunks().0.iter().copied().map(f32::from_le_bytes)
}

/// Probabilities.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Verdicts {
    /// That one source stands out, and plays one note at a time.
    pub melody: f32,
    /// That its harmonics explain the sound well enough for the bank.
    pub bank: f32,
    /// That other partials sound beside it, as of a room or a guitar.
    pub company: f32,
}

pub struct MelodyNetwork {
    layers: &'static Layers,
    features: Features,
    /// For each candidate, the probability that it is the melody's pitch.
    ratings: [f32; MOST_CANDIDATES],
    state: [f32; UNITS],
    verdicts: Verdicts,
}

impl MelodyNetwork {
    pub fn new(clock: Clock, tracker: &PitchTracker) -> Self {
        static LAYERS: LazyLock<Layers> = LazyLock::new(|| Layers::read(&mut weights()));
        let (features, verdicts) = (Features::new(clock, tracker), Verdicts::default());
        Self { layers: &LAYERS, features, ratings: [0.0; MOST_CANDIDATES], state: [0.0; UNITS], verdicts }
    }

    pub fn reset(&mut self) {
        self.features.reset();
        (self.state, self.verdicts) = ([0.0; UNITS], Verdicts::default());
    }

    pub fn verdicts(&self) -> Verdicts {
        self.verdicts
    }

    /// The probability that the melody has this pitch, if that was a candidate at the last step.
    pub fn rating(&self, octave: f32) -> Option<f32> {
        let distances = self.features.octaves.iter().map(|rated| (rated - octave).abs()).zip(self.ratings);
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|near| near.0 < SAME_OCTAVES).map(|near| near.1)
    }

    /// Takes a hop in which the tracker has just found a channel's candidates.
    pub fn hear(&mut self, hop: &Block, channel: usize, tracker: &PitchTracker) {
        if self.features.hear(hop, channel, tracker) {
            vectorized(
                #[inline(always)]
                || self.step(),
            );
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        let Self { layers, features, ratings, state, .. } = self;
        // The candidates' summaries are averaged by their odds. The 1 stands for none of them being the melody.
        let (mut inputs, mut total_odds) = ([0.0; OF_SOUND + NARROW], 1.0);
        for (candidate, rating) in features.candidates[..features.octaves.len()].iter().zip(ratings) {
            let summary = layers.summary.rectified(&layers.candidate.rectified(candidate));
            let odds = libm::expf(layers.rating.apply(&summary)[0].min(20.0));
            inputs[OF_SOUND..].iter_mut().zip(summary).for_each(|(sum, value)| *sum += odds * value);
            (*rating, total_odds) = (odds, total_odds + odds);
        }
        inputs[OF_SOUND..].iter_mut().chain(&mut self.ratings).for_each(|value| *value /= total_odds);
        inputs[..OF_SOUND].copy_from_slice(&features.sound);
        layers.memory.advance(&layers.sound.rectified(&inputs), state);
        let [melody, bank, company] = layers.verdicts.apply(state).map(logistic);
        self.verdicts = Verdicts { melody, bank, company };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Mode;
    use crate::dsp::silent_block;
    use crate::model::Schedule;

    #[test]
    fn the_file_holds_exactly_the_layers_in_under_200_kb() {
        let mut read = 0;
        Layers::read(&mut weights().chain(std::iter::repeat(0.0)).inspect(|_| read += 1));
        assert!(4 * read == FILE.len() && FILE.len() < 200_000, "{read}");
        assert!(weights().all(f32::is_finite));
    }

    #[test]
    fn the_widest_vectors_give_the_bits_of_the_plainest() {
        let (clock, mut random) = (Clock::new(48_000.0), fastrand::Rng::with_seed(1));
        let mut tracker = PitchTracker::new(clock, &Schedule::of(Mode::Studio));
        let ([mut wide, mut plain], mut hop) =
            ([(); 2].map(|()| MelodyNetwork::new(clock, &tracker)), silent_block(144));
        for start in (0..48_000).step_by(144) {
            hop[0]
                .iter_mut()
                .zip(start..)
                .for_each(|(sample, at)| *sample = (at % 200) as f32 / 1e3 + 0.01 * random.f32());
            tracker.find_candidates(&hop, 0);
            wide.hear(&hop, 0, &tracker);
            if plain.features.hear(&hop, 0, &tracker) {
                plain.step();
            }
            assert_eq!((wide.verdicts, wide.ratings), (plain.verdicts, plain.ratings));
        }
        assert!(wide.verdicts.melody > 0.9 && wide.rating(240_f32.log2()).is_some_and(|rating| rating > 0.9));
    }
}
