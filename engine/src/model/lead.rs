//! The lead: the one source that stands out and has the melody, as A, F, C and W. The bank plays it if its harmonics explain
//! it well. Otherwise it stays in the rest, and they only say where its partials are, and what the harmony voices sing.

use super::{Harmonics, Melody, Partial, Pitch, SmoothEnvelope, Sound};

/// The most by which one channel may hold the lead later than the other: microphones 8 m apart.
pub(crate) const LONGEST_DELAY_S: f32 = 0.025;
/// A harmonic's audibility goes from 0 to 1 in so many even steps.
pub(crate) const AUDIBILITY_STEPS: u8 = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lead {
    /// The tracker's pitch, whether or not a lead is taken at it.
    pub pitch: Option<Pitch>,
    /// There are none in a consonant, or while there is no melody.
    pub harmonics: Harmonics,
    pub sound: Sound,
    /// What stays of its color where the source has a pattern.
    pub envelope: SmoothEnvelope,
    /// Of the pitch.
    pub melody: Option<Melody>,
    /// Which note this is. It changes when the partials are new ones.
    pub note: u32,
    /// From 0 to 1, how far the track has a melody, and how far the bank plays that. Both hold through consonants and pauses.
    pub melody_presence: f32,
    pub presence: f32,
    pub extraction: Extraction,
}

/// How the lead is taken out of the input. With its pitch, this is enough to take it out again.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extraction {
    /// From 0 to 1, how much of each channel's harmonics is the melody's.
    pub shares: [f32; 2],
    /// From 0 to 1, how much of that is taken for the bank. What is not stays in the rest.
    pub bank_share: f32,
    /// How many samples later each channel holds the lead.
    pub delays: [usize; 2],
    /// Half the window, at least.
    pub reach_s: f32,
    pub stiffness: Option<Stiffness>,
    /// From 0 to 1, how much of the color's detail is a pattern of the source, and goes with the pitch.
    pub pattern: f32,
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
        (self.melody, self.melody_presence) = (None, 0.0);
        (self.pitch, self.note, self.presence, self.extraction) = (None, 0, 0.0, Extraction::default());
        self.describe();
    }

    /// Takes all that was decided of the same lead in other channels, and keeps its own waveform.
    pub fn adopt(&mut self, guide: &Self) {
        let (shape, audibility) = (std::mem::take(&mut self.harmonics.shape), guide.harmonics.audibility.clone());
        self.harmonics = Harmonics { shape, audibility, ..guide.harmonics };
        (self.pitch, self.melody, self.note) = (guide.pitch, guide.melody, guide.note);
        (self.melody_presence, self.presence, self.extraction) =
            (guide.melody_presence, guide.presence, guide.extraction);
    }

    /// Leaves each channel its share of the harmonics, and reads A, F, C and W from them.
    pub fn describe(&mut self) {
        let Self { sound, harmonics, envelope, extraction: Extraction { shares, stiffness, pattern, .. }, .. } = self;
        if *shares != [1.0; 2] {
            harmonics.shape.iter_mut().for_each(|phasor| phasor.0 = [0, 1].map(|side| phasor.0[side] * shares[side]));
        }
        harmonics.describe(sound);
        sound.frequency_hz *= stiffness.map_or(1.0, |stiffness| stiffness.first_ratio);
        sound.color.spacing_hz = sound.frequency_hz;
        if *pattern > 0.0 {
            envelope.measure(&sound.color.roots, sound.frequency_hz, 1.0);
        }
        match stiffness {
            Some(stiffness) => sound.warping.deviations = std::array::from_fn(|index| stiffness.deviation(index + 1)),
            None => sound.warping.deviations.fill(0.0),
        }
    }

    /// Whether the bank plays any of it.
    pub fn is_taken(&self) -> bool {
        self.harmonics.is_pitched() && self.extraction.bank_share > 0.0
    }

    /// The power that the bank plays.
    pub fn taken_power(&self) -> f32 {
        (self.extraction.bank_share * self.sound.amplitude).powi(2)
    }

    /// Whether a frequency lies within a tenth of the pitch from one of the harmonics.
    pub fn is_near_harmonic(&self, hz: f32) -> bool {
        let multiple = hz / self.harmonics.frequency_hz;
        self.is_taken() && (multiple - multiple.round().max(1.0)).abs() < 0.1
    }

    /// The partials that are taken out of the input, with the phases that they have there.
    pub fn partials(&self) -> impl Iterator<Item = Partial> {
        let gains = if self.is_taken() { &self.harmonics.audibility[..] } else { &[] };
        self.harmonics.partials().zip(gains).zip(1..).map(|((partial, gain), rank)| Partial {
            frequency_hz: self.sound.warping.at(rank, self.sound.frequency_hz),
            phasor: partial.phasor * (gain * self.extraction.bank_share),
        })
    }
}
