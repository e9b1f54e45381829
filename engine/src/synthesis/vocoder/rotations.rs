//! The rotation of phase that each peak is moved with. It goes on from the last spectrum, unless the peak is part of an
//! attack or of the lead.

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

    pub fn remember(&mut self, frame: &MeasuredFrame, bins: &[Phasor], rate_hz: f32) {
        self.before.copy_from_slice(bins);
        self.powers.copy_from_slice(&frame.rest.spectrum.powers);
        if onset_age_s(frame, rate_hz).is_none_or(|age_s| age_s >= ATTACK_S) {
            self.calm.copy_from_slice(&frame.rest.spectrum.powers);
        }
    }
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

    /// `partial` gives what the same part of the lead has made of a harmonic.
    #[inline(always)]
    pub fn rotate<'a>(
        &mut self,
        frame: &MeasuredFrame,
        history: &History,
        is_even: bool,
        rate_hz: f32,
        partial: impl Fn(usize) -> Option<&'a Partial>,
    ) {
        if !std::mem::replace(&mut self.is_running, !self.moves.is_empty()) && self.is_running {
            self.lock.reset();
        }
        let (spectrum, age_s) = (&frame.rest.spectrum, onset_age_s(frame, rate_hz));
        let attack_s = age_s.filter(|age_s| *age_s < ATTACK_S);
        for (planned, peak) in self.moves.iter_mut().zip(&spectrum.peaks) {
            let is_fresh = || spectrum.powers[peak.bin] > FRESH * history.calm[peak.bin];
            let with_lead = rotation_of_lead(&frame.lead, peak, planned.offset_hz, spectrum, &partial);
            planned.rotation = with_lead.unwrap_or_else(|| match attack_s {
                // Peaks that are all unrotated at an attack's instant add up to that attack.
                Some(age_s) if is_fresh() => wrap(planned.offset_hz * age_s),
                _ if is_even => self.lock.onward_from_skirt(peak, planned.offset_hz, &history.powers, &spectrum.powers),
                _ => self.lock.resume(peak, planned.offset_hz, &history.before, &frame.rest.prelude),
            });
            if age_s.is_some() {
                planned.attack = if is_fresh() { 1.0 } else { 1.0 - peak.tonality };
            }
            self.lock.store(peak, planned.offset_hz, planned.rotation);
        }
    }
}

fn onset_age_s(frame: &MeasuredFrame, rate_hz: f32) -> Option<f32> {
    frame.rest.onset.map(|onset| (frame.position - onset.position) as f32 / rate_hz)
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
