//! Takes the vibrato out of a pitch. Where it swings evenly, the middle of each swing takes its place.

use std::ops::RangeInclusive;

use super::smoothed;

/// The frames from one turn to the next, in a vibrato of 3.6 to 8.3 Hz.
const HALF_CYCLE: RangeInclusive<usize> = 6..=14;
/// In semitones from turn to turn. A smaller swing is jitter, and a larger one a melody.
const SWING: (f32, f32) = (0.2, 4.0);
/// Three swings in a row are a vibrato if they differ by less than this ratio. A step between two notes is larger.
const EVENNESS: f32 = 1.8;
/// Beyond its first and last turn it goes on for as long as the pitch stays within this share of a swing from the middle.
const REACH: f32 = 0.6;

pub struct Line {
    pub keys: Vec<f32>,
    pub has_vibrato: Vec<bool>,
}

pub fn remove(keys: &[f32]) -> Line {
    let smooth = smoothed(&smoothed(&smoothed(keys)));
    let mut line = Line { keys: keys.to_vec(), has_vibrato: vec![false; keys.len()] };
    for turns in turns(&smooth).windows(4) {
        let swings = [0, 1, 2].map(|at| (smooth[turns[at + 1]] - smooth[turns[at]]).abs());
        let (least, most) = (swings.into_iter().fold(f32::MAX, f32::min), swings.into_iter().fold(0.0, f32::max));
        let is_in_time = turns.windows(2).all(|pair| HALF_CYCLE.contains(&(pair[1] - pair[0])));
        if !is_in_time || most > SWING.1.min(EVENNESS * least) {
            continue;
        }
        let middles = [0, 1, 2].map(|at| smooth[turns[at]].midpoint(smooth[turns[at + 1]]));
        let is_near = |at: &usize, middle: f32| !line.has_vibrato[*at] && (keys[*at] - middle).abs() < REACH * most;
        let before = (0..turns[0]).rev().take(*HALF_CYCLE.end()).take_while(|at| is_near(at, middles[0])).count();
        let after = (turns[3]..keys.len()).take(*HALF_CYCLE.end()).take_while(|at| is_near(at, middles[2])).count();
        let edges = [turns[0] - before, turns[1], turns[2], turns[3] + after];
        edges.windows(2).zip(middles).for_each(|(edges, middle)| line.keys[edges[0]..edges[1]].fill(middle));
        line.has_vibrato[turns[0]..turns[3]].fill(true);
    }
    line
}

/// Where the pitch is highest and lowest, in turn.
fn turns(keys: &[f32]) -> Vec<usize> {
    let (mut turns, mut furthest, mut direction) = (Vec::new(), 0, 0.0);
    for (at, key) in keys.iter().enumerate() {
        let moved = key - keys[furthest];
        if moved * direction > 0.0 {
            furthest = at;
        } else if moved.abs() > SWING.0 {
            turns.extend((direction != 0.0).then_some(furthest));
            (furthest, direction) = (at, moved.signum());
        }
    }
    turns
}
