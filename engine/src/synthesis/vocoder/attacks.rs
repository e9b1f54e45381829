//! Keeps attacks sharp. Moving the peaks of a long window one by one spreads an attack over all of that window, so each
//! band of the moved sound is given back the outline in time that it had before.

use std::ops::Range;
use std::sync::Arc;

use rustfft::{Fft, FftDirection};

use crate::dsp::math::TINY;
use crate::dsp::{Aligned, Complex32, Phasor, plan};

/// Bins from one band's centre to the next, about 1 kHz in the long window. A band reaches to its neighbours' centres.
const SPACING: usize = 96;
/// Instants in the window at which a band is looked at. The rest of its transform is room for what the gain adds.
const POINTS: usize = 256;
/// An outline is smoothed over so many points to each side, about 3 ms. With fewer, the old sound's beats would
/// be stamped on the new; with more, an attack would start early.
const BLUR: usize = 8;
/// How far that spreads a bin, at most.
pub const SPREAD_BINS: usize = POINTS / 2;
/// A band within this ratio of its old power is left alone: that much is only the beating of its partials.
const TOLERANCE: f32 = 2.0;
/// The most that a band's power is raised at one instant.
const MOST_BOOST: f32 = 8.0;

const NONE: Range<usize> = Range { start: usize::MAX, end: 0 };

/// A band's share of each bin.
const TAPER: [f32; POINTS] = {
    let (mut taper, mut at) = ([0.0; POINTS], 0);
    while at < POINTS {
        taper[at] = SPACING.saturating_sub(at.abs_diff(POINTS / 2)) as f32 / SPACING as f32;
        at += 1;
    }
    taper
};

pub struct AttackKeeper {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
    channels: usize,
    /// For each band, the bins that are bound for it, as they were.
    models: Vec<[Phasor; POINTS]>,
    /// The bands that have any.
    used: Range<usize>,
    /// The band that is being worked on, one channel after the other.
    bins: Aligned<Complex32>,
    instants: Aligned<Complex32>,
    powers: [[f32; POINTS + 2 * BLUR]; 2],
}

impl AttackKeeper {
    pub fn new(bin_count: usize, channels: usize) -> Self {
        let [forward, inverse] =
            [FftDirection::Forward, FftDirection::Inverse].map(|direction| plan(POINTS, direction));
        let scratch =
            vec![Complex32::ZERO; forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len())];
        let (models, powers) = (vec![[Phasor::ZERO; POINTS]; bin_count / SPACING + 3], [[0.0; POINTS + 2 * BLUR]; 2]);
        Self {
            forward,
            inverse,
            scratch,
            channels,
            models,
            used: NONE,
            bins: Aligned::new(2 * POINTS),
            instants: Aligned::new(2 * POINTS),
            powers,
        }
    }

    pub fn has_any(&self) -> bool {
        !self.used.is_empty()
    }

    /// Notes how a `skirt` of `bins` was, before it was moved by `offset` bins.
    #[inline(always)]
    pub fn remember(&mut self, bins: &[Phasor], skirt: Range<usize>, offset: f32, gain: f32) {
        // A moved peak spreads by two bins to each side.
        let band = |bin: usize, spread: f32| {
            ((bin as i32 as f32 + offset + spread) * (1.0 / SPACING as f32)).max(0.0) as i32 as usize
        };
        self.used = self.used.start.min(band(skirt.start, -2.0))..self.used.end.max(band(skirt.end, 2.0) + 2);
        for (value, bin) in bins[skirt.clone()].iter().zip(skirt.start as i32..) {
            let place = (bin as f32 + offset).max(0.0) * (1.0 / SPACING as f32);
            let (band, share) = (place as i32 as usize, gain * (place - place.floor()));
            if let Some([lower, upper]) = self.models.get_mut(band..band + 2) {
                lower[bin as usize % POINTS] += *value * (gain - share);
                upper[bin as usize % POINTS] += *value * share;
            }
        }
    }

    /// Adds `moved` to `out`, in the outline of the peaks remembered, and forgets them.
    #[inline(always)]
    pub fn restore(&mut self, moved: &[Phasor], out: &mut [Phasor]) {
        let used = std::mem::replace(&mut self.used, NONE);
        let (mut wanted, mut found) = ([0.0; POINTS], [0.0; POINTS]);
        for index in used.start..used.end.min(self.models.len()) {
            part(&self.models[index], &[1.0; POINTS], &mut self.bins, 0);
            self.models[index].fill(Phasor::ZERO);
            self.outline(&mut wanted);
            // An outline is the same wherever the band's bins lie, so its centre goes in the middle.
            let centre = index * SPACING;
            let (first, skipped) = (centre.saturating_sub(POINTS / 2), (POINTS / 2).saturating_sub(centre));
            part(moved.get(first..).unwrap_or_default(), &TAPER[skipped..], &mut self.bins, skipped);
            self.outline(&mut found);
            reshape(&wanted, &found, &mut self.instants);
            let count = self.channels * POINTS;
            let (instants, bins) = (&mut self.instants[..count], &mut self.bins[..count]);
            self.forward.process_outofplace_with_scratch(instants, bins, &mut self.scratch);
            let pairs = self.bins[skipped..].iter().zip(&self.bins[POINTS + skipped..]);
            for (out, (left, right)) in out.get_mut(first..).unwrap_or_default().iter_mut().zip(pairs) {
                *out += Phasor([*left, *right]);
            }
        }
    }

    /// Turns the band's bins into instants, and gives their smoothed power.
    #[inline(always)]
    fn outline(&mut self, outline: &mut [f32; POINTS]) {
        let count = self.channels * POINTS;
        let (bins, instants) = (&mut self.bins[..count], &mut self.instants[..count]);
        self.inverse.process_outofplace_with_scratch(bins, instants, &mut self.scratch);
        let [powers, sums] = &mut self.powers;
        square(&self.instants, &mut powers[BLUR..]);
        // The window is a circle, with the frame's instant at its seam.
        powers.copy_within(POINTS..POINTS + BLUR, 0);
        powers.copy_within(BLUR..2 * BLUR, POINTS + BLUR);
        // Two boxes make a triangle.
        add_box(powers, &mut sums[..POINTS + BLUR]);
        add_box(&sums[1..], outline);
    }
}

/// Fills a band with weighted bins, after `skipped` empty ones.
#[inline(always)]
fn part(bins: &[Phasor], weights: &[f32], band: &mut [Complex32], skipped: usize) {
    if skipped > 0 || bins.len() < POINTS {
        band.fill(Complex32::ZERO);
    }
    let (left, right) = band.split_at_mut(POINTS);
    for ((left, right), (bin, weight)) in
        left[skipped..].iter_mut().zip(&mut right[skipped..]).zip(bins.iter().zip(weights))
    {
        (*left, *right) = (bin.0[0] * weight, bin.0[1] * weight);
    }
}

#[inline(always)]
fn square(band: &[Complex32], powers: &mut [f32]) {
    for (power, (left, right)) in powers.iter_mut().zip(band.iter().zip(&band[POINTS..])) {
        *power = left.norm_sqr() + right.norm_sqr() + TINY;
    }
}

/// Each sum is of [`BLUR`] values, from its own index on.
#[inline(always)]
fn add_box(values: &[f32], sums: &mut [f32]) {
    for (sum, near) in sums.iter_mut().zip(values.windows(BLUR)) {
        *sum = ((near[0] + near[1]) + (near[2] + near[3])) + ((near[4] + near[5]) + (near[6] + near[7]));
    }
}

/// Takes instants that have the `found` outline to within the tolerance of the `wanted` one.
#[inline(always)]
fn reshape(wanted: &[f32; POINTS], found: &[f32; POINTS], band: &mut [Complex32]) {
    let (left, right) = band[..2 * POINTS].split_at_mut(POINTS);
    for at in 0..POINTS {
        let ratio = wanted[at] / found[at];
        let (boost, cut) = ((ratio / TOLERANCE).clamp(1.0, MOST_BOOST), (ratio * TOLERANCE).clamp(0.0, 1.0));
        let gain = (boost * cut).sqrt() / POINTS as f32;
        (left[at], right[at]) = (left[at] * gain, right[at] * gain);
    }
}
