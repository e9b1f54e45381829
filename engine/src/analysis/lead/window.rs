//! How long a window the harmonics are measured in. A long one keeps a room's or a band's partials out of the lead, but
//! blurs a vibrato. So it grows only when such partials are both heard and strong enough to matter.

use crate::dsp::Clock;
use crate::dsp::math::{approach, smoothstep};

/// Half the window while there are other partials about. It keeps out those more than 40 Hz from a harmonic. A high
/// note's vibrato would blur in so long a window, and its harmonics leave room enough.
const NARROW_REACH_S: f32 = 0.025;
const NARROW_PERIODS: f32 = 7.0;
/// The probability of other partials at which the window begins to grow, and at which it has grown; and how long that takes.
const COMPANY: (f32, f32) = (0.3, 0.7);
const GROWTH_S: f32 = 0.04;
/// The same for the tracker's mean doubt, which is the share of the power that does not repeat. A dry note's own vibrato
/// leaves about the first, 25 dB down.
const DOUBT: (f32, f32) = (0.003, 0.012);
/// That mean spans a cycle of vibrato. A larger doubt than this, as at a consonant, counts as this.
const MEMORY_S: f32 = 0.15;
const MOST_DOUBT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct WindowChoice {
    doubt: f32,
    reach_s: f32,
}

impl WindowChoice {
    /// Takes the next hop's pitch and its doubt, and gives half the window.
    pub fn advance(&mut self, pitch_hz: Option<f32>, doubt: f32, company: f32, clock: Clock, lookahead: usize) -> f32 {
        let hop_s = clock.hop_s();
        if pitch_hz.is_some() {
            self.doubt += (doubt.min(MOST_DOUBT) - self.doubt) * hop_s / MEMORY_S;
        }
        let narrow_s = pitch_hz.map_or(self.reach_s, |hz| (NARROW_PERIODS / hz).min(NARROW_REACH_S));
        let need = smoothstep(company, COMPANY.0, COMPANY.1).min(smoothstep(self.doubt, DOUBT.0, DOUBT.1));
        let wanted_s = narrow_s.min(lookahead as f32 * hop_s) * need;
        self.reach_s = approach(self.reach_s, wanted_s, NARROW_REACH_S * hop_s / GROWTH_S);
        self.reach_s
    }
}
