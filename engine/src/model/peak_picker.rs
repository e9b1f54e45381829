//! Cuts a spectrum's bins into peaks.
//!
//! In noise, whether a bin is a maximum is a coin toss, and so is the width of a skirt. So each step is a pass of its own over
//! all maxima, with no branch that depends on the sound.

use std::ops::Range;

use super::{Peak, Spectrum};
use crate::dsp::math::{TINY, angle, greater, lesser, rough_exp2, rough_log2, wrap};
use crate::dsp::{Complex32, Framing, LANES, Phasor, least_lane, short_sum, vectorized};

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

/// A local maximum, or the middle of a patch.
#[derive(Clone, Copy, Debug, Default)]
struct Top {
    bin: u16,
    is_patch: bool,
}

/// The room that the passes need.
#[derive(Clone, Debug)]
pub(super) struct PeakPicker {
    tops: Vec<Top>,
    /// For each top: how it has turned, and then how many bins from its own its frequency lies.
    turns: Vec<Complex32>,
    offsets: Vec<f32>,
    /// The sum of the bins' logarithms in each block, with empty blocks beyond both ends.
    levels: Vec<f32>,
    /// The noise at the start of each block.
    floors: Vec<f32>,
}

impl PeakPicker {
    pub fn new(bin_count: usize) -> Self {
        let (tops, blocks) = (bin_count / 2 + 2, bin_count / BLOCK_BINS);
        Self {
            tops: vec![Top::default(); tops],
            turns: vec![Complex32::ZERO; tops],
            offsets: vec![0.0; tops],
            levels: vec![0.0; blocks + 2 * FLOOR_BLOCKS + 1],
            floors: vec![0.0; blocks + 2],
        }
    }

    /// Lists the maxima in a range that have more than the `least` power, after the `count` so far. Gives the new count.
    #[inline(always)]
    fn list_maxima(&mut self, powers: &[f32], range: Range<usize>, least: f32, mut count: usize) -> usize {
        let first = range.start.max(1);
        self.tops[count] = Top::default();
        count += usize::from(range.start == 0 && powers[0] >= powers[1]);
        for (bin, near) in (first as u16..range.end as u16).zip(powers[first - 1..].windows(3)) {
            self.tops[count] = Top { bin, is_patch: false };
            count += usize::from((near[1] > greater(near[0], least)) & (near[1] >= near[2]));
        }
        count
    }

    /// Lists the maxima, and a patch for each cell that holds only noise under the `faint` power.
    #[inline(always)]
    fn list_audible(&mut self, powers: &[f32], faint: f32) -> usize {
        let mut start = FIRST_PATCH_BIN.min(powers.len());
        let mut count = self.list_maxima(powers, 0..start, 0.0, 0);
        while start < powers.len() {
            let cell = cell_of(start, powers.len());
            let bin = (cell.start + cell.end) / 2;
            let least = faint.min(NOISE_PROMINENCE * self.floor(bin));
            start = cell.end;
            if highest(&powers[cell.clone()]) > least {
                count = self.list_maxima(powers, cell, least, count);
            } else {
                (self.tops[count], count) = (Top { bin: bin as u16, is_patch: true }, count + 1);
            }
        }
        count
    }

    /// Drops the sidelobes among the first `count` tops, and gives how many are left.
    #[inline(always)]
    fn drop_sidelobes(&mut self, count: usize) -> usize {
        let (tops, offsets, mut kept) = (&mut self.tops[..count], &mut self.offsets[..count], 0);
        for index in 0..count {
            let (top, offset) = (tops[index], offsets[index]);
            (tops[kept], offsets[kept]) = (top, offset);
            kept += usize::from(top.is_patch | (offset.abs() < SIDELOBE_BINS));
        }
        kept
    }

    #[inline(always)]
    fn floor(&self, bin: usize) -> f32 {
        self.floors[(bin + BLOCK_BINS / 2) / BLOCK_BINS]
    }
}

impl Spectrum {
    /// Cuts the bins into peaks. `locate` gives a local maximum's frequency, or `None` if it is only a ripple on the
    /// skirt of another.
    #[inline(always)]
    pub fn cut(&mut self, mut locate: impl FnMut(&Self, usize) -> Option<f32>) {
        square(&self.bins, &mut self.powers);
        self.peaks.clear();
        for index in 0..self.picker.list_maxima(&self.powers, 0..self.powers.len(), 0.0, 0) {
            let bin = usize::from(self.picker.tops[index].bin);
            let Some(frequency_hz) = locate(self, bin) else { continue };
            let start = self.peaks.last().map_or(0, |last| valley(&self.powers, last.bin, bin));
            self.peaks.last_mut().into_iter().for_each(|last| last.skirt.end = start);
            self.peaks.push(Peak { bin, skirt: start..self.powers.len(), frequency_hz, ..Peak::default() });
        }
        self.add_powers();
    }

    /// Cuts the bins into peaks with their noise floors, and faint noise into patches. A `masker` sounds beside this spectrum,
    /// at that power. `turn` gives how a bin has turned since some earlier instant, and `offset` reads from that how many
    /// bins from its own its frequency lies.
    pub(crate) fn cut_by_turning(
        &mut self,
        masker: f32,
        turn: impl Fn(usize, Phasor) -> Complex32,
        offset: impl Fn(f32, Complex32) -> f32,
    ) {
        vectorized(
            #[inline(always)]
            || {
                let Self { bins, powers, picker, .. } = self;
                square(bins, powers);
                measure_floors(powers, &mut picker.levels, &mut picker.floors);
                let count = picker.list_audible(powers, FAINT * highest(powers).max(masker));
                for (turned, top) in picker.turns.iter_mut().zip(&picker.tops[..count]) {
                    *turned = turn(usize::from(top.bin), bins[usize::from(top.bin)]);
                }
                read_offsets(&picker.tops[..count], &picker.turns, &mut picker.offsets, &offset);
                let count = picker.drop_sidelobes(count);
                self.make_peaks(count);
                self.add_powers();
            },
        );
    }

    /// Cuts the bins into peaks by how far each has turned since the `prelude`, which lies a step earlier.
    pub(crate) fn cut_after(&mut self, prelude: &[Phasor], framing: Framing, masker: f32) {
        let turns_per_bin = framing.step as f32 / framing.size as f32;
        self.cut_by_turning(
            masker,
            #[inline(always)]
            |bin, now| now.against(prelude[bin]),
            #[inline(always)]
            move |bin, turned| wrap(angle(turned) - wrap(turns_per_bin * bin)) / turns_per_bin,
        );
    }

    #[inline(always)]
    fn make_peaks(&mut self, count: usize) {
        let Self { bin_hz, powers, peaks, picker, .. } = self;
        let (tops, mut start) = (&picker.tops[..count], 0);
        peaks.clear();
        for (index, (top, offset)) in tops.iter().zip(&picker.offsets).enumerate() {
            let bin = usize::from(top.bin);
            let end = match tops.get(index + 1) {
                None => powers.len(),
                Some(next) if next.is_patch => cell_of(usize::from(next.bin), powers.len()).start,
                Some(_) if top.is_patch => cell_of(bin, powers.len()).end,
                Some(next) => valley(powers, bin, usize::from(next.bin)),
            };
            let (offset, floor) = if top.is_patch { (0.0, f32::MAX) } else { (*offset, picker.floor(bin)) };
            let frequency_hz = (f32::from(top.bin) + offset).max(0.0) * *bin_hz;
            peaks.push(Peak { bin, skirt: start..end, frequency_hz, floor, ..Peak::default() });
            start = end;
        }
    }

    #[inline(always)]
    fn add_powers(&mut self) {
        if self.peaks.is_empty() {
            self.peaks.push(Peak { skirt: 0..self.powers.len(), ..Peak::default() });
        }
        for peak in &mut self.peaks {
            peak.power = short_sum(&self.powers, peak.skirt.clone());
        }
    }
}

/// The cell that holds a bin from [`FIRST_PATCH_BIN`] up, in a spectrum of `count` bins.
#[inline(always)]
fn cell_of(bin: usize, count: usize) -> Range<usize> {
    let width = (1 << (bin / 16).max(1).ilog2()).min(WIDEST_PATCH);
    let start = bin & !(width - 1);
    start..count.min(start + width)
}

/// Where the skirt of the peak at `to` begins. The valley's own bin goes to the higher of its two sides.
#[inline(always)]
fn valley(powers: &[f32], from: usize, to: usize) -> usize {
    let (mut lowest, mut valley, mut start) = (f32::INFINITY, from, from);
    while start < to {
        let (power, lane) = least_lane(powers, start..to);
        valley = std::hint::select_unpredictable(power < lowest, start + lane, valley);
        (lowest, start) = (lesser(power, lowest), start + LANES);
    }
    valley + usize::from((valley == from) | (powers[valley.saturating_sub(1)] > powers[valley + 1]))
}

#[inline(always)]
fn highest(powers: &[f32]) -> f32 {
    f32::from_bits(powers.iter().fold(0, |top, power| top.max(power.to_bits())))
}

#[inline(always)]
fn square(bins: &[Phasor], powers: &mut [f32]) {
    for (power, bin) in powers.iter_mut().zip(bins) {
        *power = bin.power();
    }
}

#[inline(always)]
fn read_offsets(tops: &[Top], turns: &[Complex32], offsets: &mut [f32], read: &impl Fn(f32, Complex32) -> f32) {
    for (offset, (top, turned)) in offsets.iter_mut().zip(tops.iter().zip(turns)) {
        *offset = read(f32::from(top.bin), *turned);
    }
}

#[inline(always)]
fn measure_floors(powers: &[f32], levels: &mut [f32], floors: &mut [f32]) {
    let blocks = powers.as_chunks::<BLOCK_BINS>().0;
    for (level, block) in levels[FLOOR_BLOCKS..].iter_mut().zip(blocks) {
        *level = 0.0;
        for power in block {
            *level += rough_log2(power + TINY);
        }
    }
    let (reach, last) = (FLOOR_BLOCKS as i32, blocks.len() as i32);
    for ((floor, near), block) in floors.iter_mut().zip(levels.windows(2 * FLOOR_BLOCKS)).zip(0..last + 2) {
        let count = ((block + reach).min(last) - (block - reach).max(0)).max(1) * BLOCK_BINS as i32;
        *floor = rough_exp2(near.iter().sum::<f32>() / count as f32);
    }
}
