//! From the network's probabilities and Source to two decisions: whether there is a melody, and whether the bank plays it.
//! A wrong second one changes who moves a partial, and never whether it moves.

use crate::analysis::network::Verdicts;
use crate::dsp::math::approach;
use crate::parameters::Source;

/// The probability over which each decision is taken, and under which it is taken back. The bank's lie further apart,
/// since every handover moves the partials from one player to the other.
const MELODY: (f32, f32) = (0.5, 0.25);
const BANK: (f32, f32) = (0.6, 0.2);
/// On Source Solo, a lead lasts through this long without a pitch: any consonant or breath.
const LONGEST_CONSONANT_S: f32 = 0.35;
/// How long a presence takes to come, and to go.
const PRESENCE_S: f32 = 0.025;

#[derive(Clone, Copy, Default)]
pub struct Decision {
    pub is_melody: bool,
    pub is_bank: bool,
    /// The same from 0 to 1, without a step.
    pub melody_presence: f32,
    pub presence: f32,
    /// For how much longer Solo's lead lasts without a pitch.
    solo_s: f32,
}

impl Decision {
    /// Takes the next hop. Neither begins without a pitch, and both last through consonants and pauses.
    pub fn advance(&mut self, verdicts: Verdicts, has_pitch: bool, source: Source, hop_s: f32) {
        let holds = |held: bool, probability: f32, (taking, leaving): (f32, f32)| {
            if held { probability > leaving } else { has_pitch && probability > taking }
        };
        self.solo_s = if has_pitch { LONGEST_CONSONANT_S } else { (self.solo_s - hop_s).max(0.0) };
        let is_forced = source == Source::Solo && self.solo_s > 0.0;
        let decide = |is_heard: bool| source != Source::Ensemble && (is_heard || is_forced);
        self.is_melody = decide(holds(self.is_melody, verdicts.melody, MELODY));
        self.is_bank = decide(holds(self.is_bank, verdicts.bank, BANK) && (self.is_bank || self.is_melody));
        let step = hop_s / PRESENCE_S;
        self.presence = approach(self.presence, f32::from(self.is_bank), step);
        self.melody_presence = approach(self.melody_presence, f32::from(self.is_melody || self.is_bank), step);
    }
}
