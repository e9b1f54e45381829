//! The rotation of phase that each peak is moved with. It goes on from the last spectrum, unless the peak is part of an
//! attack or of the lead, or mostly another band's.

use std::ops::Range;

use super::band::Input;
use super::plan::Move;
use crate::dsp::Phasor;
use crate::dsp::math::{angle, wrap};
use crate::model::{Lead, MeasuredFrame, Partial, Peak, Spectrum};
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
    /// The last, as it was read.
    before: Vec<Phasor>,
    powers: Vec<f32>,
    /// The power of each bin before the attack that the window holds.
    calm: Vec<f32>,
}

impl History {
    pub fn new(bin_count: usize) -> Self {
        Self { before: vec![Phasor::ZERO; bin_count], powers: vec![0.0; bin_count], calm: vec![0.0; bin_count] }
    }

    pub fn reset(&mut self) {
        self.powers.fill(0.0);
        self.calm.fill(0.0);
    }

    pub fn remember(&mut self, position: i64, input: Input, bins: &[Phasor], rate_hz: f32) {
        self.before.copy_from_slice(bins);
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
    pub history: &'a History,
    /// Whether the spectrum lies as far after the last as it is played.
    pub is_even: bool,
    /// Those that the band has a share of.
    pub bins: Range<usize>,
    pub rate_hz: f32,
}

/// The moves of every peak in one part.
#[derive(Clone)]
pub struct PeakMoves {
    /// Empty while the part is silent.
    pub moves: Vec<Move>,
    lock: PhaseLock,
    is_running: bool,
}

impl PeakMoves {
    pub fn new(step_s: f32, bin_count: usize) -> Self {
        Self {
            moves: Vec::with_capacity(bin_count / 2 + 2),
            lock: PhaseLock::new(step_s, bin_count),
            is_running: false,
        }
    }

    pub fn stop(&mut self) {
        self.moves.clear();
        self.is_running = false;
    }

    pub fn rotation_after(&self, bin: usize, seconds: f32) -> Option<f32> {
        self.lock.rotation_after(bin, seconds).filter(|_| self.is_running)
    }

    /// `partial` gives what the same part of the lead has made of a harmonic, and `leader` the rotation of a frequency that
    /// is mostly another band's.
    #[inline(always)]
    pub fn rotate<'a>(
        &mut self,
        Rotating { frame, input, history, is_even, bins, rate_hz }: &Rotating,
        partial: impl Fn(usize) -> Option<&'a Partial>,
        leader: impl Fn(f32) -> Option<f32>,
    ) {
        if !std::mem::replace(&mut self.is_running, !self.moves.is_empty()) && self.is_running {
            self.lock.reset();
        }
        let (spectrum, age_s) = (input.spectrum, onset_age_s(frame.position, *input, *rate_hz));
        let attack_s = age_s.filter(|age_s| *age_s < ATTACK_S);
        let is_played = |peak: &Peak| peak.skirt.end > bins.start && peak.skirt.start < bins.end;
        for (planned, peak) in self.moves.iter_mut().zip(&spectrum.peaks).filter(|(_, peak)| is_played(peak)) {
            let (offset_hz, is_fresh) =
                (planned.offset_hz, || spectrum.powers[peak.bin] > FRESH * history.calm[peak.bin]);
            planned.rotation =
                if let Some(rotation) = rotation_of_lead(&frame.lead, peak, offset_hz, spectrum, &partial) {
                    rotation
                } else if let Some(age_s) = attack_s.filter(|_| is_fresh()) {
                    // Peaks that are all unrotated at an attack's instant add up to that attack.
                    wrap(offset_hz * age_s)
                } else if let Some(rotation) = leader(peak.frequency_hz) {
                    wrap(rotation)
                } else if *is_even {
                    self.lock.onward_from_skirt(peak, offset_hz, &history.powers, &spectrum.powers)
                } else {
                    self.lock.resume(peak, offset_hz, &history.before, input.prelude)
                };
            if age_s.is_some() {
                planned.attack = if is_fresh() { 1.0 } else { 1.0 - peak.tonality };
            }
            planned.is_played = true;
            self.lock.store(peak, offset_hz, planned.rotation);
        }
    }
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
    let (top, shares, bin_hz) = (spectrum.bins[peak.bin].0, lead.extraction.shares, spectrum.bin_hz);
    let louder = usize::from(top[1].norm_sqr() > top[0].norm_sqr());
    if !lead.is_taken() || shares[louder] == 0.0 {
        return None;
    }
    let rank = (peak.frequency_hz / lead.harmonics.frequency_hz + 0.5) as usize;
    let index = rank.checked_sub(1).filter(|index| *index < lead.harmonics.shape.len())?;
    // A partial that holds its frequency beside the harmonic is another source's.
    let near_hz = bin_hz * if peak.held_s > HELD_S { NEAR_BINS.0 } else { NEAR_BINS.1 };
    let partial =
        partial(index).filter(|partial| (peak.frequency_hz + offset_hz - partial.frequency_hz).abs() < near_hz)?;
    let rotation = angle(partial.phasor.against(lead.harmonics.phasor(index)));
    Some(if rotation.abs() < ROUNDING_TURNS { 0.0 } else { rotation })
}
