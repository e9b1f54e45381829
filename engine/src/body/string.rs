//! The modes of a stiff, damped string.

use crate::{Setting, Settings};

/// The natural logarithm of 60 dB.
pub const NEPERS_60_DB: f32 = 6.9078;
/// How much faster than the first the tenth mode dies at full Damping, in nepers a second.
const FULL_DAMPING: f32 = 60.0;
/// The tenth mode's loss in one period only nears this. A filter that lost more would put the modes out of tune.
const MOST_LOSS: f32 = 0.3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Modes {
    /// Of the first mode, with the time that it takes to fall by 60 dB.
    pub frequency_hz: f32,
    pub decay_s: f32,
    /// From 0 to 1.
    pub damping: f32,
    /// `B`.
    pub stiffness: f32,
}

impl Modes {
    pub fn of(settings: &Settings) -> Self {
        Self {
            frequency_hz: settings.get(Setting::BodyPitch),
            decay_s: settings.get(Setting::BodyDecay),
            damping: settings.get(Setting::BodyDamping) / 100.0,
            stiffness: settings.get(Setting::BodyStiffness),
        }
    }

    /// Settings that ring with these modes.
    pub fn apply_to(self, settings: Settings) -> Settings {
        let mix = if settings.is_on(Setting::Body) { settings.get(Setting::Body) } else { 100.0 };
        settings
            .with(Setting::Body, mix)
            .with(Setting::BodyPitch, self.frequency_hz)
            .with(Setting::BodyDecay, self.decay_s)
            .with(Setting::BodyDamping, 100.0 * self.damping)
            .with(Setting::BodyStiffness, self.stiffness)
    }

    /// `p·f·sqrt((1 + B·p²) / (1 + B))`.
    pub fn mode_hz(self, rank: f32) -> f32 {
        rank * self.frequency_hz * ((1.0 + self.stiffness * rank * rank) / (1.0 + self.stiffness)).sqrt()
    }

    /// The nepers that Damping takes from the tenth mode in one period.
    pub(super) fn treble_loss(self) -> f32 {
        let wanted = self.damping * self.damping * FULL_DAMPING / self.frequency_hz;
        MOST_LOSS * wanted / (MOST_LOSS + wanted)
    }

    /// The damping at which the tenth mode dies so many nepers a second faster.
    pub(super) fn damping_for(frequency_hz: f32, rate: f32) -> f32 {
        let loss = (rate / frequency_hz).clamp(0.0, 0.99 * MOST_LOSS);
        (MOST_LOSS * loss / (MOST_LOSS - loss) * frequency_hz / FULL_DAMPING).sqrt().min(1.0)
    }
}
