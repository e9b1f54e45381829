//! A spectrum cut into peaks, each with the skirt of bins that moves with it.

use std::ops::Range;

use crate::dsp::math::{TINY, angle, rough_exp2, rough_log2, wrap};
use crate::dsp::{Framing, Phasor, vectorized};

/// A maximum whose frequency lies further from its bin than this is a sidelobe of another.
const SIDELOBE_BINS: f32 = 1.5;
/// The noise under a bin is the geometric mean of so many blocks of so many bins to each side, which peaks hardly raise.
const FLOOR_BLOCKS: usize = 4;
const BLOCK_BINS: usize = 4;
/// A maximum is faint noise if it has under this share of the strongest bin's power, and lies less than so many times above
/// the floor, as all but one bin of noise in ten thousand do.
const FAINT: f32 = 1e-6;
const NOISE_PROMINENCE: f32 = 16.0;
/// Such noise moves in patches, from this bin up. Each is about half a critical band wide, and at most so many bins.
const FIRST_PATCH_BIN: usize = 128;
const WIDEST_PATCH: usize = 32;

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
    pub(crate) const PROMINENT: (f32, f32) = (7.0, 16.0);
    /// A peak is a partial beyond doubt if it has held for this long, or stands this far above the floor: further than
    /// noise ever does.
    const SURE_HELD_S: f32 = 0.1;
    const SURE_PROMINENCE: f32 = 22.0;

    pub(crate) fn is_partial(&self) -> bool {
        self.tonality > 0.5
    }

    #[inline(always)]
    fn end_at(&mut self, bin: usize) -> usize {
        self.skirt.end = bin;
        bin
    }

    /// Whether it is a patch of faint noise, which has a fixed place and no track.
    pub(crate) fn is_patch(&self) -> bool {
        self.floor == f32::MAX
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
    /// Running sums of the bins' logarithms, block by block.
    levels: Vec<f32>,
}

impl Spectrum {
    pub fn new(bin_count: usize, bin_hz: f32) -> Self {
        let peaks = Vec::with_capacity(bin_count / 2 + 2);
        Self {
            bin_hz,
            bins: vec![Phasor::ZERO; bin_count],
            powers: vec![0.0; bin_count],
            peaks,
            tops: vec![0; bin_count / 2 + 2],
            levels: vec![0.0; bin_count / BLOCK_BINS + 1],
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
        self.begin();
        self.add_maxima(0..self.powers.len(), 0.0, &mut locate);
        self.finish();
    }

    /// The same with each peak's floor, and with faint noise in patches. A `masker` sounds beside this spectrum, at that
    /// power. `offset` says how many bins from its own a bin's frequency lies.
    pub(crate) fn cut_by_turning(&mut self, masker: f32, offset: impl Fn(usize, Phasor) -> f32) {
        vectorized(
            #[inline(always)]
            || {
                self.cut_audible(
                    masker,
                    #[inline(always)]
                    |spectrum, bin| {
                        let offset = offset(bin, spectrum.bins[bin]);
                        (offset.abs() < SIDELOBE_BINS)
                            .then_some((bin as i32 as f32 + offset).max(0.0) * spectrum.bin_hz)
                    },
                );
            },
        );
    }

    /// That, by how far each bin has turned since the `prelude`, which lies a step earlier.
    pub(crate) fn cut_after(&mut self, prelude: &[Phasor], framing: Framing, masker: f32) {
        let turns_per_bin = framing.step as f32 / framing.size as f32;
        self.cut_by_turning(
            masker,
            #[inline(always)]
            |bin, now| wrap(angle(now.against(prelude[bin])) - wrap(turns_per_bin * bin as i32 as f32)) / turns_per_bin,
        );
    }

    #[inline(always)]
    fn cut_audible(&mut self, masker: f32, mut locate: impl FnMut(&Self, usize) -> Option<f32>) {
        self.begin();
        sum_levels(&self.powers, &mut self.levels);
        let (faint, count) = (FAINT * highest(&self.powers).max(masker), self.powers.len());
        let mut start = FIRST_PATCH_BIN.min(count);
        self.add_maxima(0..start, 0.0, &mut locate);
        while start < count {
            let cell = start..count.min(start + (1 << (start / 16).ilog2()).min(WIDEST_PATCH));
            let bin = (cell.start + cell.end) / 2;
            let least = faint.min(NOISE_PROMINENCE * self.floor(bin));
            start = cell.end;
            if highest(&self.powers[cell.clone()]) > least {
                self.add_maxima(cell, least, &mut locate);
            } else {
                let start = self.peaks.last_mut().map_or(0, |last| last.end_at(cell.start));
                self.peaks.push(Peak {
                    bin,
                    skirt: start..cell.end,
                    frequency_hz: bin as f32 * self.bin_hz,
                    floor: f32::MAX,
                    ..Peak::default()
                });
            }
        }
        self.finish();
        for index in 0..self.peaks.len() {
            if !self.peaks[index].is_patch() {
                self.peaks[index].floor = self.floor(self.peaks[index].bin);
            }
        }
    }

    #[inline(always)]
    fn floor(&self, bin: usize) -> f32 {
        let block = (bin + BLOCK_BINS / 2) / BLOCK_BINS;
        let (from, to) = (block.saturating_sub(FLOOR_BLOCKS), (block + FLOOR_BLOCKS).min(self.levels.len() - 1));
        rough_exp2((self.levels[to] - self.levels[from]) / ((to - from).max(1) * BLOCK_BINS) as i32 as f32)
    }

    #[inline(always)]
    fn begin(&mut self) {
        #[inline(always)]
        fn square(bins: &[Phasor], powers: &mut [f32]) {
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power = bin.power());
        }
        square(&self.bins, &mut self.powers);
        self.peaks.clear();
    }

    /// Adds a peak for each maximum in a range that has more than the `least` power.
    #[inline(always)]
    fn add_maxima(&mut self, range: Range<usize>, least: f32, locate: &mut impl FnMut(&Self, usize) -> Option<f32>) {
        // In noise, whether a bin is a maximum is a coin toss, so they are listed without a branch.
        let (mut found, first) =
            (usize::from(range.start == 0 && self.powers[0] >= self.powers[1]), range.start.max(1));
        self.tops[0] = 0;
        for (bin, near) in (first..range.end).zip(self.powers[first - 1..].windows(3)) {
            self.tops[found] = bin;
            found += usize::from((near[1] > near[0]) & (near[1] >= near[2]) & (near[1] > least));
        }
        for index in 0..found {
            let bin = self.tops[index];
            let Some(frequency_hz) = locate(self, bin) else { continue };
            let start = match self.peaks.last_mut() {
                Some(last) if last.is_patch() => last.skirt.end,
                Some(last) => last.end_at(valley(&self.powers, last.bin, bin)),
                None => 0,
            };
            self.peaks.push(Peak { bin, skirt: start..bin + 1, frequency_hz, ..Peak::default() });
        }
    }

    #[inline(always)]
    fn finish(&mut self) {
        if self.peaks.is_empty() {
            self.peaks.push(Peak::default());
        }
        self.peaks.last_mut().into_iter().for_each(|last| last.skirt.end = self.powers.len());
        for peak in &mut self.peaks {
            let (fours, rest) = self.powers[peak.skirt.clone()].as_chunks::<4>();
            let sums = fours.iter().fold([0.0; 4], |sums, four| std::array::from_fn(|lane| sums[lane] + four[lane]));
            peak.power = (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest.iter().sum::<f32>();
        }
    }
}

/// Where the skirt of the peak at `to` begins. The valley's own bin goes to the higher of its two sides.
#[inline(always)]
fn valley(powers: &[f32], from: usize, to: usize) -> usize {
    // A power's bits sort as it does, so one integer minimum finds the valley and its place.
    let keys = powers[from..to].iter().zip(from as u64..).map(|(power, at)| u64::from(power.to_bits()) << 32 | at);
    let valley = keys.min().unwrap_or(0) as u32 as usize;
    valley + usize::from(valley == from || powers[valley - 1] > powers[valley + 1])
}

#[inline(always)]
fn highest(powers: &[f32]) -> f32 {
    f32::from_bits(powers.iter().fold(0, |top, power| top.max(power.to_bits())))
}

#[inline(always)]
fn sum_levels(powers: &[f32], levels: &mut [f32]) {
    for (level, block) in levels[1..].iter_mut().zip(powers.as_chunks::<BLOCK_BINS>().0) {
        *level = block.map(|power| rough_log2(power + TINY)).iter().sum();
    }
    let mut sum = 0.0;
    for level in &mut levels[1..] {
        sum += *level;
        *level = sum;
    }
}
