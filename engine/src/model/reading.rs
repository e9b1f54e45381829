//! What passes to and from the playhead.

use super::{Keys, MAX_PARTS, Onset, Pitch, Player};

/// What happened in the host during a hop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cues {
    pub keys: Keys,
    pub beat: bool,
    pub bar: bool,
    pub note: bool,
    /// The transport started, or leapt.
    pub has_jumped: bool,
}

/// The same, with what each of its keys does on its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Performance {
    pub cues: Cues,
    /// The bend of each part's key, in semitones.
    pub bends: [f32; MAX_PARTS],
    /// Which of the twelve notes from C are sounding, in any octave.
    pub chord: [bool; 12],
    /// The length of a beat, if a tempo has been given.
    pub beat_s: Option<f32>,
}

/// One place on the input's tape.
#[derive(Clone, Copy, Debug)]
pub struct Head {
    pub position: i64,
    pub pitch: Option<Pitch>,
    /// Where in its period the sound is there; none if its harmonics were not followed.
    pub phase: Option<f32>,
}

/// The past instants that make one frame.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The head that counts most.
    pub main: Head,
    /// A head one cycle of the vibrato away, and its share.
    pub other: Option<(Head, f32)>,
    /// The main head's level is out by this gain from that of both.
    pub gain: f32,
    /// Which note this is. It changes when the partials are new ones.
    pub note: u32,
    /// How far the playhead moves in a hop, in hops.
    pub speed: f32,
    pub player: Player,
    /// Whether the vocoder has anything to play there.
    pub is_contested: bool,
    /// The last attack before the main head, and the next.
    pub onsets: [Option<Onset>; 2],
}
