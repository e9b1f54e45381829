//! The residual: what the harmonics leave. It follows the color and not the pitch, so a transposed voice keeps its
//! breath and its sibilants, and its attacks stay waveform.

use super::bank::OscillatorBank;
use super::mover::{Mover, place};
use crate::clock::Clock;
use crate::dsp::math::{TINY, ease, fade, lerp};
use crate::dsp::{Block, Fourier, Framing, Phasor, Scatter, Tape, silent_block};
use crate::model::{Color, Frame, Harmonics, Onset, Partial, Spectrum, Voice};

/// The harmonics carry about half of the noise, in phase with the residual's half. Once the pitch has moved by this
/// ratio the halves add only in power, which this gain makes up for, by no more than a step a hop.
const PARTED_RATIO: f32 = 0.05;
const PARTED_GAIN: f32 = 1.35;
const MAKE_UP_STEP: f32 = 0.08;

/// Takes the harmonics, played with their true phases, from the input.
pub struct Subtractor {
    bank: OscillatorBank,
    hop: Block,
}

impl Subtractor {
    pub fn new(clock: Clock) -> Self {
        Self { bank: OscillatorBank::new(clock), hop: silent_block(clock.hop_samples) }
    }

    pub fn reset(&mut self) {
        self.bank.reset();
    }

    /// Records the residual's next hop, which ends on `harmonics`.
    pub fn subtract(&mut self, harmonics: &Harmonics, input: &Tape, residual: &mut Tape) {
        for (channel, samples) in self.hop.iter_mut().enumerate().take(input.channels()) {
            input.read(channel, residual.end(), samples);
        }
        let inverted = harmonics
            .partials()
            .zip(&harmonics.audibility)
            .map(|(partial, gain)| Partial { phasor: partial.phasor * -gain, ..partial });
        self.bank.play(inverted, harmonics.continues, self.hop.each_mut().map(|samples| &mut samples[..]));
        residual.record(&self.hop);
    }
}

pub struct ResidualPlayer {
    clock: Clock,
    framing: Framing,
    fourier: Fourier,
    mover: Mover,
    scatter: Scatter,
    is_at_rest: bool,
    make_up: f32,
    spectrum: Spectrum,
    moved: Vec<Phasor>,
    piece: Block,
}

impl ResidualPlayer {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let fourier = Fourier::new(framing, clock.hop_samples, channels);
        let bins = fourier.bin_count();
        Self {
            clock,
            framing,
            mover: Mover::new(clock.hop_s(), bins),
            scatter: Scatter::new(&fourier, clock.hop_samples),
            is_at_rest: true,
            make_up: 1.0,
            spectrum: Spectrum::new(bins, clock.rate_hz / fourier.size() as f32),
            moved: vec![Phasor::ZERO; bins],
            piece: silent_block(fourier.piece_samples()),
            fourier,
        }
    }

    pub fn reset(&mut self) {
        self.mover.reset();
        self.scatter.reset();
        (self.is_at_rest, self.make_up) = (true, 1.0);
    }

    /// Adds the piece that ends at the frame. `shading` is what the filters did to the partials' power.
    pub fn play(&mut self, frame: &Frame, residual: &Tape, shading: f32, out: [&mut [f32]; 2]) {
        let (position, sound) = (frame.position - self.clock.samples(self.framing.delay), &frame.voice.sound);
        if frame.is_in_step && self.is_at_rest && sound.color.slide == 1.0 && !sound.color.is_shaded() {
            self.fourier.cut(residual, position, &mut self.piece);
        } else {
            self.fourier.analyse(residual, position, &mut self.spectrum.bins);
            if !frame.is_in_step {
                self.scatter.renew(&mut self.spectrum.bins, std::iter::once(0..self.moved.len()));
            }
            self.slide(sound.color.slide, frame.onset.map(|onset| position - onset.position));
            self.shade(&sound.color, sound.amplitude.powi(2), shading);
            self.fourier.invert(&self.moved, &mut self.piece);
        }
        self.set_layers(frame, position - self.clock.samples(self.framing.write.0));
        self.fourier.overlap(&self.piece, out);
    }

    fn slide(&mut self, ratio: f32, onset_age: Option<i64>) {
        if self.is_at_rest && ratio == 1.0 {
            return self.moved.copy_from_slice(&self.spectrum.bins);
        }
        self.spectrum.cut(|spectrum, bin| {
            let near = |bin: usize| spectrum.powers.get(bin).copied().unwrap_or(0.0);
            let (below, above) = (near(bin.wrapping_sub(1)), near(bin + 1));
            Some((bin as f32 + (above - below) / (below + near(bin) + above + TINY)) * spectrum.bin_hz)
        });
        // Peaks that are all unrotated at an attack's instant add up to that attack.
        let attack_s = onset_age.filter(|age| *age < self.clock.samples(1)).map(|age| age as f32 / self.clock.rate_hz);
        self.moved.fill(Phasor::ZERO);
        for peak in &self.spectrum.peaks {
            let offset_hz = (ratio - 1.0) * peak.frequency_hz;
            let rotation = attack_s.map_or_else(|| self.mover.onward(peak, offset_hz), |age_s| offset_hz * age_s);
            self.mover.bequeath(peak, offset_hz, rotation);
            place(&self.spectrum, peak, offset_hz, rotation, 1.0, &mut self.moved);
        }
        self.is_at_rest = ratio == 1.0 && self.mover.is_at_rest();
    }

    /// Filters the noise, and makes up for it as if partials and noise were filtered together.
    fn shade(&mut self, color: &Color, partials_power: f32, shading: f32) {
        if !color.is_shaded() {
            return;
        }
        let (mut plain, mut shaded) = (partials_power + TINY, partials_power * shading + TINY);
        for (index, bin) in self.moved.iter_mut().enumerate() {
            plain += bin.power();
            *bin = *bin * color.shade(index as f32 * self.spectrum.bin_hz);
            shaded += bin.power();
        }
        let gain = (plain / shaded).sqrt();
        self.moved.iter_mut().for_each(|bin| *bin = *bin * gain);
    }

    fn set_layers(&mut self, frame: &Frame, start: i64) {
        let Voice { sound, harmonics } = &frame.voice;
        let parted = if harmonics.is_pitched() {
            (sound.frequency_hz * frame.parts[0].ratio / harmonics.frequency_hz - 1.0).abs()
        } else {
            0.0
        };
        let wanted = lerp(1.0, PARTED_GAIN, fade(parted, 0.0, PARTED_RATIO));
        self.make_up = wanted + ease(self.make_up - wanted, MAKE_UP_STEP);
        // All parts share one breath, as loud as their own would be together.
        let gain = self.make_up * frame.parts_gain();
        let (noise, transients) = (gain * frame.layers.noise, gain * frame.layers.transients);
        let onset = frame.onset.filter(|_| noise != transients);
        for channel in &mut self.piece {
            let Some(onset) = onset else {
                channel.iter_mut().for_each(|sample| *sample *= noise);
                continue;
            };
            for (sample, age) in channel.iter_mut().zip(start - onset.position..) {
                *sample *= lerp(noise, transients, Onset::share(age as f32 / self.clock.rate_hz));
            }
        }
    }
}
