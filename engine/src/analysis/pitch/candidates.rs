//! The likely periods of one hop: the best few maxima of the correlation.

use crate::dsp::math::{cosine_top, greater, rough_log2, top_offset};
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
/// So many lags are searched at a time.
const RUN: usize = 128;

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
    let (mut tops, mut difference) = ([(0, 0.0); RUN], 0.0);
    for (first, run) in (1..correlation.len() - 1).step_by(RUN).map(|first| (first, &correlation[first - 1..])) {
        // Whether a lag is a maximum cannot be foreseen, so they are listed without a branch.
        let mut count = 0;
        for (lag, near) in (first..first + RUN).zip(run.windows(3)) {
            difference += 1.0 - near[1];
            tops[count % RUN] = (lag, difference);
            count += usize::from((near[1] > greater(near[0], LEAST_HEIGHT)) & (near[1] >= near[2]));
        }
        for &(lag, difference) in &tops[..count] {
            let Some(candidate) = Candidate::at(lag, correlation, difference, rate_hz) else { continue };
            if found.len() < MOST_CANDIDATES {
                found.push(candidate);
                continue;
            }
            // The bits of positive floats sort as they do, and an integer maximum has no branch.
            let costs =
                found.iter().zip(0..).map(|(other, index)| u64::from((other.cost + 1.0).to_bits()) << 32 | index);
            let index = costs.max().unwrap_or(0) as u32 as usize;
            let worst = &mut found[index];
            if candidate.cost < worst.cost {
                *worst = candidate;
            }
        }
    }
}

impl Candidate {
    /// At a maximum of the correlation. `difference` is the sum of what the correlation lacks of 1, up to there.
    #[inline(always)]
    fn at(lag: usize, correlation: &[f32], difference: f32, rate_hz: f32) -> Option<Self> {
        let (whole_lag, before, top, after) =
            (lag as i32 as f32, correlation[lag - 1], correlation[lag], correlation[lag + 1]);
        let lag = whole_lag + top_offset(before, top, after);
        let frequency_hz = rate_hz / lag;
        if !(LOWEST_HZ..HIGHEST_HZ).contains(&frequency_hz) {
            return None;
        }
        let height = cosine_top(before, top, after).min(1.0);
        // As in YIN, a lag counts only if shorter ones did worse, or any dull sound would have a high pitch.
        let doubt = (1.0 - height) / (difference / whole_lag).clamp(1e-6, 1.0);
        let octave = rough_log2(frequency_hz);
        let cost = (doubt + DOUBT_FLOOR).sqrt() + OCTAVE_COST * (rough_log2(200.0) - octave);
        // The correlation of a slope is the curvature of the sound's own.
        let clarity = ((top - 0.5 * (before + after)) / (1.0 - correlation[1]).max(1e-6)).min(1.0);
        Some(Self { frequency_hz, octave, lag, height, clarity, doubt, cost })
    }
}
