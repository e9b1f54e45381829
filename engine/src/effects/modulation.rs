//! Vibrato and tremolo: one note's own, scaled and retimed, and the LFO's.

use super::tremolo::Tremolo;
use crate::dsp::math::{lerp, toward_zero, turn, wrap};
use crate::dsp::{Clock, TrackPoint};
use crate::model::{Bend, Melody, USUAL_VIBRATO_HZ, Wobble};
use crate::{Setting, Settings};

/// The time constant of the depth that is shown.
const DEPTH_S: f32 = 0.1;

pub struct Modulation {
    hop_s: f32,
    tremolo: Tremolo,
    /// How many cycles the new modulation is ahead of the note's own.
    gained: f32,
    depth_cents: f32,
}

impl Modulation {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), tremolo: Tremolo::new(clock), gained: 0.0, depth_cents: 0.0 }
    }

    pub fn reset(&mut self) {
        self.tremolo.reset();
        (self.gained, self.depth_cents) = (0.0, 0.0);
    }

    /// Starts in the note's own phase, as a bounce from here does.
    pub fn rewind(&mut self) {
        self.gained = 0.0;
    }

    pub fn is_wanted(settings: &Settings) -> bool {
        [Setting::Vibrato, Setting::Tremolo, Setting::VibratoRate].iter().any(|control| settings.get(*control) != 100.0)
    }

    /// Takes the note's next hop, and gives what to add to it.
    pub fn advance(&mut self, settings: &Settings, point: TrackPoint, melody: Option<Melody>) -> Bend {
        let likely_hz = melody.map_or(USUAL_VIBRATO_HZ, |melody| melody.rate_hz);
        self.tremolo.hear(point, likely_hz);
        let melody = melody.unwrap_or_default();
        self.depth_cents =
            lerp(self.depth_cents, 100.0 * melody.vibrato.norm_sqr().sqrt() + 1e-6, self.hop_s / DEPTH_S);

        let (cycles, speed) =
            (self.tremolo.rate_hz().unwrap_or(likely_hz) * self.hop_s, settings.get(Setting::VibratoRate) / 100.0);
        self.gained = if speed == 1.0 {
            toward_zero(self.gained, 0.5 * cycles)
        } else {
            wrap(self.gained + (speed - 1.0) * cycles)
        };
        let db =
            settings.get(Setting::Tremolo) / 100.0 * self.tremolo.db_after(self.gained) - self.tremolo.db_after(0.0);
        let semitones = settings.get(Setting::Vibrato) / 100.0 * melody.vibrato_after(self.gained) - melody.vibrato.re;
        Bend { semitones, db: db.clamp(-40.0, 18.0) }
    }

    pub fn wobble(&self) -> Wobble {
        let found = |rate_hz: f32| Wobble { rate_hz, depth_cents: self.depth_cents, depth_db: self.tremolo.depth_db() };
        self.tremolo.rate_hz().map_or(Wobble::default(), found)
    }
}

/// Moves the LFO's phase on by a hop, and gives what it adds.
pub fn lfo(settings: &Settings, hop_s: f32, phase: &mut f32) -> Bend {
    *phase = wrap(*phase + settings.get(Setting::LfoRate) * hop_s);
    let sine = turn(*phase).im;
    Bend { semitones: sine * settings.get(Setting::LfoPitch) / 100.0, db: sine * settings.get(Setting::LfoLevel) }
}
