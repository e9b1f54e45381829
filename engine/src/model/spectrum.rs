//! A spectrum cut into peaks, each with the skirt of bins that moves with it.

use std::ops::Range;

use crate::dsp::Phasor;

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
    /// A peak is a partial beyond doubt if it has held for this long, or stands this far above the floor: further than
    /// noise ever does.
    const SURE_HELD_S: f32 = 0.1;
    const SURE_PROMINENCE: f32 = 22.0;

    pub(crate) fn is_partial(&self) -> bool {
        self.tonality > 0.5
    }

    /// `powers` are those of its spectrum's bins.
    pub(crate) fn is_surely_partial(&self, powers: &[f32]) -> bool {
        self.held_s > Self::SURE_HELD_S || powers[self.bin] > Self::SURE_PROMINENCE * self.floor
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
    /// Room for the bins that are local maxima.
    tops: Vec<usize>,
}

impl Spectrum {
    pub fn new(bin_count: usize, bin_hz: f32) -> Self {
        let peaks = Vec::with_capacity(bin_count / 2 + 2);
        Self {
            bin_hz,
            bins: vec![Phasor::ZERO; bin_count],
            powers: vec![0.0; bin_count],
            peaks,
            tops: vec![0; bin_count],
        }
    }

    pub fn power(&self) -> f32 {
        self.peaks.iter().map(|peak| peak.power).sum()
    }

    /// A peak's amplitude. The main lobe and the first sidelobes hold all of a partial's power, even when it glides.
    #[inline(always)]
    pub(crate) fn amplitude(powers: &[f32], peak: &Peak) -> f32 {
        let lobe = peak.skirt.start.max(peak.bin.saturating_sub(3))..peak.skirt.end.min(peak.bin + 4);
        powers[lobe].iter().sum::<f32>().sqrt()
    }

    /// Cuts the bins into peaks. `locate` gives a local maximum's frequency, or `None` if it is only a ripple on the
    /// skirt of another.
    #[inline(always)]
    pub fn cut(&mut self, mut locate: impl FnMut(&Self, usize) -> Option<f32>) {
        self.powers.iter_mut().zip(&self.bins).for_each(|(power, bin)| *power = bin.power());
        self.peaks.clear();
        let count = self.powers.len();
        // In noise, whether a bin is a maximum is a coin toss, so they are listed without a branch.
        let (mut tops, mut found) = (std::mem::take(&mut self.tops), usize::from(self.powers[0] >= self.powers[1]));
        tops[0] = 0;
        for (bin, near) in (1..).zip(self.powers.windows(3)) {
            tops[found] = bin;
            found += usize::from((near[1] > near[0]) & (near[1] >= near[2]));
        }
        for &bin in &tops[..found] {
            let Some(frequency_hz) = locate(self, bin) else { continue };
            let from = self.peaks.last().map_or(0, |last| last.bin);
            // A power's bits sort as it does, so one integer minimum finds the valley and its place.
            let keys = self.powers[from..bin]
                .iter()
                .zip(from as u64..)
                .map(|(power, at)| u64::from(power.to_bits()) << 32 | at);
            let valley = keys.min().unwrap_or(0) as u32 as usize;
            let start = self.peaks.last_mut().map_or(0, |last| {
                // The valley's own bin goes to the higher of its two sides.
                last.skirt.end =
                    valley + usize::from(valley == last.bin || self.powers[valley - 1] > self.powers[valley + 1]);
                last.skirt.end
            });
            self.peaks.push(Peak { bin, skirt: start..count, frequency_hz, ..Peak::default() });
        }
        self.tops = tops;
        if self.peaks.is_empty() {
            self.peaks.push(Peak { skirt: 0..count, ..Peak::default() });
        }
        for peak in &mut self.peaks {
            peak.power = self.powers[peak.skirt.clone()].iter().sum();
        }
    }
}
