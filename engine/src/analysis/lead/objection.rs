//! What speaks against a pitch's being a lead's: other sources that are as loud, a chord's root, a stiff string.

use super::evidence::{Evidence, PITCH_HOPS};
use crate::analysis::rest::notes::Note;
use crate::dsp::math::{TINY, lerp, smoothstep};
use crate::model::{MeasuredFrame, Pitch};

/// Shares of the power in other sources' partials, from an accompaniment to an equal. A string that rings on with a
/// still pitch is seldom alone, and the vocoder plays it as well as the bank, so against it far less counts.
const CROWD: (f32, f32) = (0.07, 0.14);
const RINGING_CROWD: (f32, f32) = (0.004, 0.02);
/// The share by which a pitch changes in a second: under which it is still, and over which it is a singer's.
const STILL: (f32, f32) = (0.06, 0.12);
/// The same for a vibrato, and for speech. A leap counts as no more than the last.
const SPOKEN: (f32, f32, f32) = (0.55, 0.8, 1.0);
const MOTION_S: f32 = 0.3;
/// The memory of the sound's highest power.
const HEIGHT_S: f32 = 0.8;
/// The clarity at which a pitch begins to be doubted, and at which it is no single source's.
const UNCLEAR: (f32, f32) = (0.45, 0.15);
/// The lowest pitches must be this much clearer: many sounds happen to fit harmonics that lie so close.
const LOW_HANDICAP: f32 = 0.2;
/// A pitch that leaps by more than this ratio, again and again within about this time, is going from one source to another.
const LEAP: f32 = 1.8;
const LEAPS_S: f32 = 0.5;
/// A melody seldom falls by more than a tenth without a break. The root that a note shares with its own echo lies a twelfth
/// or more under it, and lasts for about as long as the echo.
const FALL: f32 = 2.7;
const ECHO_S: f32 = 0.3;

#[derive(Clone, Copy)]
pub struct Objection {
    /// From 0 to 1.
    pub strength: f32,
    /// Whether the pitch is too unclear to start a lead, though it may go on with one.
    pub is_rough: bool,
    /// Whether it has just fallen from a lead's note to a root far below. No lead goes on with that.
    pub is_root: bool,
}

#[derive(Default)]
pub struct Objector {
    hop_s: f32,
    /// How many hops the pitch is ahead of the spectrum.
    advance: usize,
    /// Newest first.
    pitches_hz: [Option<f32>; 2 * PITCH_HOPS],
    pub evidence: Evidence,
    /// A fading count of the pitch's leaps, and the recent mean of how fast it moves.
    leaps: f32,
    motion: f32,
    height: f32,
    /// The note that the pitch has fallen from, and for how much longer that counts.
    fall: (f32, f32),
}

impl Objector {
    pub fn new(hop_s: f32, advance: usize) -> Self {
        Self { hop_s, advance, ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.hop_s, self.advance);
    }

    /// The power against its recent height.
    pub fn decay(&self) -> f32 {
        self.evidence.power / (self.height + TINY)
    }

    /// From 0 for speech to 1 for a pitch that moves no faster than in a vibrato.
    pub fn steadiness(&self) -> f32 {
        smoothstep(self.motion, SPOKEN.1, SPOKEN.0)
    }

    /// Takes a frame's new spectrum, whose leading note is `note`.
    pub fn weigh(&mut self, frame: &MeasuredFrame, note: Option<Note>) {
        let newest = self.advance.saturating_sub(PITCH_HOPS / 2).min(PITCH_HOPS);
        self.evidence = Evidence::gather(frame, note, &self.pitches_hz[newest..newest + PITCH_HOPS]);
    }

    /// Takes the next hop's pitch.
    pub fn object(&mut self, pitch: Option<Pitch>, is_lead: bool) -> Objection {
        self.follow(pitch, is_lead);
        let Evidence { foreign_share, is_chord, is_stiff_string, is_drumming, .. } = self.evidence;
        let ringing = smoothstep(self.motion, STILL.1, STILL.0) * smoothstep(self.decay(), 0.9, 0.7);
        let crowd =
            smoothstep(foreign_share, lerp(CROWD.0, RINGING_CROWD.0, ringing), lerp(CROWD.1, RINGING_CROWD.1, ringing));
        let unclear = pitch.map_or(f32::from(is_drumming && is_lead), |pitch| {
            smoothstep(pitch.clarity - LOW_HANDICAP * smoothstep(pitch.frequency_hz, 90.0, 55.0), UNCLEAR.0, UNCLEAR.1)
        });
        // An unclear pitch that leaps about is a mix's only if there are other partials. Otherwise it is a rough voice's.
        let roughness = unclear.max(self.leaps - 1.0).min(1.0);
        let mixed = roughness * smoothstep(foreign_share, RINGING_CROWD.0, RINGING_CROWD.1);
        Objection {
            strength: crowd.max(mixed).max(f32::from(is_stiff_string || is_chord)),
            is_rough: roughness > 0.5,
            is_root: self.fall.1 > 0.0 && pitch.is_some_and(|pitch| FALL * pitch.frequency_hz < self.fall.0),
        }
    }

    fn follow(&mut self, pitch: Option<Pitch>, is_lead: bool) {
        let pitch_hz = pitch.map(|pitch| pitch.frequency_hz);
        let last_hz = self.pitches_hz[..PITCH_HOPS].iter().flatten().next();
        let has_leapt = pitch_hz.zip(last_hz).is_some_and(|(now, last)| (now / last).max(last / now) > LEAP);
        self.leaps = (self.leaps * (1.0 - self.hop_s / LEAPS_S) + 0.7 * f32::from(has_leapt)).min(3.0) + TINY;
        let is_sung = is_lead && self.steadiness() > 0.5;
        let highest_hz = self.pitches_hz[..PITCH_HOPS].iter().flatten().copied().reduce(f32::max);
        let fallen_from = highest_hz.filter(|hz| is_sung && pitch_hz.is_some_and(|now| FALL * now < *hz));
        self.fall = fallen_from.map_or((self.fall.0, (self.fall.1 - self.hop_s).max(0.0)), |hz| (hz, ECHO_S));
        self.pitches_hz.rotate_right(1);
        self.pitches_hz[0] = pitch_hz;
        let motion = pitch.map_or(self.motion, |pitch| pitch.glide.abs().min(SPOKEN.2));
        self.motion = lerp(self.motion, motion, self.hop_s / MOTION_S) + TINY;
        self.height = lerp(self.height, self.evidence.power, self.hop_s / HEIGHT_S).max(self.evidence.power) + TINY;
    }
}
