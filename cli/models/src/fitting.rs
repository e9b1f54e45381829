//! Fits the rest's strong tracks to the sound. Their long window smears a quick change, and misreads a partial that glides.
//!
//! What the model leaves of the sound is projected onto each point's share of its track, and corrects its amplitude and phase.

use std::f32::consts::TAU;

use anyhow::Result;

use crate::model::{Model, Point};
use crate::play;

/// A point further under the loudest of its time than this, 30 dB, would be fitted to that one's error rather than to itself.
const WEAKEST: f32 = 0.03;
/// The loudest partial is looked for in stretches of this length.
const NEARBY_S: f64 = 0.025;

/// Corrects the tracks from the one numbered `first` on.
pub fn fit(model: &mut Model, first: usize, sound: &[f32]) -> Result<()> {
    let mut error = play(model, 1.0, 0.0)?;
    for (played, sample) in error.iter_mut().zip(sound) {
        *played = if sample.abs() < 1e3 { sample - *played } else { 0.0 };
    }
    let (rate_hz, place) = (f64::from(model.rate_hz), |point: &Point| (point.time_s / NEARBY_S) as usize);
    let mut loudest = vec![0.0_f32; model.tracks.iter().flatten().map(place).max().unwrap_or(0) + 1];
    for point in model.tracks.iter().flatten() {
        loudest[place(point)] = loudest[place(point)].max(point.amplitude);
    }
    let mut wave = Vec::new();
    for track in &mut model.tracks[first..] {
        for index in 1..track.len().saturating_sub(1) {
            if track[index].amplitude > WEAKEST * loudest[place(&track[index])] {
                let start = draw_share(&mut wave, [-1, 0, 1].map(|by| track[index.saturating_add_signed(by)]), rate_hz);
                correct(&mut track[index], &wave, error.get_mut(start..).unwrap_or_default());
            }
        }
    }
    Ok(())
}

/// Replaces `wave` with the middle point's cosine and sine, under a triangle that reaches to its neighbours. Gives its first sample.
fn draw_share(wave: &mut Vec<[f32; 2]>, [before, point, after]: [Point; 3], rate_hz: f64) -> usize {
    let [start, middle, end] = [before, point, after].map(|point| (point.time_s * rate_hz).round() as usize);
    wave.clear();
    for (samples, neighbour) in [(start..middle, before), (middle..end, after)] {
        let step = TAU * 0.5 * (point.frequency_hz + neighbour.frequency_hz) / rate_hz as f32;
        let (mut sin, mut cos) = (point.phase - step * (middle - samples.start) as f32).sin_cos();
        let ((step_sin, step_cos), length) = (step.sin_cos(), samples.len() as f32);
        wave.extend(samples.map(|at| {
            let weight = 1.0 - at.abs_diff(middle) as f32 / length;
            let sample = [weight * cos, weight * sin];
            (cos, sin) = (cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin);
            sample
        }));
    }
    start
}

/// Moves what the error has of a point's wave into the point.
fn correct(point: &mut Point, wave: &[[f32; 2]], error: &mut [f32]) {
    // A triangle's area is half of its length, and a cosine's mean square is a half.
    let scale = 4.0 / wave.len().max(1) as f32;
    let [along, across] =
        [0, 1].map(|part| scale * wave.iter().zip(&*error).map(|(own, sample)| own[part] * sample).sum::<f32>());
    error.iter_mut().zip(wave).for_each(|(sample, [cos, sin])| *sample -= along * cos + across * sin);
    point.phase = (point.phase - across.atan2(point.amplitude + along)).rem_euclid(TAU);
    point.amplitude = across.hypot(point.amplitude + along);
}
