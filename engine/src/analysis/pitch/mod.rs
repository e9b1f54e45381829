//! The pitch track: the cheapest path through each hop's likely periods (Viterbi's algorithm, decided a few hops late).
//!
//! `decimator` keeps the band that has the pitch, `correlation` says how well it repeats at each lag, and `candidates` are
//! the lags at which it does best.

mod candidates;
mod correlation;
mod decimator;

pub use candidates::{Candidate, MOST_CANDIDATES};
pub use decimator::Decimator;

use crate::dsp::math::{lerp, round};
use crate::dsp::{Block, Clock};
use crate::model::{Pitch, Schedule};
use correlation::Autocorrelation;

/// How many candidates a path may go through.
const PATHS: usize = 6;
/// The share of a candidate's cost that goes by the network's rating, and not by the correlation alone.
const RATING_SHARE: f32 = 0.5;
/// Another source spoils the repetition, and by chance less at a multiple of the period. So a multiple of a good period
/// costs this share of its doubt's root more, and so does leaving a note that has lasted this long for a lower octave.
const GOOD_DOUBT: f32 = 0.3;
const ESTABLISHED_S: f32 = 0.06;
const CHANCE: f32 = 0.6;
/// What a hop without pitch costs. More finds pitch in creaky voice, and then in noise.
const UNPITCHED_COST: f32 = 0.85;
/// For a change between pitch and none. More makes notes start late.
const VOICING_COST: f32 = 0.4;
/// For each octave of a leap. More holds on to a wrong octave; less lets the track flicker.
const LEAP_COST: f32 = 2.0;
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
type Column = [State; PATHS + 1];

const VACANT: State = State { frequency_hz: 0.0, octave: 0.0, clarity: 0.0, doubt: 1.0, cost: f32::INFINITY, from: 0 };

pub struct PitchTracker {
    decimator: Decimator,
    periodicity: Autocorrelation,
    /// How many hops before the newest sample the correlation is taken, where its window allows.
    pub lookahead: usize,
    candidates: Vec<Candidate>,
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
        let (decimator, lookahead) = (Decimator::new(clock), schedule.lead_lookahead().saturating_sub(foresight));
        Self {
            periodicity: Autocorrelation::new(clock, &decimator, lookahead),
            lookahead,
            candidates: Vec::with_capacity(MOST_CANDIDATES),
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

    pub fn correlation(&self) -> &[f32] {
        &self.periodicity.correlation
    }

    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Takes the newest hop, and finds the candidates of one channel.
    pub fn find_candidates(&mut self, hop: &Block, channel: usize) {
        self.decimator.hear(hop);
        self.periodicity.hear(&self.decimator.history[channel]);
        candidates::find(&self.periodicity.correlation, self.decimator.rate_hz, &mut self.candidates);
    }

    /// Takes the path on through those, and gives the pitch at the lead's instant. `rating` is the probability that the melody
    /// has a pitch, where that is known.
    pub fn follow(&mut self, rating: impl Fn(f32) -> Option<f32>) -> Option<Pitch> {
        let column = Self::link(self.column(rating), &self.columns[0]);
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

    /// From 0 to 1, how badly the sound repeats at that pitch.
    pub fn doubt(&self) -> f32 {
        self.path[self.foresight].doubt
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

    /// The cheapest few candidates, each with its own cost.
    fn column(&self, rating: impl Fn(f32) -> Option<f32>) -> Column {
        let mut column = Self::unpitched();
        column[0].cost = UNPITCHED_COST;
        for candidate in &self.candidates {
            let Candidate { frequency_hz, octave, clarity, doubt, .. } = *candidate;
            let cost = candidate.cost + CHANCE * self.chance(candidate);
            let cost = rating(octave).map_or(cost, |rating| lerp(cost, 1.0 - rating, RATING_SHARE));
            if let Some(worst) = column[1..].iter_mut().max_by(|a, b| a.cost.total_cmp(&b.cost))
                && cost < worst.cost
            {
                *worst = State { frequency_hz, octave, clarity, doubt, cost, from: 0 };
            }
        }
        column
    }

    /// How much of a candidate's repetition may be chance, since it lies under a good period or under the note.
    fn chance(&self, candidate: &Candidate) -> f32 {
        let is_multiple = |higher: &Candidate| {
            let ratio = higher.frequency_hz * (1.0 / candidate.frequency_hz);
            higher.doubt < GOOD_DOUBT && ratio > 1.5 && (ratio - round(ratio)).abs() < 0.03 * ratio
        };
        let is_below_note = self.note.age_s == ESTABLISHED_S && candidate.octave < self.note.octave - 0.9;
        f32::from(self.candidates.iter().any(is_multiple)) * candidate.doubt.sqrt()
            + f32::from(is_below_note) * self.note.doubt.sqrt()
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
