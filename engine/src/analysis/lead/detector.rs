//! Decides whether the pitch is that of one source that stands out. A wrong decision changes who moves a partial, and
//! never whether it moves.
//!
//! A pitch is taken at its word unless there are objections. Doubt is their recent mean, in which loud and steady
//! moments count most, and it decides with hysteresis.

use super::evidence::Evidence;
use super::objection::{Objection, Objector};
use crate::analysis::rest::notes::Note;
use crate::dsp::Clock;
use crate::dsp::math::{TINY, approach, lerp, smoothstep};
use crate::model::{MeasuredFrame, Pitch, Schedule};
use crate::parameters::Source;

/// The memory of the doubt. Shorter lets the verdict flutter; longer is late for a second instrument.
const DOUBT_S: f32 = 0.15;
/// A longer memory, which only keeps a lead from being taken: a moment in which one player stands out of a band is none.
const LONG_DOUBT_S: f32 = 0.8;
/// The doubt under which a lead is taken, and over which it is given up.
const TAKING: f32 = 0.2;
const LEAVING: f32 = 0.55;
/// A string's stiffness does not pass as other objections do, so it weighs this much more.
const STIFFNESS_WEIGHT: f32 = 8.0;
/// The clarity at which a pitch begins to count towards a lead, and at which it counts in full.
const CLEAR: (f32, f32) = (0.35, 0.7);
/// A lead lasts through the consonants and breaths between pitched sounds, up to this length. A pitch earns that time so
/// many times as fast as a pause spends it.
const LONGEST_CONSONANT_S: f32 = 0.35;
const EARNING: f32 = 3.0;
/// A sound that starts with a blow may be a chord or a piano's note, and the spectrum takes this long to say so.
const PATIENCE_S: f32 = 0.1;
/// Neither is still swelling this long after its start, or ever as clear as this.
const SWELL_S: f32 = 0.035;
const PURE: f32 = 0.995;
/// How long the lead's presence takes to come, and to go.
const PRESENCE_S: f32 = 0.025;
/// After a lead, what has under this share of its power is a pause in it. The memory of that power falls by 6 dB a second.
const PAUSE: f32 = 0.1;
const FORGETTING_S: f32 = 0.72;
/// Other sources count for no more than this share of the power, so that they are forgotten as soon whatever their level.
const MOST_FOREIGN: f32 = 3e-3;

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

pub struct LeadDetector {
    hop_s: f32,
    swell_wait_s: f32,
    objector: Objector,
    state: State,
}

#[derive(Default)]
struct State {
    doubt: FadingMean,
    long_doubt: FadingMean,
    foreign_share: f32,
    is_lead: bool,
    /// For how much longer the lead lasts without a pitch.
    credit_s: f32,
    lead_power: f32,
    presence: f32,
}

impl LeadDetector {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        let (hop_s, state) = (clock.hop_s(), State::default());
        let swell_wait_s = (SWELL_S - schedule.lead_lookahead() as f32 * hop_s).max(0.0);
        Self { hop_s, swell_wait_s, objector: Objector::new(hop_s, schedule.lead_advance()), state }
    }

    pub fn reset(&mut self) {
        self.objector.reset();
        self.state = State::default();
    }

    /// Whether a pitch is to be taken as the lead's.
    pub fn is_lead(&self) -> bool {
        self.state.is_lead
    }

    /// From 0 to 1, how far the track has a lead.
    pub fn presence(&self) -> f32 {
        self.state.presence
    }

    /// The recent share of the power in other sources' partials. Beside speech there is no telling.
    pub fn foreign_share(&self) -> f32 {
        self.state.foreign_share * self.objector.steadiness()
    }

    /// Takes a frame's new spectrum, whose leading note is `note`.
    pub fn weigh(&mut self, frame: &MeasuredFrame, note: Option<Note>) {
        self.objector.weigh(frame, note);
        self.state.lead_power = self.state.lead_power.max(frame.lead.sound.amplitude.powi(2));
    }

    /// Takes the next hop's pitch. `is_swelling` says that the sound is still growing after it.
    pub fn decide(&mut self, pitch: Option<Pitch>, is_swelling: bool, source: Source) {
        let objection = self.objector.object(pitch, self.state.is_lead);
        self.remember(pitch, objection, source);
        let is_lead = match source {
            Source::Ensemble => false,
            Source::Solo => true,
            Source::Auto if objection.is_root => false,
            Source::Auto if self.state.is_lead => self.state.doubt.mean < LEAVING,
            Source::Auto => pitch.is_some_and(|pitch| self.may_start(objection, is_swelling || pitch.clarity > PURE)),
        };
        let state = &mut self.state;
        state.is_lead = is_lead && state.credit_s > 0.0;
        let is_pause = state.presence > 0.0 && self.objector.evidence.power < PAUSE * state.lead_power;
        let is_present = state.is_lead || (is_pause && source != Source::Ensemble);
        state.presence = approach(state.presence, f32::from(is_present), self.hop_s / PRESENCE_S);
    }

    fn remember(&mut self, pitch: Option<Pitch>, objection: Objection, source: Source) {
        let (state, Evidence { weight, lasting_share, is_stiff_string, .. }) =
            (&mut self.state, self.objector.evidence);
        let weight = if is_stiff_string { STIFFNESS_WEIGHT * weight } else { weight };
        state.doubt.add(objection.strength, weight, self.hop_s / DOUBT_S);
        state.long_doubt.add(objection.strength, weight, self.hop_s / LONG_DOUBT_S);
        state.lead_power = lerp(state.lead_power, TINY, self.hop_s / FORGETTING_S);
        if pitch.is_some() {
            let fallen = lerp(state.foreign_share, TINY, self.hop_s / DOUBT_S);
            state.foreign_share = fallen.max(lasting_share.min(MOST_FOREIGN));
        }
        let clearness =
            |pitch: Pitch| if source == Source::Solo { 1.0 } else { smoothstep(pitch.clarity, CLEAR.0, CLEAR.1) };
        let earned = lerp(-1.0, EARNING, pitch.map_or(0.0, clearness));
        state.credit_s = (state.credit_s + earned * self.hop_s).clamp(0.0, LONGEST_CONSONANT_S);
    }

    fn may_start(&self, objection: Objection, is_voice_like: bool) -> bool {
        let State { doubt, long_doubt, presence, credit_s, .. } = &self.state;
        // The last note of a chord to die is no new lead.
        let is_dying = self.objector.decay() < 0.5 && long_doubt.mean > 0.1 * TAKING;
        let is_due = *presence > 0.0
            || (is_voice_like && *credit_s >= EARNING * self.swell_wait_s)
            || (*credit_s > EARNING * PATIENCE_S && !is_dying);
        let is_doubted = doubt.mean.max(long_doubt.mean).max(0.4 * objection.strength) >= TAKING;
        is_due && !is_doubted && !objection.is_rough && !self.objector.evidence.is_pitch_unheard
    }
}
