//! The rotation of phase that each peak is moved with. It goes on from the last spectrum, unless the peak is part of an
//! attack or of the lead, or mostly another band's.

use std::ops::Range;

use super::band::Input;
use super::plan::Move;
use crate::dsp::Phasor;
use crate::dsp::math::{angle, lerp, round, wrap};
use crate::model::{Layers, Lead, MeasuredFrame, Partial, Peak, Spectrum};
use crate::synthesis::phase_lock::{PhaseLock, ROUNDING_TURNS};

/// Once the window's middle is this far past an attack, its peaks go on from the rotations that they have.
const ATTACK_S: f32 = 0.006;
/// A peak is an attack's own if it has grown by this ratio of power since before the attack.
const FRESH: f32 = 3.0;
/// A peak is the lead's within so many bins of its partial: if it has held its frequency for this long, and if not.
const NEAR_BINS: (f32, f32) = (0.25, 4.0);
const HELD_S: f32 = 0.06;

/// What is remembered of earlier spectra.
pub struct History {
    /// The bins that were played last, when the next do not follow evenly.
    pub before: Vec<Phasor>,
    powers: Vec<f32>,
    /// The power of each bin before the attack that the window holds.
    calm: Vec<f32>,
    /// Room for [`PhaseLock::fit`].
    fits: [Vec<f32>; 2],
}

impl History {
    pub fn new(bin_count: usize) -> Self {
        let [powers, calm, real, imaginary] = [(); 4].map(|()| vec![0.0; bin_count]);
        Self { before: vec![Phasor::ZERO; bin_count], powers, calm, fits: [real, imaginary] }
    }

    pub fn reset(&mut self) {
        self.powers.fill(0.0);
        self.calm.fill(0.0);
    }

    pub fn remember(&mut self, position: i64, input: Input, rate_hz: f32) {
        self.powers.copy_from_slice(&input.spectrum.powers);
        if onset_age_s(position, input, rate_hz).is_none_or(|age_s| age_s >= ATTACK_S) {
            self.calm.copy_from_slice(&input.spectrum.powers);
        }
    }
}

/// What the streams of a band share as they are rotated.
pub struct Rotating<'a> {
    pub frame: &'a MeasuredFrame,
    pub input: Input<'a>,
    pub history: &'a mut History,
    /// Whether the spectrum lies as far after the last as it is played.
    pub is_even: bool,
    /// Those that the band has a share of.
    pub bins: Range<usize>,
    pub layers: Layers,
    pub rate_hz: f32,
}

/// How a run of bins is played.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Placement {
    pub offset_hz: f32,
    /// The same in bins.
    pub offset: f32,
    pub rotation: f32,
    pub gain: f32,
    /// What is added to that for as long as an attack lasts.
    pub transient_gain: f32,
    /// How much of it belongs to an attack.
    pub attack: f32,
}

/// The moves of every peak in one part.
#[derive(Clone)]
pub struct PeakMoves {
    /// Empty while the part is silent.
    pub moves: Vec<Move>,
    /// Of those that are heard in this band.
    pub placements: Vec<(Range<u16>, Placement)>,
    lock: PhaseLock,
    is_running: bool,
}

impl PeakMoves {
    pub fn new(step_s: f32, bin_count: usize) -> Self {
        Self {
            moves: Vec::with_capacity(bin_count / 2 + 2),
            placements: Vec::with_capacity(bin_count / 2 + 2),
            lock: PhaseLock::new(step_s, bin_count),
            is_running: false,
        }
    }

    pub fn stop(&mut self) {
        self.moves.clear();
        self.placements.clear();
        self.is_running = false;
    }

    pub fn rotation_after(&self, bin: usize, seconds: f32) -> Option<f32> {
        self.lock.rotation_after(bin, seconds).filter(|_| self.is_running)
    }

    /// Goes on by a step with the same moves.
    #[inline(always)]
    pub fn advance(&mut self, bins: Range<usize>) {
        if self.is_running {
            self.lock.advance(bins);
            for (bins, placement) in &mut self.placements {
                placement.rotation = self.lock.rotation(usize::from(bins.start));
            }
        }
    }

    /// Gives the moves their rotations, and lists their placements at a `level`. `partial` gives what the same part of the lead
    /// has made of a harmonic, and `leader` the rotation of a frequency that is mostly another band's.
    #[inline(always)]
    pub fn rotate<'a>(
        &mut self,
        rotating: &mut Rotating,
        level: f32,
        partial: impl Fn(usize) -> Option<&'a Partial>,
        leader: impl Fn(f32) -> Option<f32>,
    ) {
        if self.moves.is_empty() {
            return self.stop();
        }
        if !std::mem::replace(&mut self.is_running, true) {
            self.lock.reset();
        }
        let Rotating { frame, input, history, is_even, bins, rate_hz, .. } = rotating;
        let (spectrum, age_s) = (input.spectrum, onset_age_s(frame.position, *input, *rate_hz));
        let played = spectrum.peaks.partition_point(|peak| peak.skirt.end <= bins.start)
            ..spectrum.peaks.partition_point(|peak| peak.skirt.start < bins.end);
        let (peaks, attack_s) = (&spectrum.peaks[played.clone()], age_s.filter(|age_s| *age_s < ATTACK_S));
        if let (false, Some(first), Some(last)) = (*is_even, peaks.first(), peaks.last()) {
            self.lock.fit(first.skirt.start..last.skirt.end, &history.before, input.prelude, &mut history.fits);
        }
        let (has_lead, mut is_moved) = (frame.lead.is_taken(), !*is_even);
        for (planned, peak) in self.moves[played.clone()].iter_mut().zip(peaks) {
            let offset_hz = planned.offset_hz;
            is_moved |= offset_hz != 0.0;
            // A silent peak is rotated as carefully as any: in a room, peaks pass in and out of a part all the time.
            planned.rotation = if has_lead
                && let Some(rotation) = rotation_of_lead(&frame.lead, peak, offset_hz, spectrum, &partial)
            {
                rotation
            } else if let Some(age_s) = attack_s.filter(|_| is_fresh(peak, spectrum, history)) {
                // Peaks that are all unrotated at an attack's instant add up to that attack.
                wrap(offset_hz * age_s)
            } else if let Some(rotation) = leader(peak.frequency_hz) {
                wrap(rotation)
            } else if *is_even {
                self.lock.onward_from_lobe(peak, offset_hz, &history.powers, &spectrum.powers)
            } else {
                self.lock.resume(peak, offset_hz, &history.fits)
            };
        }
        // An attack that is played where and when it was has its outline anyway.
        self.list_placements(rotating, played, level, is_moved && age_s.is_some());
    }

    #[inline(always)]
    fn list_placements(&mut self, rotating: &Rotating, played: Range<usize>, level: f32, has_attack: bool) {
        let Rotating { input: Input { spectrum, .. }, history, bins, layers, .. } = rotating;
        let bins_per_hz = 1.0 / spectrum.bin_hz;
        self.placements.clear();
        for (planned, peak) in self.moves[played.clone()].iter().zip(&spectrum.peaks[played]) {
            let Move { offset_hz, gain, rotation } = *planned;
            self.lock.store(peak.skirt.clone(), offset_hz, rotation);
            if gain == 0.0 {
                continue;
            }
            let (gain, offset, noise) = (gain * level, offset_hz * bins_per_hz, 1.0 - peak.tonality);
            let placement = Placement {
                offset_hz,
                // Noise has no frequency to keep within a bin.
                offset: if peak.is_patch() { round(offset) } else { offset },
                rotation,
                gain: gain * lerp(layers.noise, layers.partials, peak.tonality),
                transient_gain: gain * noise * (layers.transients - layers.noise),
                attack: if has_attack { noise.max(f32::from(is_fresh(peak, spectrum, history))) } else { 0.0 },
            };
            let skirt = peak.skirt.start.max(bins.start) as u16..peak.skirt.end.min(bins.end) as u16;
            match self.placements.last_mut() {
                Some((run, last)) if *last == placement && run.end == skirt.start => run.end = skirt.end,
                _ => self.placements.push((skirt, placement)),
            }
        }
    }
}

#[inline(always)]
fn is_fresh(peak: &Peak, spectrum: &Spectrum, history: &History) -> bool {
    spectrum.powers[peak.bin] > FRESH * history.calm[peak.bin]
}

fn onset_age_s(position: i64, input: Input, rate_hz: f32) -> Option<f32> {
    input.onset.map(|onset| (position - onset.position) as f32 / rate_hz)
}

/// What the lead has left of a harmonic is rotated as the lead's own partial is, or the two would not add up.
#[inline(always)]
fn rotation_of_lead<'a>(
    lead: &Lead,
    peak: &Peak,
    offset_hz: f32,
    spectrum: &Spectrum,
    partial: impl Fn(usize) -> Option<&'a Partial>,
) -> Option<f32> {
    let rank = (peak.frequency_hz / lead.harmonics.frequency_hz + 0.5) as i32 as usize;
    let index = rank.checked_sub(1).filter(|index| *index < lead.harmonics.shape.len())?;
    // A partial that holds its frequency beside the harmonic is another source's.
    let near_hz = spectrum.bin_hz * if peak.held_s > HELD_S { NEAR_BINS.0 } else { NEAR_BINS.1 };
    let partial =
        partial(index).filter(|partial| (peak.frequency_hz + offset_hz - partial.frequency_hz).abs() < near_hz)?;
    let [left, right] = spectrum.bins[peak.bin].0;
    if lead.extraction.shares[usize::from(right.norm_sqr() > left.norm_sqr())] == 0.0 {
        return None;
    }
    let rotation = angle(partial.phasor.against(lead.harmonics.phasor(index)));
    Some(if rotation.abs() < ROUNDING_TURNS { 0.0 } else { rotation })
}
