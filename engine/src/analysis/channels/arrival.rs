//! The delay between the channels as a sound arrives, before any average is known. A pitched sound is like itself a period
//! later too, but only at the true delay does the way in which it swells match as well.

use crate::analysis::pitch::Decimator;
use crate::dsp::math::{TINY, cosine_top, top_offset};
use crate::dsp::{dot, vectorized};
use crate::model::LONGEST_DELAY_S;

/// How much of the newest sound is matched: a few periods, and the silence before them.
const MATCHED_S: f32 = 0.03;
/// The match is believed if it misses by less than this share of the power, and any other by so many times more.
const MOST_MISS: f32 = 0.01;
const MARGIN: f32 = 4.0;

pub struct ArrivalMatcher {
    /// For each lag, from the left channel's being latest to the right one's.
    correlation: Vec<f32>,
}

impl ArrivalMatcher {
    pub fn new(sound: &Decimator) -> Self {
        Self { correlation: vec![0.0; 2 * (LONGEST_DELAY_S * sound.rate_hz) as usize - 1] }
    }

    /// By how many decimated samples the right channel is late, if that is beyond doubt.
    pub fn search(&mut self, sound: &Decimator) -> Option<f32> {
        let ([left, right], longest) = (&sound.history, self.correlation.len() / 2);
        let length = (MATCHED_S * sound.rate_hz) as usize;
        vectorized(
            #[inline(always)]
            || {
                correlate(&left[..length], right, self.correlation[..=longest].iter_mut().rev());
                correlate(&right[..length], left, self.correlation[longest..].iter_mut());
            },
        );
        // Each as its miss and its lag.
        let mut best = [(1.0, 0.0); 2];
        for (near, lag) in self.correlation.windows(3).zip(1 - longest as i32..) {
            if near[1] > near[0].max(0.0) && near[1] >= near[2] {
                let miss = (1.0 - cosine_top(near[0], near[1], near[2]).powi(2)).abs();
                let found = (miss, lag as f32 + top_offset(near[0], near[1], near[2]));
                best = if miss < best[0].0 {
                    [found, best[0]]
                } else {
                    [best[0], if miss < best[1].0 { found } else { best[1] }]
                };
            }
        }
        (best[0].0 < MOST_MISS && best[1].0 > MARGIN * best[0].0).then_some(best[0].1)
    }
}

/// How like the newest samples of the late channel are to the early one's, at each lag from zero.
#[inline(always)]
fn correlate<'a>(late: &[f32], early: &[f32], correlation: impl Iterator<Item = &'a mut f32>) {
    let scale = (dot(late, late) + TINY).sqrt();
    for (value, early) in correlation.zip(early.windows(late.len())) {
        *value = dot(late, early) / (scale * (dot(early, early) + TINY).sqrt());
    }
}
