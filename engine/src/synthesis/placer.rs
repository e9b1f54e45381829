//! Moves runs of bins to their new places in a spectrum.
//!
//! A peak's skirt is a few bins wide, and no two alike, so a loop over each would mostly be spent on guessing its end wrongly.
//! The bins of all skirts are listed first, and one loop moves them.

use std::ops::Range;

use crate::dsp::math::cubic_weights;
use crate::dsp::{LANES, Phasor};

/// A bin is spread over the four around its new place. So many bins beyond each end of the spectrum take what spills there.
const MARGIN: usize = 3;

#[derive(Clone, Copy, Default)]
struct Shift {
    factors: Phasor,
    weights: [f32; 4],
    /// From a bin to the first of the four, margin included.
    bins: i32,
}

pub struct Placer {
    moved: Vec<Phasor>,
    /// From here up they are all zero.
    end: usize,
    shifts: Vec<Shift>,
    /// The bins that wait to be moved, each with its shift in the upper half.
    queue: Vec<u32>,
    queued: usize,
}

impl Placer {
    pub fn new(bin_count: usize) -> Self {
        Self {
            moved: vec![Phasor::ZERO; bin_count + 2 * MARGIN],
            end: 0,
            shifts: Vec::with_capacity(bin_count / 2 + 2),
            queue: vec![0; bin_count + LANES],
            queued: 0,
        }
    }

    pub fn clear(&mut self) {
        self.moved[..std::mem::take(&mut self.end)].fill(Phasor::ZERO);
    }

    /// The bin from which up all are empty.
    pub fn top(&self) -> usize {
        self.end.saturating_sub(MARGIN)
    }

    /// The sum of all that has been moved.
    pub fn bins(&self) -> &[Phasor] {
        &self.moved[MARGIN..self.moved.len() - MARGIN]
    }

    /// The first `count` of them, or all.
    pub fn bins_mut(&mut self, count: usize) -> &mut [Phasor] {
        let end = MARGIN + count.min(self.bins().len());
        self.end = self.end.max(end);
        &mut self.moved[MARGIN..end]
    }

    /// Moves a `skirt` of `bins` by `offset` bins, and multiplies it by each channel's factor. What passes either end of the
    /// spectrum is dropped. It may wait for [`finish`](Self::finish), which must come before a bin is given a second time.
    #[inline(always)]
    pub fn place(&mut self, bins: &[Phasor], skirt: Range<usize>, offset: f32, factors: Phasor) {
        let whole = offset.floor();
        let (shift, last) =
            ((whole as i32).clamp(-0x1_0000, 0x1_0000) + MARGIN as i32 - 1, self.moved.len() as i32 - 4);
        let (start, end) = ((skirt.start as i32).max(-shift), (skirt.end as i32).min(last + 1 - shift));
        if start >= end {
            return;
        }
        self.end = self.end.max((end + shift + 3) as usize);
        if offset == whole {
            let out = &mut self.moved[(start + shift + 1) as usize..];
            for (out, bin) in out.iter_mut().zip(&bins[start as usize..end as usize]) {
                *out += bin.times(factors);
            }
            return;
        }
        let (mut entry, filled) =
            ((self.shifts.len() as u32) << 16 | start as u32, self.queued + (end - start) as usize);
        self.shifts.push(Shift { factors, weights: cubic_weights(offset - whole), bins: shift });
        while self.queued < filled {
            for (slot, lane) in self.queue[self.queued..][..LANES].iter_mut().zip(0..) {
                *slot = entry + lane;
            }
            (entry, self.queued) = (entry + LANES as u32, self.queued + LANES);
        }
        self.queued = filled;
    }

    /// Moves the `bins` that wait.
    #[inline(always)]
    pub fn finish(&mut self, bins: &[Phasor]) {
        spread(bins, &self.queue[..std::mem::take(&mut self.queued)], &self.shifts, &mut self.moved);
        self.shifts.clear();
    }
}

#[inline(always)]
fn spread(bins: &[Phasor], queue: &[u32], shifts: &[Shift], moved: &mut [Phasor]) {
    // Neighbours add to the same bins, and would wait for each other's stores.
    for first in 0..4 {
        for entry in queue.iter().skip(first).step_by(4) {
            let (bin, shift) = ((entry & 0xffff) as usize, &shifts[(entry >> 16) as usize]);
            let value = bins[bin].times(shift.factors);
            for (out, weight) in moved[(bin as i32 + shift.bins) as usize..][..4].iter_mut().zip(shift.weights) {
                *out += value * weight;
            }
        }
    }
}
