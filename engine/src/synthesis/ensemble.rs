//! Plays chords, mixes, bells and drums: every peak goes where `F` and `W` send it, at the level that `C` has there.

use super::attacks::AttackKeeper;
use super::mover::{Mover, place};
use crate::clock::Clock;
use crate::dsp::math::{TINY, fade, lerp, wrap};
use crate::dsp::{Block, Fourier, Framing, Phasor, silent_block, vectorized};
use crate::model::{Ensemble, Frame, Layers, Onset, Part, Peak};

/// The most that keeping the color may raise a peak, 24 dB: beyond the top of a sound there is only hiss to raise.
const MOST_BOOST: f32 = 16.0;
/// Odd Even makes up for no more than this loss of power: what is left of a pure tone is only noise.
const LEAST_PARITY: f32 = 0.003;
/// What is moved off the ends of the spectrum is made up for while this share of the power is left.
const LEAST_KEPT: f32 = 0.5;
/// Peaks of noise that move further than this no longer add up in phase from one window to the next, and lose this
/// share of their amplitude.
const SCATTERED_HZ: f32 = 100.0;
const SCATTER_LOSS: f32 = 0.1;
/// Once the window's middle is this far past an attack, its peaks go on from the rotations that they have.
const ATTACK_S: f32 = 0.006;
/// A peak is an attack's own if it has grown by this ratio of power since before the attack.
const FRESH: f32 = 3.0;

/// What happens to one peak.
#[derive(Clone, Copy)]
struct Move {
    offset_hz: f32,
    rotation: f32,
    gain: f32,
    /// How much of it belongs to an attack.
    attack: f32,
}

pub struct EnsemblePlayer {
    clock: Clock,
    framing: Framing,
    fourier: Fourier,
    mover: Mover,
    attacks: AttackKeeper,
    moves: Vec<Move>,
    /// The power of each bin before the attack that the window holds.
    calm: Vec<f32>,
    /// The last spectrum, as it was read.
    before: Vec<Phasor>,
    bins: Vec<Phasor>,
    attack_bins: Vec<Phasor>,
    piece: Block,
    /// The position and the layers of a piece that is yet to be played.
    prepared: Option<(i64, Layers)>,
    /// From `C` to amplitude.
    pub scale: f32,
}

impl EnsemblePlayer {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let fourier = Fourier::new(framing, clock.hop_samples, channels);
        let bins = fourier.bin_count();
        Self {
            clock,
            framing,
            mover: Mover::new(framing.step as f32 * clock.hop_s(), bins),
            attacks: AttackKeeper::new(bins, channels),
            attack_bins: vec![Phasor::ZERO; bins],
            moves: Vec::with_capacity(bins),
            calm: vec![0.0; bins],
            before: vec![Phasor::ZERO; bins],
            bins: vec![Phasor::ZERO; bins],
            piece: silent_block(fourier.piece_samples()),
            fourier,
            scale: 0.0,
            prepared: None,
        }
    }

    pub fn reset(&mut self) {
        self.mover.reset();
        self.calm.fill(0.0);
        self.before.fill(Phasor::ZERO);
    }

    /// The rotation, in turns, that the last spectrum was given at a bin.
    pub fn rotation_at(&self, bin: usize) -> f32 {
        self.mover.rotation_at(bin)
    }

    /// The frequency and amplitude at which each partial of the last spectrum was played.
    pub fn partials<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = (f32, f32)> + 'a {
        let tonal = self.moves.iter().zip(&frame.ensemble.spectrum.peaks).filter(|(_, peak)| peak.tonality > 0.5);
        tonal.map(|(planned, peak)| {
            (peak.frequency_hz + planned.offset_hz, peak.steady_amplitude * planned.gain * frame.layers.partials)
        })
    }

    /// Plans the piece around the frame. `dictate` may give a peak its rotation, to keep it in phase with the bank.
    pub fn prepare(&mut self, frame: &Frame, part: Part, dictate: impl Fn(&Peak) -> Option<f32>) {
        vectorized(
            #[inline(always)]
            || {
                self.plan(&frame.ensemble, part);
                self.rotate(frame, &dictate);
            },
        );
        self.prepared = Some((frame.position, frame.layers));
    }

    pub fn cancel(&mut self) {
        self.prepared = None;
    }

    /// Adds the piece that was prepared from `ensemble`, if there is one.
    pub fn play(&mut self, ensemble: &Ensemble, mut out: [&mut [f32]; 2]) {
        let Some((position, layers)) = self.prepared.take() else { return };
        self.render(ensemble, |peak| lerp(layers.noise, layers.partials, peak.tonality));
        self.fourier.overlap(&self.piece, out.each_mut().map(|channel| &mut **channel));

        if let Some(onset) = ensemble.onset.filter(|_| layers.transients != layers.noise) {
            self.render(ensemble, |peak| (1.0 - peak.tonality) * (layers.transients - layers.noise));
            let first_age = position - self.clock.samples(self.framing.write.0) - onset.position;
            for channel in &mut self.piece {
                for (sample, age) in channel.iter_mut().zip(first_age..) {
                    *sample *= Onset::share(age as f32 / self.clock.rate_hz);
                }
            }
            self.fourier.overlap(&self.piece, out);
        }
    }

    /// Decides where each peak goes, and how loud it is there.
    #[inline(always)]
    fn plan(&mut self, Ensemble { sound, heard_hz, spectrum, .. }: &Ensemble, part: Part) {
        let (color, warping, ratio) = (&sound.color, &sound.warping, sound.frequency_hz * part.ratio / heard_hz);
        let [mut shaded, mut played] = [TINY; 2];
        self.moves.clear();
        self.moves.extend(spectrum.peaks.iter().map(|peak| {
            let (from_hz, own) = (peak.frequency_hz, 1.0 + peak.deviation);
            let stretch = warping.stretch(from_hz / heard_hz, warping.borrowing(peak.rank, peak.deviation)) / own;
            let to_hz = from_hz * ratio * stretch + warping.shift_hz;
            let mut gain = color.shade(to_hz);
            if to_hz != from_hz * color.slide * part.slide {
                let (was, is) =
                    (color.envelope(from_hz / color.spacing_hz), color.envelope(color.multiple(to_hz / part.slide)));
                gain *= ((is + TINY) / (was + TINY)).clamp(1e-3, MOST_BOOST);
            }
            shaded += peak.power * gain * gain;
            if peak.rank > 0 {
                gain *= color.parity[peak.rank % 2];
            }
            played += peak.power * gain * gain;
            Move { offset_hz: to_hz - from_hz, rotation: 0.0, gain, attack: 0.0 }
        }));

        let (nyquist_hz, mut kept) = (0.5 * self.clock.rate_hz, 0.0);
        for (planned, peak) in self.moves.iter_mut().zip(&spectrum.peaks) {
            // A peak fades as it is moved towards an end of the spectrum, but one that was there already stays.
            let room = |hz: f32| fade(hz.min(nyquist_hz - hz), -spectrum.bin_hz, 2.0 * spectrum.bin_hz) + TINY;
            planned.gain *= (room(peak.frequency_hz + planned.offset_hz) / room(peak.frequency_hz)).min(1.0);
            kept += peak.power * planned.gain * planned.gain;
            let scatter = (1.0 - peak.tonality) * (planned.offset_hz.abs() / SCATTERED_HZ).min(1.0);
            planned.gain *= 1.0 + SCATTER_LOSS * scatter;
        }
        let scale = part.gain * sound.amplitude / kept.max(LEAST_KEPT * played).max(LEAST_PARITY * shaded).sqrt();
        self.moves.iter_mut().for_each(|planned| planned.gain *= scale);
        self.scale = scale;
    }

    #[inline(always)]
    fn rotate(&mut self, frame: &Frame, dictate: impl Fn(&Peak) -> Option<f32>) {
        let spectrum = &frame.ensemble.spectrum;
        let age_s = frame.ensemble.onset.map(|onset| (frame.position - onset.position) as f32 / self.clock.rate_hz);
        let attack_s = age_s.filter(|age_s| *age_s < ATTACK_S);
        for (planned, peak) in self.moves.iter_mut().zip(&spectrum.peaks) {
            // Peaks that are all unrotated at an attack's instant add up to that attack.
            let is_fresh = || spectrum.powers[peak.bin] > FRESH * self.calm[peak.bin];
            planned.rotation = dictate(peak).unwrap_or_else(|| match attack_s {
                Some(age_s) if is_fresh() => wrap(planned.offset_hz * age_s),
                _ if frame.ensemble.is_in_step => self.mover.onward(peak, planned.offset_hz),
                _ => self.mover.resume(peak, planned.offset_hz, &self.before, &frame.ensemble.prelude),
            });
            if age_s.is_some() {
                planned.attack = if is_fresh() { 1.0 } else { 1.0 - peak.tonality };
            }
            self.mover.bequeath(peak, planned.offset_hz, planned.rotation);
        }
        self.before.copy_from_slice(&spectrum.bins);
        if attack_s.is_none() {
            self.calm.copy_from_slice(&spectrum.powers);
        }
    }

    fn render(&mut self, ensemble: &Ensemble, layer: impl Fn(&Peak) -> f32) {
        vectorized(
            #[inline(always)]
            || self.gather(ensemble, &layer),
        );
        self.fourier.invert(&self.bins, &mut self.piece);
    }

    #[inline(always)]
    fn gather(&mut self, ensemble: &Ensemble, layer: impl Fn(&Peak) -> f32) {
        self.bins.fill(Phasor::ZERO);
        for (planned, peak) in self.moves.iter().zip(&ensemble.spectrum.peaks) {
            let gain = planned.gain * layer(peak);
            let Move { offset_hz, rotation, attack, .. } = *planned;
            if attack < 1.0 {
                place(&ensemble.spectrum, peak, offset_hz, rotation, gain * (1.0 - attack), &mut self.bins);
            }
            if attack > 0.0 {
                place(&ensemble.spectrum, peak, offset_hz, rotation, gain * attack, &mut self.attack_bins);
                self.attacks.remember(&ensemble.spectrum, peak, offset_hz, gain * attack);
            }
        }
        if self.moves.iter().any(|planned| planned.attack > 0.0) {
            self.attacks.restore(&self.attack_bins, &mut self.bins);
            self.attack_bins.fill(Phasor::ZERO);
        }
    }
}
