//! A spectrum cut into peaks, each with the skirt of bins that moves with it.

use std::ops::Range;

use wide::f32x8;

use super::peak_picker::PeakPicker;
use crate::dsp::math::{TINY, smoothstep};
use crate::dsp::{Phasor, first_lanes, total};

/// One hill of the spectrum: a partial, or a patch of noise.
#[derive(Clone, Debug, Default)]
pub struct Peak {
    pub bin: usize,
    /// The bins from valley to valley. The skirts of all peaks tile the spectrum.
    pub skirt: Range<usize>,
    /// The frequency in this frame alone.
    pub frequency_hz: f32,
    /// The squared amplitudes in the skirt, added.
    pub power: f32,
    /// The power of a bin of noise near the peak.
    pub floor: f32,
    /// The frequency and amplitude along the peak's track, with the noise of measurement averaged out.
    pub steady_hz: f32,
    pub steady_amplitude: f32,
    /// Names its track.
    pub track: u32,
    /// For how long the track has held its frequency.
    pub held_s: f32,
    /// From 0 for noise to 1 for a partial.
    pub tonality: f32,
    /// Its number among the partials of its note; 0 for noise.
    pub rank: usize,
    /// `W(f) / f - 1`: how far it lies from that harmonic.
    pub deviation: f32,
}

impl Peak {
    /// Ratios of power over the floor, between which a peak comes to count as a partial at once. Noise passes the middle
    /// of them in one bin of three hundred.
    const PROMINENT: (f32, f32) = (7.0, 16.0);
    /// A peak is a partial beyond doubt if it has held for this long, or stands this far above the floor: further than
    /// noise ever does.
    const SURE_HELD_S: f32 = 0.1;
    const SURE_PROMINENCE: f32 = 22.0;

    pub(crate) fn is_partial(&self) -> bool {
        self.tonality > 0.5
    }

    /// From 0 to 1, how far it stands out of the noise. `powers` are those of its spectrum's bins.
    #[inline(always)]
    pub(crate) fn prominence(&self, powers: &[f32]) -> f32 {
        smoothstep(powers[self.bin] / (self.floor + TINY), Self::PROMINENT.0, Self::PROMINENT.1)
    }

    /// The main lobe and the first sidelobes, which hold all of a partial's power, even when it glides.
    #[inline(always)]
    pub(crate) fn lobe(&self) -> Range<usize> {
        self.skirt.start.max(self.bin.saturating_sub(3))..self.skirt.end.min(self.bin + 4)
    }

    /// Whether it is a patch of faint noise, which has a fixed place and no track.
    pub(crate) fn is_patch(&self) -> bool {
        self.floor == f32::MAX
    }

    /// `powers` are those of its spectrum's bins. A sound that is known as tracks has peaks and no bins.
    pub(crate) fn is_surely_partial(&self, powers: &[f32]) -> bool {
        let power = powers.get(self.bin).copied().unwrap_or(0.0);
        (self.held_s > Self::SURE_HELD_S) | (power > Self::SURE_PROMINENCE * self.floor)
    }
}

/// A windowed piece of sound, with phases that refer to the frame's instant.
#[derive(Clone, Debug)]
pub struct Spectrum {
    pub bin_hz: f32,
    pub bins: Vec<Phasor>,
    pub powers: Vec<f32>,
    /// From low to high.
    pub peaks: Vec<Peak>,
    pub(super) picker: PeakPicker,
}

impl Spectrum {
    pub fn new(bin_count: usize, bin_hz: f32) -> Self {
        let peaks = Vec::with_capacity(bin_count / 2 + 2);
        Self {
            bin_hz,
            bins: vec![Phasor::ZERO; bin_count],
            powers: vec![0.0; bin_count],
            peaks,
            picker: PeakPicker::new(bin_count),
        }
    }

    pub fn power(&self) -> f32 {
        self.peaks.iter().map(|peak| peak.power).sum()
    }

    /// The power of the bins, which may be newer than the peaks.
    pub(crate) fn power_of_bins(&self) -> f32 {
        let lanes = self
            .bins
            .as_chunks()
            .0
            .iter()
            .map(|[a, b]: &[Phasor; 2]| f32x8::from_array(pulp::bytemuck::cast([a.lanes(), b.lanes()])));
        total(lanes.fold(f32x8::ZERO, |sums, lanes| sums + lanes * lanes))
    }

    /// A peak's amplitude.
    #[inline(always)]
    pub(crate) fn amplitude(powers: &[f32], peak: &Peak) -> f32 {
        total(first_lanes(powers, peak.lobe())).sqrt()
    }
}
