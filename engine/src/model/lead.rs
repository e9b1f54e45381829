//! The lead: the one source that stands out, as A, F, C and W.

use super::{Harmonics, Melody, Partial, Pitch, Sound};

/// The most by which one channel may hold the lead later than the other: microphones 8 m apart.
pub(crate) const LONGEST_DELAY_S: f32 = 0.025;
/// A harmonic's audibility goes from 0 to 1 in so many even steps.
pub(crate) const AUDIBILITY_STEPS: u8 = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lead {
    /// The tracker's pitch, whether or not a lead is taken at it.
    pub pitch: Option<Pitch>,
    /// What is taken out of the input. There are none in a consonant, or while there is no lead.
    pub harmonics: Harmonics,
    pub sound: Sound,
    /// Of the pitch.
    pub melody: Option<Melody>,
    /// Which note this is. It changes when the partials are new ones.
    pub note: u32,
    /// From 0 to 1, how far the track has a lead. It holds through consonants and pauses.
    pub presence: f32,
    pub extraction: Extraction,
}

/// How the lead is taken out of the input. With its pitch, this is enough to take it out again.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extraction {
    /// From 0 to 1, how much of each channel's harmonics is taken. What is not stays in the rest.
    pub shares: [f32; 2],
    /// How many samples later each channel holds the lead.
    pub delays: [usize; 2],
    /// Half the window, at least.
    pub reach_s: f32,
    pub stiffness: Option<Stiffness>,
}

/// The measured `W` of a lead that is a stiff string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stiffness {
    /// `B`.
    pub coefficient: f32,
    /// The first partial's frequency over the pitch, which the sharp upper partials pull up.
    pub first_ratio: f32,
}

impl Extraction {
    pub fn share(&self) -> f32 {
        self.shares[0].max(self.shares[1])
    }
}

impl Stiffness {
    /// `W(f) / f - 1` of a partial.
    pub fn deviation(self, rank: usize) -> f32 {
        ((1.0 + self.coefficient * (rank * rank) as f32) / (1.0 + self.coefficient)).sqrt() - 1.0
    }
}

impl Lead {
    pub fn clear(&mut self) {
        self.harmonics.clear();
        self.melody = None;
        (self.pitch, self.note, self.presence, self.extraction) = (None, 0, 0.0, Extraction::default());
        self.describe();
    }

    /// Takes all that was decided of the same lead in other channels, and keeps its own waveform.
    pub fn adopt(&mut self, guide: &Self) {
        let (shape, audibility) = (std::mem::take(&mut self.harmonics.shape), guide.harmonics.audibility.clone());
        self.harmonics = Harmonics { shape, audibility, ..guide.harmonics };
        (self.pitch, self.melody, self.note) = (guide.pitch, guide.melody, guide.note);
        (self.presence, self.extraction) = (guide.presence, guide.extraction);
    }

    /// Leaves each channel its share of the harmonics, and reads A, F, C and W from them.
    pub fn describe(&mut self) {
        let Self { sound, harmonics, extraction: Extraction { shares, stiffness, .. }, .. } = self;
        if *shares != [1.0; 2] {
            harmonics.shape.iter_mut().for_each(|phasor| phasor.0 = [0, 1].map(|side| phasor.0[side] * shares[side]));
        }
        harmonics.describe(sound);
        sound.frequency_hz *= stiffness.map_or(1.0, |stiffness| stiffness.first_ratio);
        sound.color.spacing_hz = sound.frequency_hz;
        match stiffness {
            Some(stiffness) => sound.warping.deviations = std::array::from_fn(|index| stiffness.deviation(index + 1)),
            None => sound.warping.deviations.fill(0.0),
        }
    }

    /// The share of other sounds' power that it leaves in the residual, on average. It takes what lies within the main
    /// lobes of its window for changes of its own harmonics, and under two periods those lobes overlap.
    pub fn left_share(&self) -> f32 {
        let periods = (self.extraction.reach_s.max(0.005) * self.harmonics.frequency_hz).max(1.85);
        if self.harmonics.is_pitched() { 1.0 - 1.25 * self.extraction.share() / periods } else { 1.0 }
    }

    /// Whether a frequency lies within a tenth of the pitch from one of the harmonics.
    pub fn is_near_harmonic(&self, hz: f32) -> bool {
        let multiple = hz / self.harmonics.frequency_hz;
        self.harmonics.is_pitched() && (multiple - multiple.round().max(1.0)).abs() < 0.1
    }

    /// The partials that are taken out of the input, with the phases that they have there.
    pub fn partials(&self) -> impl Iterator<Item = Partial> {
        self.harmonics.partials().zip(&self.harmonics.audibility).zip(1..).map(|((partial, gain), rank)| Partial {
            frequency_hz: self.sound.warping.at(rank, self.sound.frequency_hz),
            phasor: partial.phasor * *gain,
        })
    }
}
