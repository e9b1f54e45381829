//! Trades A, F, C and W with the sidechain, each as `own^(1-m) · sidechain^m`.
//!
//! What the sidechain last supplied is kept, so that each parameter can ease back to the input's own when it stops.

use super::formants::Envelope;
use crate::dsp::Clock;
use crate::dsp::math::{lerp, toward_zero};
use crate::model::{Bend, MEASURED_RANKS, MeasuredFrame, Melody, Sound, key_of_hz};
use crate::{Setting, Settings};

const CONTROLS: [Setting; 4] =
    [Setting::MorphAmplitude, Setting::MorphFrequency, Setting::MorphColor, Setting::MorphWarping];
/// A sidechain below this supplies nothing.
const SILENT_DB: f32 = -72.0;
/// How long a parameter takes to arrive, and to leave. It leaves slowly enough to bridge a consonant.
const ARRIVAL_S: f32 = 0.02;
const DEPARTURE_S: f32 = 0.3;
/// The most that a quiet input is raised. With more, its hiss would speak.
const MOST_GAIN_DB: f32 = 36.0;
/// The input's level is taken to fall no faster, or the last of a sound that stops short would be raised to a burst.
const FASTEST_FALL_DB_PER_S: f32 = 100.0;
/// The time constant of the sidechain's warping.
const WARPING_S: f32 = 0.04;

pub struct Morph {
    hop_s: f32,
    /// From 0 to 1, how far the sidechain supplies each parameter; and that times its control.
    presence: [f32; 4],
    shares: [f32; 4],
    level_db: f32,
    own_db: f32,
    key: f32,
    own_key: f32,
    melody: Option<Melody>,
    color: Envelope,
    deviations: [f32; MEASURED_RANKS],
}

impl Morph {
    pub fn new(clock: Clock) -> Self {
        Self::at_rest(clock.hop_s())
    }

    fn at_rest(hop_s: f32) -> Self {
        let (presence, shares, deviations) = ([0.0; 4], [0.0; 4], [0.0; MEASURED_RANKS]);
        Self {
            hop_s,
            presence,
            shares,
            level_db: 0.0,
            own_db: f32::MIN,
            key: 0.0,
            own_key: 0.0,
            melody: None,
            color: Envelope::default(),
            deviations,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::at_rest(self.hop_s);
    }

    pub fn is_wanted(settings: &Settings) -> bool {
        CONTROLS.iter().any(|control| settings.is_on(*control))
    }

    /// Takes what the sidechain has to give, and returns the change of pitch and level.
    pub fn advance(&mut self, settings: &Settings, own: &MeasuredFrame, side: Option<&MeasuredFrame>) -> Bend {
        let side = side.filter(|side| side.level_db() > SILENT_DB);
        let (side_hz, own_hz) = (side.and_then(MeasuredFrame::note_hz), own.note_hz());
        if let Some(side) = side {
            self.level_db = side.level_db();
            self.color = Envelope::of(side.foreground());
        }
        self.own_db = own.level_db().max(self.own_db - FASTEST_FALL_DB_PER_S * self.hop_s);
        self.key = side_hz.map_or(self.key, key_of_hz);
        self.melody = side.and_then(MeasuredFrame::melody).or(self.melody);
        self.own_key = own_hz.map_or(self.own_key, key_of_hz);
        if let Some(side) = side.filter(|_| side_hz.is_some()) {
            self.follow_warping(side);
        }

        let supplied = [side.is_some(), side_hz.is_some() && own_hz.is_some(), side.is_some(), side_hz.is_some()];
        for (presence, is_supplied) in self.presence.iter_mut().zip(supplied) {
            *presence = if is_supplied {
                (*presence + self.hop_s / ARRIVAL_S).min(1.0)
            } else {
                toward_zero(*presence, self.hop_s / DEPARTURE_S)
            };
        }
        self.shares = std::array::from_fn(|at| self.presence[at] * settings.get(CONTROLS[at]) / 100.0);
        Bend {
            semitones: self.shares[1] * (self.key - self.own_key),
            db: self.shares[0] * (self.level_db - self.own_db).min(MOST_GAIN_DB),
        }
    }

    /// The melody that the morph makes of the sound's own.
    pub fn melody(&self, own: Melody) -> Melody {
        let Some(side) = self.melody.filter(|_| self.shares[1] > 0.0) else { return own };
        let (centre, rate_hz) =
            (lerp(own.centre, side.centre, self.shares[1]), lerp(own.rate_hz, side.rate_hz, self.shares[1]));
        Melody { note: own.note.wrapping_add(side.note), centre, rate_hz, ..own.towards(side, self.shares[1]) }
    }

    /// Takes a sound, as it was measured, towards the sidechain's color and warping.
    pub fn apply(&self, sound: &mut Sound) {
        sound.color.tint.clear();
        sound.color.loan = self.shares[2];
        if self.shares[2] > 0.0 {
            Envelope::of(sound).tint_towards(&self.color, self.shares[2], &mut sound.color.tint);
        }
        (sound.warping.loan, sound.warping.lent) = (self.shares[3], self.deviations);
    }

    /// The sidechain's color as an amplitude, while it has one.
    pub fn color_at(&self, hz: f32) -> Option<f32> {
        (self.presence[2] > 0.0).then(|| self.presence[2] * self.color.at(hz))
    }

    /// `W` is a function of frequency, so it is drawn through the ranks that the sidechain lacks.
    fn follow_warping(&mut self, side: &MeasuredFrame) {
        let mut wanted = side.foreground().warping.deviations;
        let mut last = 0;
        for rank in 1..MEASURED_RANKS {
            if wanted[rank] != 0.0 {
                (last + 1..rank).for_each(|gap| {
                    wanted[gap] = lerp(wanted[last], wanted[rank], (gap - last) as f32 / (rank - last) as f32)
                });
                last = rank;
            }
        }
        let highest = wanted[last];
        wanted[last..].fill(highest);
        self.deviations
            .iter_mut()
            .zip(wanted)
            .for_each(|(now, wanted)| *now = lerp(*now, wanted, self.hop_s / WARPING_S));
    }
}
