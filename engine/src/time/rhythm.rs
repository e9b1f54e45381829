//! Tells a rhythm from a tremolo. Both repeat, but a rhythm is locked to the beat, and must follow the tempo.

use crate::dsp::Cycle;

/// How often a rhythm may come in a beat: as quarter notes, eighths and sixteenths, plain, dotted and in triplets.
const IN_A_BEAT: [f32; 9] = [1.0, 4.0 / 3.0, 1.5, 2.0, 8.0 / 3.0, 3.0, 4.0, 6.0, 8.0];
/// A period is measured to within this, relatively.
const SAME_PERIOD: f32 = 0.02;
/// A swing of pitch this deep is a vibrato, at whatever rate.
const VIBRATO_CENTS: f32 = 10.0;

/// The length of the input's beat in hops, if a tempo is known.
#[derive(Clone, Copy, Default)]
pub struct Beat(pub Option<f32>);

impl Beat {
    pub fn locks(self, cycle: &Cycle) -> bool {
        let is_locked = |beat_hops: f32| {
            IN_A_BEAT.iter().any(|count| (count * cycle.period_hops / beat_hops - 1.0).abs() < SAME_PERIOD)
        };
        cycle.depth_cents < VIBRATO_CENTS && self.0.is_some_and(is_locked)
    }
}
