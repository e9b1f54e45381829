//! Cuts a syllable where its pitch changes: the cheapest path of level steps (Viterbi), less those that are only on the way.

use std::ops::Range;

use super::Frame;

/// The semitones between two levels that are tried.
const RESOLUTION: f32 = 0.1;
/// A frame that lies a semitone off costs 1, and none costs more. A new step costs this, so it has to last longer.
const STEP_COST: f32 = 6.0;
/// A frame counts in full within the first of these decibels from the loudest, and hardly at all from the second on.
const QUIET_DB: (f32, f32) = (6.0, 15.0);
/// A step is a note if the pitch stays within so many semitones of it for so many frames.
const PLATEAU: (f32, f32) = (0.35, 5.0);
/// That takes so many times as long where singers scoop and fall: under the first note, and after the last.
const EDGE_RATIO: f32 = 1.6;
/// Closer steps are one note that drifts.
const SAME_NOTE: f32 = 0.6;
/// A start that lies so many semitones off is a slip of an octave, and no scoop.
const SLIP: f32 = 8.0;

type Step = (Range<usize>, f32);

/// Each note's frames and centre. `line` is the frames' pitch without its vibrato.
pub fn find(line: &[f32], frames: &[Frame]) -> Vec<Step> {
    let loudest_db = frames.iter().map(|frame| frame.level_db).fold(f32::MIN, f32::max);
    let weight =
        |frame: &Frame| ((QUIET_DB.1 - loudest_db + frame.level_db) / (QUIET_DB.1 - QUIET_DB.0)).clamp(0.1, 1.0);
    let weights: Vec<f32> = frames.iter().map(weight).collect();
    // The weight of the frames that lie near a step, and their mean.
    let near = |(frames, key): &Step, within: f32| {
        let near = frames.clone().filter(|at| (line[*at] - key).abs() < within);
        let (weight, sum) =
            near.fold((0.0, 0.0), |(weight, sum), at| (weight + weights[at], sum + weights[at] * (line[at] - key)));
        (weight, key + sum / f32::max(weight, 1e-6))
    };

    let (steps, mut notes) = (cheapest_steps(line, &weights), Vec::<Step>::new());
    for (index, step) in steps.iter().enumerate() {
        let is_last = index + 1 == steps.len();
        let is_edge = if is_last { !notes.is_empty() } else { index == 0 && step.1 < steps[1].1 };
        if near(step, PLATEAU.0).0 < PLATEAU.1 * if is_edge { EDGE_RATIO } else { 1.0 } {
            continue;
        }
        match notes.last_mut() {
            Some(last) if (last.1 - step.1).abs() < SAME_NOTE => {
                *last = (last.0.start..step.0.end, if step.0.len() > last.0.len() { step.1 } else { last.1 })
            }
            _ => notes.push(step.clone()),
        }
    }

    // What lies between two notes is shared out, and what lies around them goes to the nearest.
    let start = notes.first().map_or(0, |first| line.iter().take_while(|key| (*key - first.1).abs() > SLIP).count());
    let joints = notes.windows(2).map(|pair| pair[0].0.end.midpoint(pair[1].0.start));
    let edges: Vec<usize> = [start].into_iter().chain(joints).chain([line.len()]).collect();
    edges.windows(2).zip(&notes).map(|(edges, note)| (edges[0]..edges[1], near(note, SAME_NOTE).1)).collect()
}

fn cheapest_steps(line: &[f32], weights: &[f32]) -> Vec<Step> {
    let (lowest, highest) = line.iter().fold((f32::MAX, f32::MIN), |(low, high), key| (low.min(*key), high.max(*key)));
    let key_of = |level: usize| lowest + RESOLUTION * level as f32;
    // For each level, the cost of the cheapest path that ends on it, and where that path came to it.
    let mut paths = vec![(0.0_f32, 0); ((highest - lowest) / RESOLUTION) as usize + 2];
    // For each frame, the last step of the cheapest path up to it.
    let (mut bests, mut least) = (Vec::with_capacity(line.len()), 0.0);
    for (at, (key, weight)) in line.iter().zip(weights).enumerate() {
        let (jump, mut best) = ((least + STEP_COST, at), (f32::MAX, 0, 0));
        for (level, path) in paths.iter_mut().enumerate() {
            *path = if path.0 > jump.0 { jump } else { *path };
            path.0 += weight * (key - key_of(level)).powi(2).min(1.0);
            best = if path.0 < best.0 { (path.0, path.1, level) } else { best };
        }
        least = best.0;
        bests.push((best.1..at + 1, key_of(best.2)));
    }
    let before = |step: &Step| step.0.start.checked_sub(1).map(|at| bests[at].clone());
    let mut steps: Vec<Step> = std::iter::successors(bests.last().cloned(), before).collect();
    steps.reverse();
    steps
}
