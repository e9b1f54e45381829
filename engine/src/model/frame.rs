//! All that is known of one instant. Analysis fills it, effects change it, and synthesis plays it.

use super::{Harmonics, STAND_IN_HZ, Sound, Spectrum};
use crate::dsp::math::fade;

/// The same instant, heard in two ways.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Where on the input's tape the instant lies.
    pub position: i64,
    /// Which way explains the sound better.
    pub player: Player,
    /// Whether the other player should play along unheard, so that it is ready to take over.
    pub is_contested: bool,
    pub voice: Voice,
    pub ensemble: Ensemble,
    /// The latest attack up to the instant.
    pub onset: Option<Onset>,
    pub layers: Layers,
}

/// Who plays the sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    /// The oscillator bank plays the [`Voice`], and its residual is added.
    Bank,
    /// The [`Ensemble`] is moved peak by peak.
    Peaks,
}

/// The sound as one harmonic source.
#[derive(Clone, Debug, Default)]
pub struct Voice {
    pub sound: Sound,
    /// What was measured. Synthesis takes its phases from here.
    pub harmonics: Harmonics,
}

/// The sound as any number of peaks.
#[derive(Clone, Debug)]
pub struct Ensemble {
    pub sound: Sound,
    /// `F` as measured, which glides to [`STAND_IN_HZ`] when there are several notes or none.
    pub heard_hz: f32,
    pub spectrum: Spectrum,
    /// Whether the spectrum is this frame's. The long window moves on only every few hops.
    pub is_new: bool,
    /// The latest attack within the window.
    pub onset: Option<Onset>,
}

/// The start of an attack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Onset {
    pub position: i64,
}

/// The gains of the three layers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layers {
    pub partials: f32,
    pub noise: f32,
    pub transients: f32,
}

impl Frame {
    pub fn new(spectrum: Spectrum) -> Self {
        Self {
            position: 0,
            player: Player::Peaks,
            is_contested: true,
            voice: Voice::default(),
            ensemble: Ensemble { sound: Sound::default(), heard_hz: STAND_IN_HZ, spectrum, is_new: false, onset: None },
            onset: None,
            layers: Layers { partials: 1.0, noise: 1.0, transients: 1.0 },
        }
    }

    pub fn needs(&self, player: Player) -> bool {
        self.player == player || self.is_contested
    }
}

impl Voice {
    /// Reads A, F, C and W from the harmonics.
    pub fn describe(&mut self) {
        let Self { sound, harmonics } = self;
        sound.amplitude = harmonics.shape.iter().map(|phasor| phasor.power()).sum::<f32>().sqrt();
        sound.frequency_hz = harmonics.frequency_hz;
        sound.color.measure(harmonics.frequency_hz, harmonics.shape.iter().map(|phasor| phasor.power()));
    }
}

impl Onset {
    /// How much of the sound counts as this attack, so many seconds after it began.
    pub fn share(age_s: f32) -> f32 {
        fade(age_s, -0.003, -0.001) * fade(age_s, 0.035, 0.012)
    }
}
