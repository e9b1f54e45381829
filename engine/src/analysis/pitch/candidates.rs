//! The likely periods of one hop: the best few maxima of the correlation.

use crate::dsp::math::{cosine_top, rough_log2, top_offset};
use crate::dsp::period::LOWEST_HZ;

pub const MOST_CANDIDATES: usize = 10;
const HIGHEST_HZ: f32 = 2100.0;
/// A lower maximum is chance. A singer over a band still has more.
const LEAST_HEIGHT: f32 = 0.1;
/// Every multiple of a period repeats as well as the period, so each octave down costs this much a hop. More, and a
/// weak fundamental is heard an octave high.
const OCTAVE_COST: f32 = 0.05;
/// Keeps the root of a tiny doubt from telling two perfect periods apart by their rounding.
const DOUBT_FLOOR: f32 = 0.01;

#[derive(Clone, Copy, Default)]
pub struct Candidate {
    pub frequency_hz: f32,
    pub octave: f32,
    /// The period, in decimated samples.
    pub lag: f32,
    pub height: f32,
    pub clarity: f32,
    /// From 0, when the sound repeats exactly at this period, to about 1.
    pub doubt: f32,
    pub cost: f32,
}

/// Fills `found`, which has room for the most, from a correlation at `rate_hz`.
pub fn find(correlation: &[f32], rate_hz: f32, found: &mut Vec<Candidate>) {
    found.clear();
    let mut difference = 0.0;
    for (lag, near) in (1_u16..).zip(correlation.windows(3)) {
        let (whole_lag, before, top, after) = (f32::from(lag), near[0], near[1], near[2]);
        difference += 1.0 - top;
        if top < LEAST_HEIGHT || top <= before || top < after {
            continue;
        }
        let lag = whole_lag + top_offset(before, top, after);
        let frequency_hz = rate_hz / lag;
        if !(LOWEST_HZ..HIGHEST_HZ).contains(&frequency_hz) {
            continue;
        }
        let height = cosine_top(before, top, after).min(1.0);
        // As in YIN, a lag counts only if shorter ones did worse, or any dull sound would have a high pitch.
        let doubt = (1.0 - height) / (difference / whole_lag).clamp(1e-6, 1.0);
        let octave = rough_log2(frequency_hz);
        let cost = (doubt + DOUBT_FLOOR).sqrt() + OCTAVE_COST * (rough_log2(200.0) - octave);
        // The correlation of a slope is the curvature of the sound's own.
        let clarity = ((top - 0.5 * (before + after)) / (1.0 - correlation[1]).max(1e-6)).min(1.0);
        let candidate = Candidate { frequency_hz, octave, lag, height, clarity, doubt, cost };
        if found.len() < MOST_CANDIDATES {
            found.push(candidate);
        } else if let Some(worst) = found.iter_mut().max_by(|a, b| a.cost.total_cmp(&b.cost))
            && cost < worst.cost
        {
            *worst = candidate;
        }
    }
}
