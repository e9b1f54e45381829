//! Whether one channel is the other at a delay, as from spaced microphones: the generalized cross-correlation of Knapp
//! and Carter, weighted by coherence. Unlike the plain one, it tells the delay from the same plus a period.

use std::sync::Arc;

use rustfft::{Fft, FftDirection};

use super::arrival::ArrivalMatcher;
use crate::analysis::pitch::Decimator;
use crate::dsp::math::{TINY, hann, lerp, top_offset};
use crate::dsp::{Clock, Complex32, dot, plan};
use crate::model::LONGEST_DELAY_S;

/// The window, which must be several times the longest delay.
const WINDOW_S: f32 = 0.12;
/// How often the spectra take a window, and how often they are searched: several times within their memory.
const WINDOW_HOPS: usize = 12;
const SEARCH_HOPS: usize = 2 * WINDOW_HOPS;
/// The time constant of the spectra. Over a shorter time any two sounds are coherent.
const MEMORY_S: f32 = 0.4;
/// The band that is compared: what the decimator leaves.
const TOP_HZ: f32 = 3000.0;
/// Bins with less than this share of the mean power count less, or hiss would outvote the sound.
const FAINT: f32 = 1e-3;
/// The coherence at which the channels are one source. A window loses a sixth of it at the longest delay.
const COHERENT: f32 = 0.55;
/// A shorter delay is heard as direction, and as a color of the mono sum. Keeping each partial's phases keeps both.
const SHORTEST_S: f32 = 0.002;
/// A sound arrives when a hop has so many times the mean power of the spectra's memory. Its arrival is matched every few
/// hops, for as long as the lead takes to begin. If it does match, that holds until the spectra have filled.
const ARRIVAL_RISE: f32 = 30.0;
const MATCH_HOPS: usize = 2;
const ARRIVAL_HOPS: usize = 20;
const FILLING_HOPS: usize = 100;

pub struct DelayFinder {
    transform: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    points: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// For each bin: the cross-spectrum, and each channel's power.
    spectra: Vec<(Complex32, [f32; 2])>,
    fading: f32,
    wait_hops: usize,
    /// By how many of the input's samples the right channel is late.
    delay: isize,
    coherence: f32,
    matcher: ArrivalMatcher,
    mean_power: f32,
    /// For how many more hops an arrival is matched, and for how many more a match holds.
    arrival_hops: usize,
    matched_hops: usize,
}

impl DelayFinder {
    pub fn new(clock: Clock, sound: &Decimator) -> Self {
        let length = (WINDOW_S * sound.rate_hz) as usize;
        let size = length.next_multiple_of(256);
        let transform = plan(size, FftDirection::Forward);
        Self {
            window: (0..length).map(|at| hann(2.0 * at as f32 / length as f32 - 1.0)).collect(),
            points: vec![Complex32::ZERO; size],
            scratch: vec![Complex32::ZERO; transform.get_inplace_scratch_len()],
            spectra: vec![Default::default(); (size as f32 * TOP_HZ / sound.rate_hz) as usize],
            transform,
            fading: WINDOW_HOPS as f32 * clock.hop_s() / MEMORY_S,
            wait_hops: 0,
            delay: 0,
            coherence: 0.0,
            matcher: ArrivalMatcher::new(sound),
            mean_power: TINY,
            arrival_hops: 0,
            matched_hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.spectra.fill(Default::default());
        (self.wait_hops, self.delay, self.coherence) = (0, 0, 0.0);
        (self.mean_power, self.arrival_hops, self.matched_hops) = (TINY, 0, 0);
    }

    pub fn delays(&self) -> [usize; 2] {
        [-self.delay, self.delay].map(|delay| delay.max(0) as usize)
    }

    pub fn is_one_source(&self) -> bool {
        self.coherence > COHERENT
    }

    pub fn hear(&mut self, sound: &Decimator) {
        self.wait_hops = (self.wait_hops + 1) % SEARCH_HOPS;
        self.match_arrival(sound);
        // Hops in which the long window rests.
        if self.wait_hops % WINDOW_HOPS == 3 {
            self.average(sound);
        } else if self.wait_hops == 7 && self.matched_hops == 0 {
            self.search(sound);
        }
    }

    fn match_arrival(&mut self, sound: &Decimator) {
        let [left, right] = sound.history.each_ref().map(|channel| &channel[..sound.hop_samples]);
        let (power, share) = (dot(left, left) + dot(right, right), self.fading / WINDOW_HOPS as f32);
        if power > ARRIVAL_RISE * self.mean_power && self.arrival_hops + self.matched_hops == 0 && !self.is_one_source()
        {
            self.arrival_hops = ARRIVAL_HOPS;
        }
        self.mean_power = lerp(self.mean_power, power, share) + TINY;
        (self.arrival_hops, self.matched_hops) =
            (self.arrival_hops.saturating_sub(1), self.matched_hops.saturating_sub(1));
        if self.arrival_hops % MATCH_HOPS == 1
            && let Some(lag) = self.matcher.search(sound)
        {
            self.take(lag, sound);
            (self.coherence, self.matched_hops) = (1.0, FILLING_HOPS);
        }
    }

    fn take(&mut self, lag: f32, sound: &Decimator) {
        self.delay =
            if lag.abs() < SHORTEST_S * sound.rate_hz { 0 } else { (lag * sound.factor as f32).round() as isize };
    }

    fn search(&mut self, sound: &Decimator) {
        self.correlate();
        let (size, longest) = (self.points.len() as isize, (LONGEST_DELAY_S * sound.rate_hz) as isize - 1);
        let height = |lag: isize| self.points[lag.rem_euclid(size) as usize].re;
        let best = (-longest..=longest).max_by(|a, b| height(*a).total_cmp(&height(*b))).unwrap_or(0);
        let (below, top, above) = (height(best - 1), height(best), height(best + 1));
        let lag = best as f32 + top_offset(below, top, above);
        let held = (self.delay as f32 / sound.factor as f32).round() as isize;
        // A change of delay breaks the lead for a moment, so it must be clearly better.
        let is_better = top > COHERENT && (held - 1..=held + 1).all(|near| height(near) < 0.9 * top);
        self.coherence = top;
        if is_better {
            self.take(lag, sound);
        }
    }

    fn average(&mut self, sound: &Decimator) {
        let [left, right] = &sound.history;
        self.points.fill(Complex32::ZERO);
        for ((point, weight), (left, right)) in self.points.iter_mut().zip(&self.window).zip(left.iter().zip(right)) {
            *point = Complex32::new(*left, *right) * weight;
        }
        self.transform.process_with_scratch(&mut self.points, &mut self.scratch);
        let halves = self.points[1..].iter().zip(self.points.iter().rev());
        for ((cross, powers), (up, down)) in self.spectra.iter_mut().zip(halves) {
            let (left, right) = (up + down.conj(), (down.conj() - up) * Complex32::I);
            *cross += (right * left.conj() - *cross) * self.fading + TINY;
            *powers = [(0, left), (1, right)].map(|(at, bin)| lerp(powers[at], bin.norm_sqr(), self.fading) + TINY);
        }
    }

    /// Leaves in `points` the mean coherence at each lag.
    fn correlate(&mut self) {
        let scale = |powers: &[f32; 2]| powers[0].sqrt() * powers[1].sqrt();
        let floor =
            FAINT * self.spectra.iter().map(|(_, powers)| scale(powers)).sum::<f32>() / self.spectra.len() as f32;
        let most: f32 = self.spectra.iter().map(|(_, powers)| scale(powers) / (scale(powers) + floor)).sum();
        self.points.fill(Complex32::ZERO);
        for (point, (cross, powers)) in self.points[1..].iter_mut().zip(&self.spectra) {
            *point = cross / ((scale(powers) + floor) * most + 1e-20);
        }
        self.transform.process_with_scratch(&mut self.points, &mut self.scratch);
    }
}
