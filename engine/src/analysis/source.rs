//! Decides whether the sound is one harmonic source, for the oscillator bank, or anything else.
//!
//! A pitch is taken at its word unless the spectrum objects. Objections add up to doubt, which decides with hysteresis.

use super::notes::Note;
use crate::Source;
use crate::clock::Clock;
use crate::dsp::math::{TINY, fade};
use crate::model::{Player, Spectrum};

/// Shares of the power in steady partials that are no harmonics of the pitch: from harmless, to a second source.
const FOREIGN_SHARE: (f32, f32) = (0.01, 0.08);
/// A partial must have held for this long to count, or a glide's smear would.
const STEADY_S: f32 = 0.03;
/// A string as stiff as this has its twentieth partial ten cents sharp.
const STIFFNESS: f32 = 3e-5;
/// How long the strongest objection takes to win, and how long it takes to be forgotten.
const DOUBT_RISE_S: f32 = 0.05;
const DOUBT_FALL_S: f32 = 0.3;
/// The bank keeps the consonants and breaths between pitched sounds, up to this length.
const LONGEST_CONSONANT_S: f32 = 0.35;
/// How long both players go on after the verdict was last in question: enough for the slower to warm up and fade in.
const CONTEST_S: f32 = 0.14;
/// The pitches that the long window has seen.
const PITCH_HOPS: usize = 12;

pub struct Judge {
    hop_s: f32,
    pitches_hz: [Option<f32>; PITCH_HOPS],
    /// From 0 to 1: how much speaks against one source, and against its being harmonic.
    crowd: f32,
    stiffness: f32,
    doubt: f32,
    objects: bool,
    unpitched_s: f32,
    settled_s: f32,
}

impl Judge {
    pub fn new(clock: Clock) -> Self {
        Self::at_rest(clock.hop_s())
    }

    fn at_rest(hop_s: f32) -> Self {
        let (pitches_hz, unpitched_s) = ([None; PITCH_HOPS], LONGEST_CONSONANT_S);
        Self { hop_s, pitches_hz, crowd: 0.0, stiffness: 0.0, doubt: 0.0, objects: false, unpitched_s, settled_s: 0.0 }
    }

    pub fn reset(&mut self) {
        *self = Self::at_rest(self.hop_s);
    }

    /// Weighs the evidence of a new spectrum.
    pub fn examine(&mut self, spectrum: &Spectrum, note: Option<Note>) {
        let total = spectrum.power() + TINY;
        let foreign = self.foreign_power(spectrum) / total;
        let is_chord = self.pitches_hz[0].is_some_and(|hz| has_gaps(spectrum, hz, total));
        self.crowd = if is_chord { 1.0 } else { fade(foreign, crate::tune!("F0", FOREIGN_SHARE.0), crate::tune!("F1", FOREIGN_SHARE.1)) };
        // The long window resolves no lower note's partials well enough to move them one by one.
        let is_stiff = |note: Note| {
            note.stiffness > STIFFNESS && note.partial_count >= 8 && note.share > 0.8 && note.frequency_hz > 5.0 * spectrum.bin_hz
        };
        self.stiffness = f32::from(note.is_some_and(is_stiff));
        if crate::tune!("DBG", 0.0) > 0.0 { eprintln!("J {foreign} {} {} {}", u8::from(is_chord), self.stiffness, self.doubt); }
    }

    /// Who plays this hop, and whether the other must play along.
    pub fn decide(&mut self, pitch_hz: Option<f32>, source: Source) -> (Player, bool) {
        self.pitches_hz.rotate_right(1);
        self.pitches_hz[0] = pitch_hz;
        self.unpitched_s = if pitch_hz.is_some() { 0.0 } else { (self.unpitched_s + self.hop_s).min(LONGEST_CONSONANT_S) };

        let objection = match source {
            Source::Auto => self.crowd.max(self.stiffness),
            Source::Solo if pitch_hz.is_some() => self.stiffness,
            Source::Solo => self.crowd,
            Source::Ensemble => 1.0,
        };
        let change = objection / crate::tune!("DR", DOUBT_RISE_S) - (1.0 - objection) / crate::tune!("DFALL", DOUBT_FALL_S);
        self.doubt = (self.doubt + change * self.hop_s).clamp(0.0, 1.0);
        self.objects = source == Source::Ensemble || self.doubt > if self.objects { 0.2 } else { 0.8 };

        let is_voice = !self.objects && self.unpitched_s < LONGEST_CONSONANT_S;
        let is_settled = if self.objects { self.doubt > 0.6 } else { is_voice && self.doubt < 0.1 };
        self.settled_s = if is_settled { (self.settled_s + self.hop_s).min(CONTEST_S) } else { 0.0 };
        (if is_voice { Player::Bank } else { Player::Peaks }, self.settled_s < CONTEST_S)
    }

    /// The power of the steady partials that the pitch does not explain.
    fn foreign_power(&self, spectrum: &Spectrum) -> f32 {
        let latest = self.pitches_hz.iter().flatten().next().copied();
        let same_note = self.pitches_hz.iter().flatten().filter(|&&hz| latest.is_some_and(|now| (hz / now - 1.0).abs() < 0.1));
        let (low, high) = same_note.fold((f32::MAX, 1.0_f32), |(low, high), &hz| (low.min(hz), high.max(hz)));
        let is_harmonic = |hz: f32| {
            let slack = 0.3 * spectrum.bin_hz + crate::tune!("SL", 0.012) * hz;
            ((hz - slack) / high).ceil().max(1.0) * low <= hz + slack
        };
        let steady = spectrum.peaks.iter().filter(|peak| peak.held_s > crate::tune!("SS", STEADY_S) && peak.frequency_hz > 50.0);
        steady.filter(|peak| !is_harmonic(peak.frequency_hz)).map(|peak| peak.power * peak.tonality).sum()
    }
}

/// The notes of a consonant chord are all harmonics of a root below them, but they leave out its prime ranks.
fn has_gaps(spectrum: &Spectrum, pitch_hz: f32, total: f32) -> bool {
    let mut ranks = [0.0; 16];
    for peak in &spectrum.peaks {
        if let Some(power) = ranks.get_mut((peak.frequency_hz / pitch_hz + 0.5) as usize) {
            *power += peak.power;
        }
    }
    let primes: f32 = [5, 7, 11, 13].iter().map(|&rank| ranks[rank]).sum();
    let beside: f32 = [4, 6, 8, 10, 12, 14].iter().map(|&rank| ranks[rank]).sum();
    let neighbours: f32 = ranks[1..].windows(2).map(|pair| (pair[0] * pair[1]).sqrt()).sum();
    ranks[1] < 0.003 * total && (primes < 0.01 * beside || neighbours < 0.01 * total)
}
