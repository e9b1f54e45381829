//! The network's features as a table, so that training hears exactly what the engine does.

use super::features::{Features, OF_CANDIDATE, OF_SOUND};
use crate::analysis::offset::OffsetFilter;
use crate::analysis::pitch::{MOST_CANDIDATES, PitchTracker};
use crate::dsp::{Clock, FloatMode, silent_block};
use crate::model::Schedule;
use crate::parameters::Settings;

/// A row for each step of a mono sound: the sample that the candidates belong to, the sound's features, and for each
/// candidate its pitch as a base-2 logarithm and its features. A candidate that is missing is all zeros.
pub fn feature_table(sound: &[f32], rate_hz: f32, settings: &Settings) -> Vec<f32> {
    let (_mode, clock, schedule) = (FloatMode::enter(), Clock::new(rate_hz), Schedule::of_timing(settings.timing()));
    let (mut offset, mut tracker) = (OffsetFilter::new(clock, 0), PitchTracker::new(clock, &schedule));
    let (mut features, mut hop, mut table) =
        (Features::new(clock, &tracker), silent_block(clock.hop_samples), Vec::new());
    for (samples, hops) in sound.chunks_exact(clock.hop_samples).zip(1..) {
        hop[0].copy_from_slice(samples);
        offset.remove(&mut hop);
        tracker.find_candidates(&hop, 0);
        if features.hear(&hop, 0, &tracker) {
            let end = table.len() + 1 + OF_SOUND + MOST_CANDIDATES * (1 + OF_CANDIDATE);
            // The correlation's shortest window keeps it at least three hops back.
            table.push((clock.samples(hops) - clock.samples(tracker.lookahead.max(3))) as f32);
            table.extend(features.sound);
            for (octave, candidate) in features.octaves.iter().zip(features.candidates) {
                table.push(*octave);
                table.extend(candidate);
            }
            table.resize(end, 0.0);
        }
    }
    table
}
