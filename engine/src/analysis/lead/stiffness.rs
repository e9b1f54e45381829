//! The lead's `W`. A partial that lies beside its harmonic turns against it at a steady rate, and on a stiff string
//! those rates follow the string's series.

use crate::dsp::math::{TINY, angle, lerp, magnitude, multiples_of_turn};
use crate::dsp::{Clock, Complex32, Phasor, StiffString};
use crate::model::{Harmonics, MEASURED_RANKS, Stiffness};

/// The time constant of the rates, and how often the series is fitted to them.
const MEMORY_S: f32 = 0.15;
const FIT_HOPS: u32 = 8;
/// A harmonic counts if its turns agree this well from hop to hop, and it has this share of the strongest one's power.
const COHERENT: f32 = 0.995;
const FAINTEST: f32 = 1e-5;
/// A partial is measured well while it lies within this share of the pitch from its harmonic.
const NEAR: f32 = 0.15;
/// Stiffness is believed of so many partials that fit this well, and kept while they fit that well.
const FEWEST_PARTIALS: usize = 6;
const FIT: (f32, f32) = (0.95, 0.8);
/// With less, the sixtieth partial is a semitone sharp at most, and the twentieth within two cents.
const LEAST_STIFFNESS: f32 = 5e-6;
/// A string as stiff as this has its twentieth partial ten cents sharp. From this pitch up, the vocoder parts its partials.
const TOO_STIFF: f32 = 3e-5;
const RESOLVED_HZ: f32 = 57.0;
/// A vowel's harmonics turn too, but not for as long as this.
const STEADY_S: f32 = 0.08;

pub struct StiffnessMeter {
    hop_s: f32,
    before: [Phasor; MEASURED_RANKS],
    /// For each harmonic, the fading means of its turn in a hop, and of that turn's size.
    turns: [(Complex32, f32); MEASURED_RANKS],
    pitch_hz: f32,
    age_hops: u32,
    found: Option<Stiffness>,
}

impl StiffnessMeter {
    pub fn new(clock: Clock) -> Self {
        let (before, turns) = ([Phasor::ZERO; MEASURED_RANKS], [Default::default(); MEASURED_RANKS]);
        Self { hop_s: clock.hop_s(), before, turns, pitch_hz: 0.0, age_hops: 0, found: None }
    }

    pub fn reset(&mut self) {
        (self.age_hops, self.found) = (0, None);
    }

    /// Takes the harmonics of the next hop.
    pub fn measure(&mut self, harmonics: &Harmonics) -> Option<Stiffness> {
        if harmonics.continues {
            self.average(harmonics);
        } else {
            self.reset();
        }
        self.before.iter_mut().zip(&harmonics.shape).for_each(|(before, now)| *before = *now);
        if self.age_hops.is_multiple_of(FIT_HOPS) && self.age_hops as f32 * self.hop_s > STEADY_S {
            self.found = self.fit(harmonics.shape.len());
        }
        self.found
    }

    fn average(&mut self, harmonics: &Harmonics) {
        self.age_hops = self.age_hops.wrapping_add(1);
        let share = (self.hop_s / MEMORY_S).max(1.0 / self.age_hops.max(1) as f32);
        self.pitch_hz = lerp(self.pitch_hz, harmonics.frequency_hz, share);
        // Steering has turned the shape back, which is no turn of the sound.
        let pairs = harmonics.shape.iter().zip(&self.before).zip(multiples_of_turn(harmonics.steering));
        for ((mean, size), ((now, before), rotation)) in self.turns.iter_mut().zip(pairs) {
            let change = now.against(*before);
            (*mean, *size) = (*mean + (change * rotation - *mean) * share, lerp(*size, magnitude(change), share));
        }
    }

    fn fit(&self, count: usize) -> Option<Stiffness> {
        let turns = &self.turns[..count.min(MEASURED_RANKS)];
        let faintest = FAINTEST * turns.iter().fold(TINY, |top, (_, size)| size.max(top));
        let (mut series, mut partials) = (StiffString::default(), 0);
        for ((mean, size), rank) in turns.iter().zip(1..) {
            if *size > faintest && magnitude(*mean) > COHERENT * size {
                let offset_hz = angle(*mean) / self.hop_s;
                if offset_hz.abs() > NEAR * self.pitch_hz {
                    break;
                }
                series.add(rank, rank as f32 * self.pitch_hz + offset_hz);
                partials += 1;
            }
        }
        let least_fit = if self.found.is_some() { FIT.1 } else { FIT.0 };
        let is_string = partials >= FEWEST_PARTIALS && series.confidence() > least_fit;
        (is_string && series.stiffness() > LEAST_STIFFNESS)
            .then(|| Stiffness { coefficient: series.stiffness(), first_ratio: series.frequency_hz(1) / self.pitch_hz })
    }
}

/// Whether harmonics explain so few of a string's partials that the vocoder plays it better.
pub fn is_too_stiff(stiffness: Stiffness, pitch_hz: f32) -> bool {
    stiffness.coefficient > TOO_STIFF && pitch_hz > RESOLVED_HZ
}

/// How many partials lie near enough to their harmonics to be the lead's. The others stay in the rest.
pub fn ranks_near_harmonics(stiffness: Stiffness) -> usize {
    let distance = |rank: usize| rank as f32 * (stiffness.first_ratio * (1.0 + stiffness.deviation(rank)) - 1.0);
    (1..=MEASURED_RANKS).take_while(|rank| distance(*rank) < NEAR).count()
}
