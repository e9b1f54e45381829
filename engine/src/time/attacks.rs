//! Lets attacks pass at their own speed, so that each comes once, sharp, and at its stretched time. The sound around
//! them makes up the difference.

use super::Capture;
use crate::dsp::Clock;
use crate::dsp::math::{lerp, smoothstep};
use crate::model::{Onset, Schedule};

/// The hops before and after an attack in which the short window holds it.
const SHORT_REACH: (f32, f32) = (2.0, 6.0);
/// The long window holds it for all its length, and each piece that is played at another speed has a copy of it at
/// another time. Copies closer than the first of these are heard as one, and further than the second as echoes. Only
/// then must the whole window pass at its own speed; otherwise a few hops after the attack do.
const FUSION_S: (f32, f32) = (0.008, 0.028);
/// Nor does it cost anything to let it pass when the copies would lie closer than these: a mild stretch has no smear at all.
const FREE_S: (f32, f32) = (0.001, 0.002);
const LEAST_AFTER: f32 = 4.0;
/// The playhead is back on its even course so many times further from the attack. More drags the sound around it out
/// of time.
const RECOVERY: f64 = 1.05;
/// The share of the gap between two attacks that each may take.
const MOST_OF_GAP: f64 = 0.4;

/// Where the playhead reads when its even course, at `speed`, has reached `position`.
pub fn around_attacks(position: f64, speed: f64, capture: &Capture, clock: Clock, schedule: &Schedule) -> f64 {
    let framing = schedule.ensemble;
    // The windows that have weight at an attack lie within a sixth of their length from it.
    let spread_s = (framing.read.0 + framing.read.1) as f32 / 6.0 * clock.hop_s() * (1.0 / (speed as f32 + 1e-6) - 1.0);
    let mildness = smoothstep(spread_s, FUSION_S.1, FUSION_S.0) * smoothstep(spread_s.abs(), FREE_S.0, FREE_S.1);
    let long_reach = (
        lerp(framing.read.1 as f32 + 0.5, framing.write.1 as f32 + 2.0, mildness),
        lerp(framing.read.0 as f32 + 0.5, LEAST_AFTER, mildness),
    );
    let scale = speed.max(1.0);
    let horizon = (2.0 * RECOVERY * scale * clock.samples(16) as f64) as i64;
    let [last, next] = capture.onsets_around(position.floor() as i64, horizon);
    let gap = last.zip(next).map_or(f64::MAX, |(last, next)| (next.position - last.position) as f64);

    let offset = |onset: Option<Onset>, is_past: bool| {
        let Some(onset) = onset else { return 0.0 };
        // The vocoder plays on for a while after it has ceased to be needed.
        let mut around = (-(schedule.overlap_hops() as i64)..=4).step_by(2);
        let reach = if around.any(|hops| capture.near(onset.position + hops * clock.samples(1)).is_contested) {
            long_reach
        } else {
            SHORT_REACH
        };
        let reach = (f64::from(if is_past { reach.1 } else { reach.0 }) * clock.hop_samples as f64)
            .min(MOST_OF_GAP * gap / scale);
        let (distance, end) = ((position - onset.position as f64).abs(), (RECOVERY * scale * reach).min(0.5 * gap));
        let share = (distance / (reach * speed + 1e-9)).min((end - distance) / (end - reach * speed)).max(0.0);
        share * reach * (1.0 - speed)
    };
    position + offset(last, true) - offset(next, false)
}
