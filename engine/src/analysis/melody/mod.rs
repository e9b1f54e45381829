//! Reads a pitch track as a melody. A melody is held notes with moves between them, and the cheapest such path through
//! the track is kept, as in Viterbi's algorithm. Each note that may be sounding has a `fit` of its own.
//!
//! The track is known a little beyond the instant that is read, which is what tells a step from a vibrato's swing.
//! `delayed` is that reading for frames.

mod delayed;
mod fit;

use crate::dsp::Complex32;
use crate::dsp::math::{TINY, lerp, turn};
use crate::model::{Melody, USUAL_VIBRATO_HZ};
pub(crate) use delayed::DelayedMelody;
use fit::NoteFit;

const MOST_CANDIDATES: usize = 16;
/// What a new note costs, and a second of moving between notes. With less, a vibrato falls apart into moves; with more,
/// a new note is found late.
const NOTE_COST: f32 = 3.0;
const MOVE_COST_PER_S: f32 = 200.0;
/// A note that costs this much more than the best is given up. A young one has yet to earn its cost, and keeps its place.
const HOPELESS_COST: f32 = 14.0;
const YOUNG_S: f32 = 0.06;
/// A note that lies ahead is known once it has lasted this long. A younger one may be only a slow part of the way.
const KNOWN_S: f32 = 0.015;
/// What is assumed of a vibrato that is there from a note's start, unless the singer's is deeper.
const USUAL_DEPTH_CENTS: f32 = 50.0;
/// No vibrato swings further.
const DEEPEST_CENTS: f32 = 250.0;
/// A note this old shows the singer's vibrato, which is remembered for about that long.
const SETTLED_S: f32 = 0.25;
const HABIT_S: f32 = 2.0;
/// A longer move is a slide, which belongs to no note.
const LONGEST_MOVE_S: f32 = 0.12;
/// Centres that lie closer than this are one note's.
const SAME_NOTE_CENTS: f32 = 40.0;
/// The time constant with which the melody's line goes over to another path.
const SWITCH_S: f32 = 0.012;

/// A note as it ended.
#[derive(Clone, Copy, Default)]
struct PastNote {
    fit: NoteFit,
    start: i64,
    end: i64,
}

/// The cheapest path that ends in a note with this start.
#[derive(Clone, Copy)]
struct Candidate {
    fit: NoteFit,
    cost: f32,
    start: i64,
    before: Option<PastNote>,
}

pub(crate) struct MelodyReader {
    step_s: f32,
    candidates: Vec<Candidate>,
    state: State,
}

#[derive(Default)]
struct State {
    /// How many points there have been, and the last.
    count: i64,
    newest_cents: Option<f32>,
    /// The cheapest path that ends in a move, and the note that it left.
    move_cost: f32,
    left: Option<PastNote>,
    /// The singer's.
    depth_cents: f32,
    rate_offset_hz: f32,
    /// What was read last: the start of its note and the pitch's distance from its centre, and what is left of the last switch of paths.
    held: Option<(i64, f32)>,
    switch_cents: f32,
    note: u32,
    note_cents: f32,
}

impl MelodyReader {
    /// For a track with a point every `step_s`.
    pub fn new(step_s: f32) -> Self {
        Self { step_s, candidates: Vec::with_capacity(MOST_CANDIDATES), state: State::default() }
    }

    pub fn reset(&mut self) {
        self.candidates.clear();
        self.state = State::default();
    }

    /// Takes the next point of the track.
    pub fn hear(&mut self, key: Option<f32>) {
        let (best, step_s) = (self.best(), self.step_s);
        let state = &mut self.state;
        let (cost, left) = best.map_or((state.move_cost, state.left), |Candidate { fit, cost, start, .. }| {
            (cost, Some(PastNote { fit, start, end: state.count }))
        });
        state.depth_cents = lerp(state.depth_cents, TINY, step_s / HABIT_S);
        if let Some(best) = best.filter(|best| (state.count - best.start) as f32 * step_s > SETTLED_S) {
            state.depth_cents = state.depth_cents.max(best.fit.vibrato(0.0).norm_sqr().sqrt());
            state.rate_offset_hz = best.fit.rate_hz - USUAL_VIBRATO_HZ;
        }
        (state.count, state.newest_cents) = (state.count + 1, key.map(|key| 100.0 * key));
        match state.newest_cents {
            Some(cents) => {
                for candidate in &mut self.candidates {
                    candidate.cost += candidate.fit.follow(cents, step_s) - cost;
                }
                self.candidates.retain(|candidate| candidate.cost < HOPELESS_COST);
                self.begin_note(cents, self.state.move_cost - cost + NOTE_COST);
            }
            None => self.candidates.clear(),
        }
        (self.state.move_cost, self.state.left) = (MOVE_COST_PER_S * step_s, left);
    }

    /// The melody `ago_s` before the newest point, where the pitch was `key`. The last reading was `elapsed_s` earlier.
    pub fn read(&mut self, key: Option<f32>, ago_s: f32, elapsed_s: f32) -> Option<Melody> {
        let Some(cents) = key.map(|key| 100.0 * key) else {
            (self.state.held, self.state.switch_cents) = (None, 0.0);
            return None;
        };
        let (best, state) = (self.best(), &self.state);
        let age_s = |point: i64| (state.count - point) as f32 * self.step_s;
        let before = best.map_or(state.left, |best| best.before);
        // Each as its start, its fit, and how long before that fit's last point the instant lies.
        let next = best.map(|best| (best.start, best.fit, ago_s));
        let last = before.map(|note| (note.start, note.fit, ago_s - age_s(note.end)));
        let held =
            next.filter(|next| age_s(next.0) >= ago_s).or(last.filter(|last| last.2 >= 0.0 && age_s(last.0) >= ago_s));

        let held = held.filter(|(_, fit, ago_s)| (fit.centre(*ago_s) - cents).abs() < DEEPEST_CENTS);
        let (line, centre, vibrato) = if let Some((_, fit, ago_s)) = held {
            (fit.centre(ago_s), fit.centre(ago_s), fit.vibrato(ago_s))
        } else {
            let last = last.filter(|last| last.2 > -LONGEST_MOVE_S).map(|(_, fit, _)| fit.centre(0.0));
            let next = next.map(|(_, fit, _)| fit.centre(0.0)).or(state.newest_cents).unwrap_or(cents);
            let nearer = last.filter(|last| (last - cents).abs() < (next - cents).abs()).unwrap_or(next);
            let is_slide = last.is_none() && best.is_none();
            (cents, if is_slide { cents } else { nearer }, Complex32::ZERO)
        };
        let is_next_known = next.is_some_and(|next| age_s(next.0) >= KNOWN_S);
        let rate_hz = held.map_or(USUAL_VIBRATO_HZ + state.rate_offset_hz, |held| held.1.rate_hz);

        let state = &mut self.state;
        state.switch_cents *= libm::expf(-elapsed_s / SWITCH_S) * f32::from(state.switch_cents.abs() > 1e-3);
        if state.held.map(|held| held.0) != held.map(|held| held.0) {
            state.switch_cents += cents - line - state.held.map_or(0.0, |held| held.1);
        }
        state.held = held.map(|held| (held.0, cents - line));
        if state.held.is_some() {
            state.note = state.note.wrapping_add(u32::from((centre - state.note_cents).abs() > SAME_NOTE_CENTS));
            state.note_cents = centre;
        }
        Some(Melody {
            note: state.note,
            is_held: state.held.is_some(),
            is_at_note: state.held.is_some() || is_next_known,
            centre: 0.01 * centre,
            line: 0.01 * (line + state.switch_cents),
            vibrato: 0.01 * Complex32::new(cents - line - state.switch_cents, vibrato.im),
            rate_hz,
        })
    }

    /// The cheapest path, if it ends in a note.
    fn best(&self) -> Option<Candidate> {
        let cheapest = self.candidates.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        cheapest.filter(|candidate| candidate.cost < self.state.move_cost).copied()
    }

    /// Adds a note that starts at this point. In turn it starts still, in the last note's vibrato, or in a vibrato of its own.
    fn begin_note(&mut self, cents: f32, cost: f32) {
        let State { count, left, depth_cents, rate_offset_hz, .. } = self.state;
        let age_s = |point: i64| (count - point) as f32 * self.step_s;
        let carried = left
            .filter(|note| age_s(note.end) < LONGEST_MOVE_S)
            .map(|note| note.fit.vibrato(0.0) * turn(note.fit.rate_hz * age_s(note.end)));
        let (vibrato, doubt_cents) = match (count % 3, carried) {
            (1, Some(vibrato)) => (vibrato, 0.3 * vibrato.norm_sqr().sqrt()),
            (2, _) => (Complex32::ZERO, depth_cents.max(USUAL_DEPTH_CENTS)),
            _ => (Complex32::ZERO, 0.0),
        };
        let fit = NoteFit::new(cents, vibrato, doubt_cents, USUAL_VIBRATO_HZ + rate_offset_hz, self.step_s);
        let candidate = Candidate { fit, cost, start: count, before: left };
        if self.candidates.len() < MOST_CANDIDATES {
            self.candidates.push(candidate);
        } else {
            let old = self.candidates.iter_mut().filter(|other| age_s(other.start) > YOUNG_S);
            old.max_by(|a, b| a.cost.total_cmp(&b.cost)).into_iter().for_each(|worst| *worst = candidate);
        }
    }
}
