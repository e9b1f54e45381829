//! Plays a sound that is known as tracks. Each partial goes where the vocoder's plan would send it, on an oscillator of its
//! own, and the noise is made afresh.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::Balance;
use super::vocoder::plan::{Move, Plan};
use crate::dsp::bank::{MAX_PARTIALS, OscillatorBank};
use crate::dsp::math::turn;
use crate::dsp::{Block, Clock, Complex32, Fourier, Framing, Overlap, Phasor, Scatter, silent_block};
use crate::model::{Layers, MeasuredFrame, Part, Partial, ReadPartial, Targets};

/// So far from any partial that the bank fades in and out of it, and does not glide.
const VACANT: Partial = Partial { frequency_hz: 1e9, phasor: Phasor::ZERO };
/// Over a longer step, in hops, frequencies no longer say how many turns a partial has made.
const LONGEST_STEP: usize = 3;

/// One part's copy of one track.
#[derive(Clone, Copy)]
struct Oscillator {
    slot: usize,
    read: ReadPartial,
    hz: f32,
    turns: f64,
}

pub(crate) struct TrackPlayer {
    clock: Clock,
    /// By part and track.
    oscillators: BTreeMap<(usize, usize), Oscillator>,
    slots: Vec<Partial>,
    banks: Vec<OscillatorBank>,
    random: fastrand::Rng,
    fourier: Fourier,
    scatter: Scatter,
    piece: Block,
    sum: Overlap,
}

impl TrackPlayer {
    /// How many hops before the frame the output is final.
    pub const SETTLING: usize = 2;

    pub fn new(clock: Clock) -> Self {
        let framing = Framing { delay: 0, size: 4, read: (2, 2), write: (Self::SETTLING, 2), step: 1 };
        let fourier = Fourier::new(framing, clock.hop_samples, 1);
        Self {
            clock,
            oscillators: BTreeMap::new(),
            slots: Vec::new(),
            banks: Vec::new(),
            random: fastrand::Rng::with_seed(1),
            scatter: Scatter::new(&fourier, clock.hop_samples),
            piece: silent_block(fourier.piece_samples()),
            sum: Overlap::new(fourier.piece_samples()),
            fourier,
        }
    }

    /// The width of a patch of noise. They lie at its multiples.
    pub fn noise_bin_hz(&self) -> f32 {
        self.clock.rate_hz / self.fourier.size() as f32
    }

    /// Plays a frame whose first peaks are these partials, and gives the hop that is now final.
    pub fn play(&mut self, partials: &[ReadPartial], frame: &MeasuredFrame, targets: &Targets, out: &mut [f32]) {
        let (rest, balance) = (&frame.rest, Balance { lead_power: 0.0, lead_shading: 1.0 });
        let plan = Plan::new(rest, &rest.spectrum, targets, balance, self.clock);
        let (mut moves, mut noise_moves) = (Vec::new(), Vec::new());
        let noise_power = plan.noise(targets.rest_parts[0], &mut noise_moves);
        let (mut before, mut noise) = (std::mem::take(&mut self.oscillators), vec![0.0; self.fourier.bin_count()]);
        // A slot that is given up stays vacant for this hop, in which it fades.
        let mut vacant: Vec<usize> = (0..self.slots.len()).rev().filter(|slot| self.slots[*slot] == VACANT).collect();
        self.slots.fill(VACANT);

        let mut level = None;
        let parts = targets.rest_parts.into_iter().chain(targets.voices.map(|voice| voice.part)).enumerate();
        for (index, part) in parts.filter(|(_, part)| part.gain > 0.0) {
            let (scale, own_level) = plan.pitched(part, noise_power, &mut moves);
            for (read, planned) in partials.iter().zip(&moves) {
                let (name, planned) = ((index, read.partial.track), Move { gain: planned.gain * scale, ..*planned });
                let oscillator = self.oscillate(before.remove(&name), *read, planned, targets.layers, &mut vacant);
                self.oscillators.insert(name, oscillator);
            }
            if index < targets.rest_parts.len() {
                self.add_noise(frame, &moves, scale * targets.layers.noise, &mut noise);
                level = level.or(Some(own_level));
            }
        }
        let gain = level.unwrap_or(0.0) * Part::total_gain(&targets.parts) * targets.layers.noise;
        self.add_noise(frame, &noise_moves, gain, &mut noise);
        self.play_noise(&noise);

        self.banks.resize_with(self.slots.len().div_ceil(MAX_PARTIALS), || OscillatorBank::new(self.clock));
        for (bank, slots) in self.banks.iter_mut().zip(self.slots.chunks(MAX_PARTIALS)) {
            bank.play(slots.iter().copied(), true, self.sum.from((Self::SETTLING - 1) * self.clock.hop_samples));
        }
        out.copy_from_slice(&self.sum.from(0)[0][..self.clock.hop_samples]);
        self.sum.advance(self.clock.hop_samples);
    }

    fn oscillate(
        &mut self,
        before: Option<Oscillator>,
        read: ReadPartial,
        planned: Move,
        layers: Layers,
        vacant: &mut Vec<usize>,
    ) -> Oscillator {
        let (partial, hz) = (read.partial, read.partial.frequency_hz + planned.offset_hz);
        let turns = before.map_or(f64::from(partial.phase) / TAU, |before| self.turn_on(before, read, hz));
        let slot = before.map(|before| before.slot).or_else(|| vacant.pop()).unwrap_or(self.slots.len());
        self.slots.resize(self.slots.len().max(slot + 1), VACANT);
        // Loris's bandwidth shakes the amplitude. Straight lines between random values keep 2/3 of their power.
        let bandwidth = partial.bandwidth.clamp(0.0, 1.0);
        let shake = layers.noise * (18.0 * bandwidth).sqrt() * (self.random.f32() - 0.5);
        let amplitude = partial.amplitude * planned.gain * (layers.partials * (1.0 - bandwidth).sqrt() + shake);
        self.slots[slot] =
            Partial { frequency_hz: hz, phasor: Phasor([turn(turns as f32) * amplitude, Complex32::ZERO]) };
        Oscillator { slot, read, hz, turns }
    }

    /// A phase goes on at the played frequency, and takes whatever the track's own has done beside its frequency.
    fn turn_on(&self, before: Oscillator, read: ReadPartial, hz: f32) -> f64 {
        let glide = |from_hz: f32, to_hz: f32, samples: i64| {
            0.5 * (f64::from(from_hz) + f64::from(to_hz)) * samples as f64 / f64::from(self.clock.rate_hz)
        };
        let (from, to, travelled) = (before.read.partial, read.partial, read.position - before.read.position);
        let own = f64::from(to.phase - from.phase) / TAU - glide(from.frequency_hz, to.frequency_hz, travelled);
        let own = if travelled.abs() <= self.clock.samples(LONGEST_STEP) { own } else { 0.0 };
        (before.turns + glide(before.hz, hz, self.clock.samples(1)) + own).fract()
    }

    /// Adds the power of each patch of noise to the two bins around its new place.
    fn add_noise(&self, frame: &MeasuredFrame, moves: &[Move], gain: f32, powers: &mut [f32]) {
        for (peak, planned) in frame.rest.spectrum.peaks.iter().zip(moves).filter(|(peak, _)| !peak.is_partial()) {
            let place = (peak.frequency_hz + planned.offset_hz).max(0.0) / self.noise_bin_hz();
            let bins = powers.iter_mut().skip(place as usize).zip([1.0 - place.fract(), place.fract()]);
            bins.for_each(|(power, share)| *power += share * peak.power * (planned.gain * gain).powi(2));
        }
    }

    fn play_noise(&mut self, powers: &[f32]) {
        if powers.iter().any(|power| *power > 0.0) {
            let mut bins: Vec<Phasor> =
                powers.iter().map(|power| Phasor([power.sqrt().into(), Complex32::ZERO])).collect();
            self.scatter.renew(&mut bins, std::iter::once(0..powers.len()));
            self.fourier.invert(&bins, &mut self.piece);
            self.fourier.overlap(&self.piece, self.sum.from(0));
        }
    }
}
