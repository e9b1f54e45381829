//! The pitch track: the cheapest path through each hop's likely periods (Viterbi's algorithm, decided a few hops late).
//!
//! `decimator` keeps the band that has the pitch, and `correlation` says how well it repeats at each lag.

mod correlation;
mod decimator;

pub use decimator::Decimator;

use crate::dsp::math::{rough_log2, top_offset};
use crate::dsp::period::LOWEST_HZ;
use crate::dsp::{Block, Clock};
use crate::model::{Pitch, Schedule};
use correlation::Autocorrelation;

const HIGHEST_HZ: f32 = 2100.0;
const CANDIDATES: usize = 6;
/// Every multiple of a period repeats as well as the period, so each octave down costs this much a hop. More, and a
/// weak fundamental is heard an octave high.
const OCTAVE_COST: f32 = 0.05;
/// Another source spoils the repetition, and by chance less at a multiple of the period. So a multiple of a good period
/// costs this share of its doubt's root more, and so does leaving a note that has lasted this long for a lower octave.
const GOOD_DOUBT: f32 = 0.3;
const ESTABLISHED_S: f32 = 0.06;
const CHANCE: f32 = 0.6;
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
    /// From 0, when the sound repeats exactly at this period, to 1.
    doubt: f32,
    /// Of the cheapest path that ends here.
    cost: f32,
    from: usize,
}

/// The first state is the one without pitch.
type Column = [State; CANDIDATES + 1];

const VACANT: State = State { frequency_hz: 0.0, octave: 0.0, clarity: 0.0, doubt: 1.0, cost: f32::INFINITY, from: 0 };

pub struct PitchTracker {
    decimator: Decimator,
    periodicity: Autocorrelation,
    /// Newest first.
    columns: Vec<Column>,
    path: Vec<State>,
    foresight: usize,
    hop_s: f32,
    note: HeldNote,
}

/// The note that the path is on.
#[derive(Default)]
struct HeldNote {
    octave: f32,
    age_s: f32,
    doubt: f32,
}

impl PitchTracker {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        let (foresight, hops) = (schedule.pitch_foresight, schedule.pitch_foresight + GLIDE_HOPS + 1);
        let decimator = Decimator::new(clock);
        Self {
            periodicity: Autocorrelation::new(clock, &decimator, schedule.lead_lookahead().saturating_sub(foresight)),
            decimator,
            columns: vec![Self::unpitched(); hops],
            path: vec![VACANT; hops],
            foresight,
            hop_s: clock.hop_s(),
            note: HeldNote::default(),
        }
    }

    pub fn reset(&mut self) {
        self.decimator.reset();
        self.periodicity.reset();
        self.columns.fill(Self::unpitched());
        self.note = HeldNote::default();
    }

    pub fn decimated(&self) -> &Decimator {
        &self.decimator
    }

    /// Takes the newest hop, and gives the pitch that one channel has at the lead's instant.
    pub fn hear(&mut self, hop: &Block, channel: usize) -> Option<Pitch> {
        self.decimator.hear(hop);
        self.periodicity.hear(&self.decimator.history[channel]);
        let column = Self::link(self.candidates(), &self.columns[0]);
        self.columns.rotate_right(1);
        self.columns[0] = column;

        let mut index = (0..column.len()).min_by(|&a, &b| column[a].cost.total_cmp(&column[b].cost)).unwrap_or(0);
        for (state, column) in self.path.iter_mut().zip(&self.columns) {
            *state = column[index];
            index = state.from;
        }
        self.follow_note(self.path[0]);
        let State { frequency_hz, clarity, .. } = self.path[self.foresight];
        (frequency_hz > 0.0).then(|| Pitch { frequency_hz, glide: self.glide(), clarity })
    }

    /// The likeliest pitch at the end of the path, which lies the foresight beyond the lead.
    pub fn newest_hz(&self) -> Option<f32> {
        Some(self.path[0].frequency_hz).filter(|hz| *hz > 0.0)
    }

    fn follow_note(&mut self, State { frequency_hz, octave, doubt, .. }: State) {
        let note = &mut self.note;
        let goes_on = frequency_hz > 0.0 && (octave - note.octave).abs() < GLIDE_OCTAVES;
        note.age_s = if goes_on { (note.age_s + self.hop_s).min(ESTABLISHED_S) } else { 0.0 };
        note.doubt += (doubt - note.doubt) * self.hop_s / (note.age_s + self.hop_s);
        note.octave = octave;
    }

    fn unpitched() -> Column {
        std::array::from_fn(|index| if index == 0 { State::default() } else { VACANT })
    }

    /// The best few maxima of the correlation, each with its own cost.
    fn candidates(&self) -> Column {
        let mut column = Self::unpitched();
        column[0].cost = UNPITCHED_COST;
        let mut difference = 0.0;
        for (lag, near) in (1_u16..).zip(self.periodicity.correlation.windows(3)) {
            let (lag, before, top, after) = (f32::from(lag), near[0], near[1], near[2]);
            difference += 1.0 - top;
            if top < 0.3 || top <= before || top < after {
                continue;
            }
            let frequency_hz = self.decimator.rate_hz / (lag + top_offset(before, top, after));
            if !(LOWEST_HZ..HIGHEST_HZ).contains(&frequency_hz) {
                continue;
            }
            // The height of the cosine through the three points: a parabola falls short on a high note.
            let cosine = 0.5 * (before + after) / top;
            let height = (top * top + 0.25 * (after - before).powi(2) / (1.0 - cosine * cosine).max(1e-4)).sqrt();
            // As in YIN, a lag counts only if shorter ones did worse, or any dull sound would have a high pitch.
            let doubt = (1.0 - height).max(0.0) / (difference / lag).clamp(1e-6, 1.0);
            let octave = rough_log2(frequency_hz);
            let cost = (doubt + DOUBT_FLOOR).sqrt() + OCTAVE_COST * (rough_log2(200.0) - octave);
            let is_below_note = self.note.age_s == ESTABLISHED_S && octave < self.note.octave - 0.9;
            let cost = cost + if is_below_note { CHANCE * self.note.doubt.sqrt() } else { 0.0 };
            if let Some(worst) = column[1..].iter_mut().max_by(|a, b| a.cost.total_cmp(&b.cost))
                && cost < worst.cost
            {
                // The correlation of a slope is the curvature of the sound's own.
                let clarity =
                    ((top - 0.5 * (before + after)) / (1.0 - self.periodicity.correlation[1]).max(1e-6)).min(1.0);
                *worst = State { frequency_hz, octave, clarity, doubt, cost, from: 0 };
            }
        }
        Self::charge_multiples(&mut column);
        column
    }

    fn charge_multiples(column: &mut Column) {
        let found = *column;
        for state in column[1..].iter_mut().filter(|state| state.frequency_hz > 0.0) {
            let is_multiple = |higher: &State| {
                let ratio = higher.frequency_hz / state.frequency_hz;
                ratio > 1.5 && (ratio / ratio.round() - 1.0).abs() < 0.03 && higher.doubt < GOOD_DOUBT
            };
            if found[1..].iter().any(is_multiple) {
                state.cost += CHANCE * state.doubt.sqrt();
            }
        }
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
