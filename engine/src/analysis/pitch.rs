//! The pitch track: the cheapest path through each hop's likely periods (Viterbi's algorithm, decided a few hops late).

use super::periodicity::{HIGHEST_HZ, LOWEST_HZ, Periodicity};
use crate::clock::{Clock, Schedule};
use crate::dsp::Block;
use crate::dsp::math::rough_log2;
use crate::model::Pitch;

const CANDIDATES: usize = 6;
/// Every multiple of a period repeats as well as the period, so each octave down costs this much a hop. More, and a
/// weak fundamental is heard an octave high.
const OCTAVE_COST: f32 = 0.05;
/// What a hop without pitch costs. More finds pitch in creaky voice, and then in noise.
const UNPITCHED_COST: f32 = 0.67;
/// Keeps the root of a tiny doubt from telling two perfect periods apart by their rounding.
const DOUBT_FLOOR: f32 = 0.01;
/// For a change between pitch and none. More makes notes start late.
const VOICING_COST: f32 = 0.4;
/// For each octave of a leap. More holds on to a wrong octave; less lets the track flicker.
const LEAP_COST: f32 = 0.8;
/// A larger step in one hop is a new note, and not a glide.
const GLIDE_OCTAVES: f32 = 0.07;
/// How many hops to each side the glide is fitted over.
const GLIDE_HOPS: usize = 3;

#[derive(Clone, Copy, Default)]
struct State {
    /// Zero for no pitch.
    frequency_hz: f32,
    octave: f32,
    clarity: f32,
    /// Of the cheapest path that ends here.
    cost: f32,
    from: usize,
}

/// The first state is the one without pitch.
type Column = [State; CANDIDATES + 1];

const VACANT: State = State { frequency_hz: 0.0, octave: 0.0, clarity: 0.0, cost: f32::INFINITY, from: 0 };

pub struct PitchTracker {
    periodicity: Periodicity,
    /// Newest first.
    columns: Vec<Column>,
    path: Vec<State>,
    foresight: usize,
    hop_s: f32,
}

impl PitchTracker {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        let (foresight, hops) = (schedule.pitch_foresight, schedule.pitch_foresight + GLIDE_HOPS + 1);
        Self {
            periodicity: Periodicity::new(clock, schedule.lookahead - foresight),
            columns: vec![Self::unpitched(); hops],
            path: vec![VACANT; hops],
            foresight,
            hop_s: clock.hop_s(),
        }
    }

    pub fn reset(&mut self) {
        self.periodicity.reset();
        self.columns.fill(Self::unpitched());
    }

    /// Takes the newest hop, and gives the pitch at the frame's instant.
    pub fn hear(&mut self, hop: &Block) -> Option<Pitch> {
        self.periodicity.hear(hop);
        let column = Self::link(self.candidates(), &self.columns[0]);
        self.columns.rotate_right(1);
        self.columns[0] = column;

        let mut index = (0..column.len()).min_by(|&a, &b| column[a].cost.total_cmp(&column[b].cost)).unwrap_or(0);
        for (state, column) in self.path.iter_mut().zip(&self.columns) {
            *state = column[index];
            index = state.from;
        }
        let State { frequency_hz, clarity, .. } = self.path[self.foresight];
        (frequency_hz > 0.0).then(|| Pitch { frequency_hz, glide: self.glide(), clarity })
    }

    fn unpitched() -> Column {
        std::array::from_fn(|index| if index == 0 { State::default() } else { VACANT })
    }

    /// The best few maxima of the likeness, each with its own cost.
    fn candidates(&self) -> Column {
        let mut column = Self::unpitched();
        column[0].cost = UNPITCHED_COST;
        let mut unlikeness = 0.0;
        for (lag, near) in (1_u16..).zip(self.periodicity.likeness.windows(3)) {
            let (lag, before, top, after) = (f32::from(lag), near[0], near[1], near[2]);
            unlikeness += 1.0 - top;
            if top < 0.3 || top <= before || top < after {
                continue;
            }
            let frequency_hz = self.periodicity.rate_hz / (lag + 0.5 * (after - before) / (2.0 * top - before - after));
            if !(LOWEST_HZ..HIGHEST_HZ).contains(&frequency_hz) {
                continue;
            }
            // The height of the cosine through the three points: a parabola falls short on a high note.
            let cosine = 0.5 * (before + after) / top;
            let height = (top * top + 0.25 * (after - before).powi(2) / (1.0 - cosine * cosine).max(1e-4)).sqrt();
            // As in YIN, a lag counts only if shorter ones did worse, or any dull sound would have a high pitch.
            let doubt = (1.0 - height).max(0.0) / (unlikeness / lag).clamp(1e-6, 1.0);
            let octave = rough_log2(frequency_hz);
            let cost = (doubt + DOUBT_FLOOR).sqrt() + OCTAVE_COST * (rough_log2(200.0) - octave);
            if let Some(worst) = column[1..].iter_mut().max_by(|a, b| a.cost.total_cmp(&b.cost))
                && cost < worst.cost
            {
                // The correlation of a slope is the curvature of the sound's own.
                let clarity =
                    ((top - 0.5 * (before + after)) / (1.0 - self.periodicity.likeness[1]).max(1e-6)).min(1.0);
                *worst = State { frequency_hz, octave, clarity, cost, from: 0 };
            }
        }
        column
    }

    /// Joins each state to the cheapest path before it.
    fn link(mut column: Column, before: &Column) -> Column {
        let cheapest = before.iter().map(|state| state.cost).fold(f32::INFINITY, f32::min);
        for (index, state) in column.iter_mut().enumerate() {
            let step = |from: usize| match (from, index) {
                (0, 0) => 0.0,
                (0, _) | (_, 0) => VOICING_COST,
                _ => LEAP_COST * (state.octave - before[from].octave).abs(),
            };
            let paths = (0..before.len()).map(|from| (from, before[from].cost + step(from)));
            let (from, cost) = paths.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            (state.from, state.cost) = (from, state.cost + cost - cheapest);
        }
        column
    }

    /// The mean of the path's steps around the frame, nearer ones counting more.
    fn glide(&self) -> f32 {
        let (mut sum, mut weights) = (0.0, 0.5);
        for (age, pair) in self.path.windows(2).enumerate().skip(self.foresight.saturating_sub(GLIDE_HOPS)) {
            let (later, earlier) = (pair[0], pair[1]);
            if later.frequency_hz > 0.0 && (later.octave - earlier.octave).abs() < GLIDE_OCTAVES {
                let weight = (GLIDE_HOPS as f32).powi(2) - (age as f32 + 0.5 - self.foresight as f32).powi(2);
                sum += weight * 2.0 * (later.frequency_hz - earlier.frequency_hz)
                    / (later.frequency_hz + earlier.frequency_hz);
                weights += weight;
            }
        }
        sum / (weights * self.hop_s)
    }
}
