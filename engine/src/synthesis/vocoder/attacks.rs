//! Keeps attacks sharp. Moving the peaks of a long window one by one spreads an attack over all of that window, so each
//! band of the moved sound is given back the outline in time that it had before.

use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use crate::dsp::math::TINY;
use crate::dsp::{Complex32, Phasor};
use crate::model::Peak;

/// Bins from one band's centre to the next, about 1 kHz. A band reaches to its neighbours' centres.
const SPACING: usize = 96;
/// Instants in the window at which a band is looked at. The rest of its transform is room for what the gain adds.
const POINTS: usize = 256;
/// An outline is smoothed over so many points to each side, about 3 ms. With fewer, the old sound's beats would
/// be stamped on the new; with more, an attack would start early.
const BLUR: usize = 8;
/// A band within this ratio of its old power is left alone: that much is only the beating of its partials.
const TOLERANCE: f32 = 1.5;
/// The most that a band's power is raised at one instant.
const MOST_BOOST: f32 = 8.0;

/// One band of both channels, as bins or as instants.
type Band = [[Complex32; POINTS]; 2];
const SILENT: Band = [[Complex32::ZERO; POINTS]; 2];

pub struct AttackKeeper {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
    channels: usize,
    /// For each band, the bins that are bound for it, as they were.
    models: Vec<Band>,
}

impl AttackKeeper {
    pub fn new(bin_count: usize, channels: usize) -> Self {
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(POINTS), planner.plan_fft_inverse(POINTS));
        let scratch = vec![Complex32::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];
        Self { forward, inverse, scratch, channels, models: vec![SILENT; bin_count / SPACING + 2] }
    }

    /// Notes how a peak was, before it was moved by `offset` bins.
    #[inline(always)]
    pub fn remember(&mut self, bins: &[Phasor], peak: &Peak, offset: f32, gain: f32) {
        for bin in peak.skirt.clone() {
            let place = (bin as f32 + offset).max(0.0) / SPACING as f32;
            let (band, share) = (place as usize, place - (place as usize) as f32);
            for (model, weight) in self.models.iter_mut().skip(band).zip([1.0 - share, share]) {
                let value = bins[bin] * (gain * weight);
                model[0][bin % POINTS] += value.0[0];
                model[1][bin % POINTS] += value.0[1];
            }
        }
    }

    /// Adds `moved` to `out`, in the outline of the peaks remembered, and forgets them.
    #[inline(always)]
    pub fn restore(&mut self, moved: &[Phasor], out: &mut [Phasor]) {
        for index in 0..self.models.len() {
            let centre = index * SPACING;
            let mut band = SILENT;
            for (bin, value) in moved.iter().enumerate().take(centre + SPACING).skip(centre.saturating_sub(SPACING)) {
                let value = *value * (1.0 - bin.abs_diff(centre) as f32 / SPACING as f32);
                (band[0][bin % POINTS], band[1][bin % POINTS]) = (value.0[0], value.0[1]);
            }
            let mut model = std::mem::replace(&mut self.models[index], SILENT);
            let (wanted, found) = (self.outline(&mut model), self.outline(&mut band));
            for channel in &mut band[..self.channels] {
                for ((value, wanted), found) in channel.iter_mut().zip(wanted).zip(found) {
                    let ratio = wanted / found;
                    *value *=
                        (ratio / TOLERANCE).max(1.0).min(ratio * TOLERANCE).min(MOST_BOOST).sqrt() / POINTS as f32;
                }
                self.forward.process_with_scratch(channel, &mut self.scratch);
            }
            for (bin, out) in
                out.iter_mut().enumerate().take(centre + POINTS / 2).skip(centre.saturating_sub(POINTS / 2))
            {
                *out += Phasor([band[0][bin % POINTS], band[1][bin % POINTS]]);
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
        let mut outline = [0.0; POINTS];
        for offset in 1..2 * BLUR {
            let weight = (BLUR - offset.abs_diff(BLUR)) as f32;
            outline.iter_mut().zip(&powers[offset..]).for_each(|(sum, power)| *sum += weight * power);
        }
        outline
    }
}
