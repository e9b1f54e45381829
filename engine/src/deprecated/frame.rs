//! A measured frame and its targets in one structure.

use crate::dsp::Phasor;
use crate::model::{Harmonics, Layers, MAX_PARTS, Onset, Part, Pitch, Player, STAND_IN_HZ, Sound, Spectrum, Wobble};

/// One instant.
#[derive(Clone, Debug)]
#[deprecated(note = "use `FrameView`")]
pub struct Frame {
    /// Where on the input's tape the instant lies.
    pub position: i64,
    /// What plays the foreground.
    pub player: Player,
    /// Whether the other has something to play too.
    pub is_contested: bool,
    /// Whether the playhead has leapt here, so that what sounded before should fade out.
    pub has_jumped: bool,
    /// Whether the frame lies one hop after the last, so that the residual can be played as it is.
    pub is_in_step: bool,
    pub pitch: Option<Pitch>,
    pub wobble: Wobble,
    pub voice: Voice,
    pub ensemble: Ensemble,
    /// The latest attack up to the instant.
    pub onset: Option<Onset>,
    pub layers: Layers,
    pub parts: [Part; MAX_PARTS],
}

/// The lead.
#[derive(Clone, Debug, Default)]
#[deprecated(note = "use `FrameView`")]
pub struct Voice {
    pub sound: Sound,
    /// What was measured. Synthesis takes its phases from here.
    pub harmonics: Harmonics,
}

/// The rest.
#[derive(Clone, Debug)]
#[deprecated(note = "use `FrameView`")]
pub struct Ensemble {
    pub sound: Sound,
    /// `F` as measured, which glides to [`STAND_IN_HZ`] when there are several notes or none.
    pub heard_hz: f32,
    pub is_one_note: bool,
    /// `A` as measured.
    pub level: f32,
    pub spectrum: Spectrum,
    /// Whether the spectrum is this frame's. The long window moves on only every few hops.
    pub is_new: bool,
    /// Whether it lies as far after the last spectrum as it is played.
    pub is_in_step: bool,
    /// If it does not, the bins that the last spectrum would have had if it did.
    pub prelude: Vec<Phasor>,
    /// The latest attack within the window.
    pub onset: Option<Onset>,
}

impl Frame {
    pub fn new(spectrum: Spectrum) -> Self {
        Self {
            position: 0,
            player: Player::Peaks,
            is_contested: true,
            has_jumped: false,
            is_in_step: true,
            pitch: None,
            wobble: Wobble::default(),
            voice: Voice::default(),
            ensemble: Ensemble {
                sound: Sound::default(),
                heard_hz: STAND_IN_HZ,
                is_one_note: false,
                level: 0.0,
                prelude: spectrum.bins.clone(),
                spectrum,
                is_new: false,
                is_in_step: true,
                onset: None,
            },
            onset: None,
            parts: Part::SOLO,
            layers: Layers { partials: 1.0, noise: 1.0, transients: 1.0 },
        }
    }

    /// The pitch as finely as it was measured, before the effects.
    pub fn heard_hz(&self) -> Option<f32> {
        let harmonics = &self.voice.harmonics;
        if harmonics.is_pitched() { Some(harmonics.frequency_hz) } else { self.pitch.map(|pitch| pitch.frequency_hz) }
    }

    /// `A` in decibels, from the measurement that follows it most closely.
    pub fn level_db(&self) -> f32 {
        let amplitude =
            if self.voice.harmonics.is_pitched() { self.voice.sound.amplitude } else { self.ensemble.level };
        20.0 * (amplitude + 1e-9).log10()
    }

    /// Visits the frequency and amplitude of each partial as it was heard.
    pub fn visit_partials(&self, mut visit: impl FnMut(f32, f32)) {
        if self.player == Player::Bank {
            self.voice
                .harmonics
                .partials()
                .for_each(|partial| visit(partial.frequency_hz, partial.phasor.power().sqrt()));
        } else {
            let tonal = self.ensemble.spectrum.peaks.iter().filter(|peak| peak.tonality > 0.5);
            tonal.for_each(|peak| visit(peak.frequency_hz, peak.steady_amplitude));
        }
    }

    /// `F` as heard and as played, if the sound is one note.
    pub fn note_hz(&self) -> Option<(f32, f32)> {
        let (Voice { sound, harmonics }, ensemble) = (&self.voice, &self.ensemble);
        match self.player {
            Player::Bank => harmonics.is_pitched().then_some((harmonics.frequency_hz, sound.frequency_hz)),
            Player::Peaks => ensemble.is_one_note.then_some((ensemble.heard_hz, ensemble.sound.frequency_hz)),
        }
    }

    /// The description that follows the sound most closely.
    pub fn closest_sound(&self) -> &Sound {
        if self.player == Player::Bank && self.voice.harmonics.is_pitched() {
            &self.voice.sound
        } else {
            &self.ensemble.sound
        }
    }

    /// How loud all parts are together.
    pub fn parts_gain(&self) -> f32 {
        self.parts.iter().map(|part| part.gain * part.gain).sum::<f32>().sqrt()
    }

    pub fn needs(&self, player: Player) -> bool {
        self.player == player || self.is_contested
    }
}

impl Voice {
    /// Reads A, F, C and W from the harmonics.
    pub fn describe(&mut self) {
        self.harmonics.describe(&mut self.sound);
    }
}
