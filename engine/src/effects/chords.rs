//! Follow Chords: the keys that are held, as a chord that does not flicker while the hand moves.

use crate::dsp::Clock;

/// A key that is let go counts for this much longer, unless a new one comes. Fingers lift one by one, and leave a gap before
/// the next chord; with more, the last chord would hang over into a rest.
const LINGER_S: f32 = 0.15;

pub struct ChordFollower {
    hop_s: f32,
    chord: [bool; 12],
    /// For how long some of its keys have been up.
    lifted_s: f32,
}

impl ChordFollower {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), chord: [false; 12], lifted_s: 0.0 }
    }

    pub fn reset(&mut self) {
        (self.chord, self.lifted_s) = ([false; 12], 0.0);
    }

    /// Takes the notes that are `held` in this hop, and gives the chord, if there is one.
    pub fn advance(&mut self, held: [bool; 12]) -> Option<[bool; 12]> {
        let has_new = held.iter().zip(self.chord).any(|(is_held, was_in)| *is_held && !was_in);
        self.lifted_s += self.hop_s;
        if has_new || held == self.chord || self.lifted_s > LINGER_S {
            (self.chord, self.lifted_s) = (held, 0.0);
        }
        self.chord.contains(&true).then_some(self.chord)
    }
}
