//! Keeps attacks sharp. Moving the peaks of a long window one by one spreads an attack over all of that window, so each
//! band of the moved sound is given back the outline in time that it had before.

use std::ops::Range;
use std::sync::Arc;

use rustfft::{Fft, FftDirection};

use crate::dsp::math::TINY;
use crate::dsp::plan;
use crate::dsp::{Complex32, Phasor};
use crate::model::Peak;

/// Bins from one band's centre to the next, about 1 kHz in the long window. A band reaches to its neighbours' centres.
const SPACING: usize = 96;
/// Instants in the window at which a band is looked at. The rest of its transform is room for what the gain adds.
const POINTS: usize = 256;
/// An outline is smoothed over so many points to each side, about 3 ms. With fewer, the old sound's beats would
/// be stamped on the new; with more, an attack would start early.
const BLUR: usize = 8;
/// A band within this ratio of its old power is left alone: that much is only the beating of its partials.
const TOLERANCE: f32 = 2.0;
/// The most that a band's power is raised at one instant.
const MOST_BOOST: f32 = 8.0;

/// One band of both channels, as bins or as instants.
type Band = [[Complex32; POINTS]; 2];
const SILENT: Band = [[Complex32::ZERO; POINTS]; 2];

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
    models: Vec<Band>,
    /// The bands that have any.
    used: Range<usize>,
}

impl AttackKeeper {
    pub fn new(bin_count: usize, channels: usize) -> Self {
        let [forward, inverse] =
            [FftDirection::Forward, FftDirection::Inverse].map(|direction| plan(POINTS, direction));
        let scratch = vec![Complex32::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];
        Self { forward, inverse, scratch, channels, models: vec![SILENT; bin_count / SPACING + 2], used: NONE }
    }

    /// Notes how a peak was, before it was moved by `offset` bins.
    #[inline(always)]
    pub fn remember(&mut self, bins: &[Phasor], peak: &Peak, offset: f32, gain: f32) {
        // A moved peak spreads by two bins to each side.
        let band = |bin: usize, spread: f32| ((bin as f32 + offset + spread) * (1.0 / SPACING as f32)) as usize;
        self.used = self.used.start.min(band(peak.skirt.start, -2.0))..self.used.end.max(band(peak.skirt.end, 2.0) + 2);
        for (value, bin) in bins[peak.skirt.clone()].iter().zip(peak.skirt.start as i32..) {
            let place = (bin as f32 + offset).max(0.0) * (1.0 / SPACING as f32);
            let (band, share) = (place as i32 as usize, place - place as i32 as f32);
            for (model, weight) in self.models.get_mut(band..).unwrap_or_default().iter_mut().zip([1.0 - share, share])
            {
                let Phasor([left, right]) = *value * (gain * weight);
                model[0][bin as usize % POINTS] += left;
                model[1][bin as usize % POINTS] += right;
            }
        }
    }

    /// Adds `moved` to `out`, in the outline of the peaks remembered, and forgets them.
    #[inline(always)]
    pub fn restore(&mut self, moved: &[Phasor], out: &mut [Phasor]) {
        let used = std::mem::replace(&mut self.used, NONE);
        for index in used.start..used.end.min(self.models.len()) {
            // An outline is the same wherever the band's bins lie, so its centre goes in the middle.
            let (centre, mut band) = (index * SPACING, SILENT);
            let (first, skipped) = (centre.saturating_sub(POINTS / 2), (POINTS / 2).saturating_sub(centre));
            let [left, right] = &mut band;
            let points = left[skipped..].iter_mut().zip(&mut right[skipped..]).zip(&TAPER[skipped..]);
            for (((left, right), weight), bin) in points.zip(moved.get(first..).unwrap_or_default()) {
                (*left, *right) = (bin.0[0] * weight, bin.0[1] * weight);
            }
            let mut model = std::mem::replace(&mut self.models[index], SILENT);
            let (wanted, found) = (self.outline(&mut model), self.outline(&mut band));
            let gains: [f32; POINTS] = std::array::from_fn(|at| {
                let ratio = wanted[at] / found[at];
                let gain = if ratio > 1.0 {
                    (ratio / TOLERANCE).clamp(1.0, MOST_BOOST)
                } else {
                    (ratio * TOLERANCE).clamp(0.0, 1.0)
                };
                gain.sqrt() / POINTS as f32
            });
            for channel in &mut band[..self.channels] {
                channel.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
                self.forward.process_with_scratch(channel, &mut self.scratch);
            }
            for (out, (left, right)) in
                out.iter_mut().skip(first).zip(band[0][skipped..].iter().zip(&band[1][skipped..]))
            {
                *out += Phasor([*left, *right]);
            }
        }
    }

    /// Turns a band's bins into instants, and gives their smoothed power.
    #[inline(always)]
    fn outline(&mut self, band: &mut Band) -> [f32; POINTS] {
        let mut powers = [TINY; POINTS + 2 * BLUR];
        for channel in &mut band[..self.channels] {
            self.inverse.process_with_scratch(channel, &mut self.scratch);
            powers[BLUR..].iter_mut().zip(channel).for_each(|(power, value)| *power += value.norm_sqr());
        }
        // The window is a circle, with the frame's instant at its seam.
        powers.copy_within(POINTS..POINTS + BLUR, 0);
        powers.copy_within(BLUR..2 * BLUR, POINTS + BLUR);
        // Two boxes make a triangle, and each doubling of a box is one pass.
        for span in [1, BLUR / 4, BLUR / 2, 1, BLUR / 4, BLUR / 2] {
            let before = powers;
            powers.iter_mut().zip(&before[span..]).for_each(|(sum, power)| *sum += power);
        }
        std::array::from_fn(|at| powers[at + 1])
    }
}
