//! How each mode spends its latency.

use crate::dsp::Framing;
use crate::parameters::{Mode, Timing};

/// Down to this speed, the short window plays the treble of a stretch. Slower, noise has to be made afresh.
pub(crate) const SLOWEST_SHORT_WINDOW: f32 = 0.58;

/// Where the windows lie around a frame's instant, in hops.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// How far the input is known beyond the frame.
    pub lookahead: usize,
    /// How far behind the frame the output is final.
    pub settling: usize,
    /// How far beyond the lead its pitch is measured, so that a doubtful instant is judged by what follows it.
    pub pitch_foresight: usize,
    /// The long window, which resolves the partials of the rest.
    pub ensemble: Framing,
    /// The short window, for noise. It ends at the frame.
    pub residual: Framing,
}

impl Schedule {
    pub const fn of(mode: Mode) -> Self {
        match mode {
            Mode::Studio => Self {
                lookahead: 23,
                settling: 10,
                pitch_foresight: 6,
                ensemble: Framing { delay: 0, size: 32, read: (14, 14), write: (9, 9), step: 4 },
                residual: Framing { delay: 2, size: 4, read: (2, 2), write: (2, 2), step: 1 },
            },
            // Lopsided windows reach as far back as in Studio, but only the middle of each is played.
            Mode::Live => Self {
                lookahead: 6,
                settling: 2,
                pitch_foresight: 0,
                ensemble: Framing { delay: 0, size: 32, read: (24, 6), write: (2, 2), step: 2 },
                residual: Framing { delay: 1, size: 4, read: (3, 1), write: (1, 1), step: 1 },
            },
        }
    }

    pub(crate) fn of_timing(timing: Timing) -> Self {
        match timing {
            Timing::Studio => Self::of(Mode::Studio),
            Timing::Live => Self::of(Mode::Live),
            // The windows lie in the past. Only a hop of each is played, so the long one is taken at every hop.
            Timing::Monitor => Self {
                lookahead: 2,
                settling: 1,
                pitch_foresight: 0,
                ensemble: Framing { delay: 0, size: 32, read: (28, 2), write: (1, 1), step: 1 },
                residual: Framing { delay: 0, size: 4, read: (3, 1), write: (1, 1), step: 1 },
            },
        }
    }

    /// The vocoder's short window, of 46 ms. It is played as often as the long one, and lopsided where that is.
    pub(crate) fn treble(&self) -> Framing {
        let (after, write) = (self.lookahead.min(8), self.ensemble.write.0.min(5));
        Framing { delay: 0, size: 24, read: (16 - after, after), write: (write, write), step: self.ensemble.step }
    }

    pub const fn latency(&self) -> usize {
        self.lookahead + self.settling
    }

    /// How far ahead of the frame the lead is taken out: as far as the vocoder plays, so that what it plays is final.
    pub(crate) const fn lead_advance(&self) -> usize {
        self.ensemble.write.1
    }

    /// How far the pitch is known beyond the frame.
    pub(crate) const fn melody_foresight(&self) -> usize {
        self.lead_advance() + self.pitch_foresight
    }

    /// How far the input is known beyond the lead.
    pub(crate) const fn lead_lookahead(&self) -> usize {
        self.lookahead.saturating_sub(self.lead_advance())
    }

    /// For how long the vocoder and the noise player both run when one takes over from the other.
    pub(crate) const fn overlap_hops(&self) -> usize {
        self.ensemble.write.0 + self.ensemble.write.1 + self.ensemble.step
    }
}
