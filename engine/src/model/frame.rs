//! All that is measured of one instant. Analysis writes it once, and nothing changes it afterwards.

use super::{Lead, Melody, MelodyPoint, Rest, Sound, Spectrum, key_of_hz};
use crate::dsp::math::smoothstep;

/// What an open mouth lets out, and a hum does not.
const VOWEL_HZ: [f32; 2] = [600.0, 4000.0];

/// An instant as a lead plus the rest. Noise and transients are the parts of the rest's residual that are no partials.
#[derive(Clone, Debug)]
pub(crate) struct MeasuredFrame {
    /// Where on the input's tape the instant lies.
    pub position: i64,
    pub lead: Lead,
    pub rest: Rest,
    /// The latest attack up to the instant.
    pub onset: Option<Onset>,
    /// Each channel's DC offset, which was taken out before all else.
    pub offset: [f32; 2],
    /// The playhead's speed, which is 1 for the input as it comes.
    pub speed: f32,
}

/// What plays the foreground of a sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    /// There is a lead, on the oscillator bank.
    Bank,
    /// There is none, and the vocoder moves every peak.
    Peaks,
}

/// The start of an attack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Onset {
    pub position: i64,
}

impl MeasuredFrame {
    pub fn new(spectrum: Spectrum) -> Self {
        let (lead, rest) = (Lead::default(), Rest::new(spectrum));
        Self { position: 0, lead, rest, onset: None, offset: [0.0; 2], speed: 1.0 }
    }

    pub fn player(&self) -> Player {
        if self.lead.presence > 0.5 { Player::Bank } else { Player::Peaks }
    }

    /// Whether the melody is sounding, whoever plays it.
    pub fn has_melody(&self) -> bool {
        self.lead.melody_presence > 0.5 && self.lead.harmonics.is_pitched()
    }

    /// Whether it is sounding on the bank, and so is the foreground.
    pub fn has_lead(&self) -> bool {
        self.player() == Player::Bank && self.lead.is_taken()
    }

    /// A, F, C and W of the foreground.
    pub fn foreground(&self) -> &Sound {
        if self.has_lead() { &self.lead.sound } else { &self.rest.sound }
    }

    /// `F` of the melody, or else of a rest that is one note.
    pub fn note_hz(&self) -> Option<f32> {
        if self.has_melody() {
            return Some(self.lead.sound.frequency_hz);
        }
        (self.player() == Player::Peaks && self.rest.is_one_note).then_some(self.rest.sound.frequency_hz)
    }

    /// That note, read as a melody.
    pub fn melody(&self) -> Option<Melody> {
        if self.has_melody() {
            return self.lead.melody;
        }
        self.rest.chord.single().filter(|_| self.player() == Player::Peaks).map(|(_, note)| note.melody)
    }

    pub fn melody_point(&self) -> MelodyPoint {
        if !self.has_melody() {
            return MelodyPoint::default();
        }
        let Lead { harmonics, sound, .. } = &self.lead;
        let ranks = VOWEL_HZ.map(|hz| (hz / harmonics.frequency_hz) as usize);
        let vowel = harmonics.shape.iter().take(ranks[1].max(2)).skip(ranks[0].max(1));
        MelodyPoint {
            key: Some(key_of_hz(sound.frequency_hz)),
            power: sound.amplitude * sound.amplitude,
            vowel_power: vowel.map(|phasor| phasor.power()).sum(),
        }
    }

    /// The pitch as finely as it was measured, whether or not it is a note's.
    pub fn pitch_hz(&self) -> Option<f32> {
        let Lead { harmonics, pitch, .. } = &self.lead;
        if harmonics.is_pitched() { Some(harmonics.frequency_hz) } else { pitch.map(|pitch| pitch.frequency_hz) }
    }

    /// `A` of the foreground in decibels. A lead that is fading in or out counts in full.
    pub fn level_db(&self) -> f32 {
        let share = if self.has_lead() { self.lead.extraction.share() } else { 1.0 };
        20.0 * libm::log10f(self.foreground().amplitude / share.max(1e-9) + 1e-9)
    }
}

impl Onset {
    /// How much of the sound counts as this attack, so many seconds after it began.
    pub fn share(age_s: f32) -> f32 {
        smoothstep(age_s, -0.003, -0.001) * smoothstep(age_s, 0.035, 0.012)
    }
}
