//! Where each peak of the residual goes, and how loud it is there. What is pitched goes where `F` and `W` send it, at the
//! level that `C` has there. Noise only slides with `C`.

use super::rotations::PeakMoves;
use crate::dsp::Clock;
use crate::dsp::math::{TINY, gain_between, gain_of_db, lerp, ratio_of_semitones, round, smoothstep};
use crate::model::{Bend, MAX_PARTS, MOST_NOTES, MelodyBend, Part, Peak, Rest, Sound, Spectrum, Targets};
use crate::synthesis::Balance;

/// The most that keeping the color may raise a peak, 24 dB: beyond the top of a sound there is only hiss to raise.
const MOST_BOOST: f32 = 16.0;
/// Odd Even makes up for no more than this loss of power: what is left of a pure tone is only noise.
const LEAST_PARITY: f32 = 0.003;
/// What is moved off the ends of the spectrum is made up for while this share of the power is left.
const LEAST_KEPT: f32 = 0.5;
/// Peaks of noise that move further than this no longer add up in phase from one window to the next, and lose this
/// share of their amplitude.
const SCATTERED_HZ: f32 = 100.0;
const SCATTER_LOSS: f32 = 0.05;
/// Above the pitched band, a peak that does not tower is moved once it has held for longer than a consonant's peaks do.
const HELD_S: f32 = 0.05;
/// A peak is the melody's within so many bins, plus a share of its frequency, from a harmonic. While the vocoder plays the
/// melody that is 70 cents, which takes in a double and the smear of a vibrato. Beside the bank it is 25, as the rest is then
/// mostly other sources.
const MELODY_BINS: f32 = 1.5;
const MELODY_SHARES: (f32, f32) = (0.04, 0.015);
/// Ratios that differ by less than this differ only by rounding.
const SAME_RATIO: f32 = 1e-6;

/// What happens to one peak.
#[derive(Clone, Copy, Default)]
pub struct Move {
    pub offset_hz: f32,
    pub gain: f32,
    pub rotation: f32,
}

/// The power of the peaks that stay noise, before and after the filters.
#[derive(Clone, Copy, Default)]
pub struct NoisePower {
    plain: f32,
    shaded: f32,
}

pub(in crate::synthesis) struct Plan<'a> {
    pub rest: &'a Rest,
    /// The rest's own, or that of a shorter window.
    pub spectrum: &'a Spectrum,
    pub target: &'a Sound,
    pub note_bends: [Bend; MOST_NOTES],
    pub melody: MelodyBend,
    pub balance: Balance,
    pub nyquist_hz: f32,
}

impl<'a> Plan<'a> {
    pub fn new(rest: &'a Rest, spectrum: &'a Spectrum, targets: &'a Targets, balance: Balance, clock: Clock) -> Self {
        let Targets { rest: target, note_bends, melody_bend, .. } = targets;
        Self {
            rest,
            spectrum,
            target,
            note_bends: *note_bends,
            melody: *melody_bend,
            balance,
            nyquist_hz: 0.5 * clock.rate_hz,
        }
    }

    /// Plans each part's stream, and last the noise's. Gives what each one's gains must be multiplied by, and the factor from
    /// `C` to amplitude in the first part that sounds.
    #[inline(always)]
    pub(super) fn streams(&self, targets: &Targets, streams: &mut [PeakMoves]) -> ([f32; MAX_PARTS + 1], f32) {
        let (mut levels, mut first) = ([0.0; MAX_PARTS + 1], None);
        let [parts @ .., noise] = streams else { return (levels, 0.0) };
        let noise_power = self.noise(targets.rest_parts[0], &mut noise.moves);
        for ((stream, part), level) in parts.iter_mut().zip(targets.rest_parts).zip(&mut levels) {
            if part.gain == 0.0 {
                stream.stop();
                continue;
            }
            let (scale, loudness) = self.pitched(part, noise_power, &mut stream.moves);
            (*level, first) = (scale * targets.rest_gain, first.or(Some((scale, loudness))));
        }
        let (scale, loudness) = first.unwrap_or_default();
        levels[MAX_PARTS] = loudness * Part::total_gain(&targets.parts);
        (levels, scale)
    }

    /// Plans the peaks that stay noise, before any gain, and leaves no moves if there are none. `part` is the first.
    #[inline(always)]
    pub fn noise(&self, part: Part, moves: &mut Vec<Move>) -> NoisePower {
        let (color, is_shaded, mut power) = (&self.target.color, self.target.color.is_shaded(), NoisePower::default());
        // Noise takes over where the moved peaks end, so that there is neither a gap nor a bump.
        let lowest_hz = self.pitched_below_hz(part) * self.ratio(part);
        moves.clear();
        for peak in if lowest_hz.is_finite() { &self.spectrum.peaks[..] } else { &[] } {
            let to_hz = peak.frequency_hz * color.slide;
            let is_noise = f32::from(!self.is_partial(peak) & (to_hz >= lowest_hz));
            let gain = is_noise * if is_shaded { color.shade(to_hz) } else { 1.0 } * self.room(peak, to_hz);
            power.plain += is_noise * peak.power;
            power.shaded += peak.power * gain * gain;
            moves.push(Move { offset_hz: to_hz - peak.frequency_hz, gain: gain * make_up(peak, to_hz), rotation: 0.0 });
        }
        power
    }

    /// Plans one part's pitched peaks. Gives the factor from `C` to their amplitude, and the gain that keeps the loudness
    /// of all layers together.
    #[inline(always)]
    pub fn pitched(&self, part: Part, noise: NoisePower, moves: &mut Vec<Move>) -> (f32, f32) {
        self.aim(part, moves);
        self.keep_color(part, moves);
        let (color, is_shaded) = (&self.target.color, self.target.color.is_shaded());
        let [mut total, mut enveloped, mut shaded, mut played, mut kept] = [TINY; 5];
        for (planned, peak) in moves.iter_mut().zip(&self.spectrum.peaks) {
            let (mut gain, to_hz) = (planned.gain, peak.frequency_hz + planned.offset_hz);
            total += peak.power;
            if gain == 0.0 {
                continue;
            }
            enveloped += peak.power * gain * gain;
            gain *= if is_shaded { color.shade(to_hz) } else { 1.0 };
            shaded += peak.power * gain * gain;
            gain *= if color.parity != [1.0; 2] && peak.rank > 0 { color.parity[peak.rank % 2] } else { 1.0 };
            played += peak.power * gain * gain;
            gain *= self.room(peak, to_hz);
            kept += peak.power * gain * gain;
            planned.gain = gain * make_up(peak, to_hz);
        }
        self.swell(moves);

        let (Balance { lead_power, lead_shading, .. }, pitched) = (self.balance, (total - noise.plain).max(0.0));
        let filtered = pitched * (kept.max(LEAST_KEPT * played).max(LEAST_PARITY * shaded) / enveloped);
        let loudness = gain_between(lead_power * lead_shading + filtered + noise.shaded, lead_power + total);
        let level = loudness * self.target.amplitude / total.sqrt();
        (level * part.gain * gain_between(enveloped, pitched), level)
    }

    /// Says where each peak goes, with a gain of 1 if it is pitched.
    #[inline(always)]
    fn aim(&self, part: Part, moves: &mut Vec<Move>) {
        let (warping, heard_hz) = (&self.target.warping, self.rest.sound.frequency_hz);
        let (ratio, below_hz, is_warped) = (self.ratio(part), self.pitched_below_hz(part), !warping.is_as_measured());
        let is_bent = self.note_bends != [Bend::default(); MOST_NOTES];
        let bends = if is_bent { self.note_bends.map(|bend| ratio_of_semitones(bend.semitones)) } else { [1.0; _] };
        let moves_melody = self.melody.share > 0.0 && (is_bent || self.melody.semitones != 0.0);
        let melody_bend = ratio_of_semitones(self.melody.semitones);
        moves.clear();
        for peak in &self.spectrum.peaks {
            let from_hz = peak.frequency_hz;
            let stretch = if is_warped {
                warping.stretch(from_hz / heard_hz, warping.morphed(peak.rank, peak.deviation)) / (1.0 + peak.deviation)
            } else {
                1.0
            };
            let bend = is_bent.then(|| self.rest.chord.owner(from_hz)).flatten().map_or(1.0, |note| bends[note]);
            let is_melody = moves_melody && self.is_melody(from_hz);
            let bend = if is_melody { lerp(bend, melody_bend, self.melody.share) } else { bend };
            let offset_hz = from_hz * ratio * bend * stretch + warping.shift_hz - from_hz;
            moves.push(Move { offset_hz, gain: f32::from(from_hz < below_hz || self.is_partial(peak)), rotation: 0.0 });
        }
    }

    /// Gives each pitched peak the level that `C` has where it goes.
    #[inline(always)]
    fn keep_color(&self, part: Part, moves: &mut [Move]) {
        let (color, Rest { envelope, texture, .. }) = (&self.target.color, self.rest);
        let (from_multiples, to_multiples) = (1.0 / color.spacing_hz, color.multiple(1.0 / part.slide));
        for (planned, peak) in moves.iter_mut().zip(&self.spectrum.peaks) {
            let (from_hz, to_hz) = (peak.frequency_hz, peak.frequency_hz + planned.offset_hz);
            if planned.gain > 0.0 && (to_hz - from_hz * color.slide * part.slide).abs() > SAME_RATIO * to_hz {
                let gain = envelope.gain(from_hz * from_multiples, to_hz * to_multiples).clamp(1e-3, MOST_BOOST);
                // The noise between an instrument's partials does not have their color.
                planned.gain = lerp(gain, 1.0, texture.steadiness * (1.0 - peak.tonality));
            }
        }
    }

    /// Adds each note's own tremolo, which is not made up for.
    #[inline(always)]
    fn swell(&self, moves: &mut [Move]) {
        if self.note_bends.iter().any(|bend| bend.db != 0.0) {
            let swells = self.note_bends.map(|bend| gain_of_db(bend.db));
            for (planned, peak) in moves.iter_mut().zip(&self.spectrum.peaks) {
                planned.gain *= self.rest.chord.owner(peak.frequency_hz).map_or(1.0, |note| swells[note]);
            }
        }
    }

    #[inline(always)]
    fn is_melody(&self, hz: f32) -> bool {
        let MelodyBend { pitch_hz, bank_share, .. } = self.melody;
        let near_hz = MELODY_BINS * self.spectrum.bin_hz + hz * lerp(MELODY_SHARES.0, MELODY_SHARES.1, bank_share);
        (hz - round(hz / pitch_hz).max(1.0) * pitch_hz).abs() < near_hz
    }

    #[inline(always)]
    fn is_partial(&self, peak: &Peak) -> bool {
        peak.is_partial() & ((peak.held_s >= HELD_S) | peak.is_surely_partial(&self.spectrum.powers))
    }

    fn ratio(&self, part: Part) -> f32 {
        self.target.frequency_hz * part.ratio / self.rest.sound.frequency_hz
    }

    /// When the color follows the pitch, noise goes the same way as the partials, and need not be told from them.
    fn pitched_below_hz(&self, part: Part) -> f32 {
        let (ratio, slide) = (self.ratio(part), self.target.color.slide);
        let is_one_way = (ratio - slide).abs() < SAME_RATIO * ratio && self.target.warping.is_as_measured();
        // Below the limit, nothing is left at its old pitch, wherever the pitch goes.
        if is_one_way { f32::INFINITY } else { self.rest.pitched_below_hz * (slide / ratio).max(1.0) }
    }

    /// A peak fades as it is moved towards an end of the spectrum, but one that was there already stays.
    #[inline(always)]
    fn room(&self, peak: &Peak, to_hz: f32) -> f32 {
        let bin_hz = self.spectrum.bin_hz;
        if to_hz.min(self.nyquist_hz - to_hz) > 2.0 * bin_hz {
            return 1.0;
        }
        let room = |hz: f32| smoothstep(hz.min(self.nyquist_hz - hz), -bin_hz, 2.0 * bin_hz) + TINY;
        (room(to_hz) / room(peak.frequency_hz)).min(1.0)
    }
}

#[inline(always)]
fn make_up(peak: &Peak, to_hz: f32) -> f32 {
    if peak.is_patch() {
        return 1.0;
    }
    lerp(1.0 + SCATTER_LOSS * ((to_hz - peak.frequency_hz).abs() * (1.0 / SCATTERED_HZ)).min(1.0), 1.0, peak.tonality)
}
