//! Decides whether the sound is one harmonic source, for the oscillator bank, or anything else.
//!
//! A pitch is taken at its word unless the spectrum objects. Doubt is the recent mean of the objections, in which loud
//! and steady moments count most, and it decides with hysteresis.

use super::evidence::{Evidence, PITCH_HOPS};
use super::notes::Note;
use crate::Source;
use crate::clock::{Clock, Schedule};
use crate::dsp::math::{TINY, fade, lerp};
use crate::model::{Pitch, Player, Spectrum};

/// The memory of the doubt. Shorter lets the verdict flutter; longer is late for a second instrument.
const DOUBT_S: f32 = 0.15;
/// A longer memory, which only keeps the bank out: a moment in which one player stands out does not make a band a solo.
const REPUTE_S: f32 = 0.8;
/// The doubt under which the bank takes a sound, and over which it gives it up.
const WELCOME: f32 = 0.2;
const DISMISSAL: f32 = 0.55;
/// The clarity at which a pitch begins to be doubted, and at which it is no single source's.
const MURKY: (f32, f32) = (0.45, 0.15);
/// The lowest pitches must be this much clearer: many sounds happen to fit harmonics that lie so close.
const LOW_HANDICAP: f32 = 0.2;
/// The clarity at which a pitch begins to earn the bank's trust, and at which it earns in full.
const CLEAR: (f32, f32) = (0.35, 0.7);
/// A pitch that leaps by more than this ratio, again and again within about this time, is going from one player to another.
const LEAP: f32 = 1.8;
const RESTLESS_S: f32 = 0.5;
/// The bank keeps the consonants and breaths between pitched sounds, up to this length. A pitch earns that time so
/// many times as fast as a pause spends it.
const LONGEST_CONSONANT_S: f32 = 0.35;
const EARNING: f32 = 3.0;
/// A verdict reaches back in time. This share of that reach is spent on waiting for objections to a new pitch.
const PATIENCE: f32 = 0.75;
/// How long both players go on after the verdict was last in question: enough for the slower to warm up and fade in.
const CONTEST_S: f32 = 0.12;

#[derive(Default)]
struct FadingMean {
    mean: f32,
    weight: f32,
}

impl FadingMean {
    fn add(&mut self, value: f32, weight: f32, fading: f32) {
        self.weight = self.weight * (1.0 - fading) + weight + TINY;
        self.mean += (value - self.mean) * (weight + TINY) / self.weight;
    }
}

#[derive(Default)]
pub struct Judge {
    hop_s: f32,
    patience_s: f32,
    /// Newest first.
    pitches_hz: [Option<f32>; PITCH_HOPS],
    evidence: Evidence,
    doubt: FadingMean,
    repute: FadingMean,
    is_voice: bool,
    credit_s: f32,
    restlessness: f32,
    settled_s: f32,
}

impl Judge {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        let hop_s = clock.hop_s();
        Self { hop_s, patience_s: PATIENCE * (schedule.settling - 2) as f32 * hop_s, ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self { hop_s: self.hop_s, patience_s: self.patience_s, ..Self::default() };
    }

    pub fn examine(&mut self, spectrum: &Spectrum, note: Option<Note>) {
        self.evidence = Evidence::gather(spectrum, note, &self.pitches_hz);
    }

    /// Who plays this hop, and whether the other must play along.
    pub fn decide(&mut self, pitch: Option<Pitch>, source: Source) -> (Player, bool) {
        let pitch_hz = pitch.map(|pitch| pitch.frequency_hz);
        let last_hz = self.pitches_hz.iter().flatten().next();
        let has_leapt = pitch_hz.zip(last_hz).is_some_and(|(now, last)| (now / last).max(last / now) > LEAP);
        self.restlessness = (self.restlessness * (1.0 - self.hop_s / RESTLESS_S) + 0.7 * f32::from(has_leapt)).min(3.0);
        self.pitches_hz.rotate_right(1);
        self.pitches_hz[0] = pitch_hz;
        let earned = lerp(-1.0, EARNING, pitch.map_or(0.0, |pitch| fade(pitch.clarity, CLEAR.0, CLEAR.1)));
        self.credit_s = (self.credit_s + earned * self.hop_s).clamp(0.0, LONGEST_CONSONANT_S);

        let Evidence { crowd, stiffness, weight, is_drumming, is_pitch_heard } = self.evidence;
        let crowd = crowd.max(match pitch {
            Some(pitch) => fade(pitch.clarity - LOW_HANDICAP * fade(pitch.frequency_hz, 90.0, 55.0), MURKY.0, MURKY.1),
            None => f32::from(is_drumming && self.is_voice),
        });
        let crowd = crowd.max(self.restlessness - 1.0).min(1.0);
        let objection = if source == Source::Solo && pitch_hz.is_some() { stiffness } else { crowd.max(stiffness) };
        self.doubt.add(objection, weight, self.hop_s / DOUBT_S);
        self.repute.add(objection, weight, self.hop_s / REPUTE_S);
        let doubt = match source {
            Source::Ensemble => 1.0,
            _ if self.is_voice => self.doubt.mean,
            _ => self.doubt.mean.max(self.repute.mean),
        };

        let is_welcome = pitch_hz.is_some()
            && is_pitch_heard
            && self.credit_s > EARNING * self.patience_s
            && doubt.max(0.4 * objection) < WELCOME;
        self.is_voice = is_welcome || (self.is_voice && self.credit_s > 0.0 && doubt < DISMISSAL);

        let is_settled = if self.is_voice { doubt < WELCOME } else { doubt > 2.0 * WELCOME };
        self.settled_s = if is_settled { (self.settled_s + self.hop_s).min(CONTEST_S) } else { 0.0 };
        (if self.is_voice { Player::Bank } else { Player::Peaks }, self.settled_s < CONTEST_S)
    }
}
