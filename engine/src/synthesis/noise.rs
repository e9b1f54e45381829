//! Plays a residual that is only noise and transients. It follows the color and not the pitch, so a transposed voice keeps
//! its breath and its sibilants, and its attacks stay waveform.

use super::Balance;
use super::phase_lock::PhaseLock;
use super::placer::Placer;
use crate::dsp::math::{TINY, gain_between, lerp, turn};
use crate::dsp::{Block, Clock, Fourier, Framing, Phasor, Scatter, Tape, silent_block};
use crate::model::{Color, Layers, MeasuredFrame, Onset, Part, Peak, SLOWEST_SHORT_WINDOW, Spectrum, Targets};

/// For so many hops after an attack the waveform is played as it is, however slow the playhead.
const ATTACK_HOPS: usize = 4;

pub struct NoisePlayer {
    clock: Clock,
    framing: Framing,
    fourier: Fourier,
    lock: PhaseLock,
    scatter: Scatter,
    is_at_rest: bool,
    /// Whether the last piece came from `moved`.
    is_transformed: bool,
    spectrum: Spectrum,
    moved: Placer,
    /// Of each peak.
    rotations: Vec<f32>,
    piece: Block,
}

impl NoisePlayer {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let fourier = Fourier::new(framing, clock.hop_samples, channels);
        let bins = fourier.bin_count();
        Self {
            clock,
            framing,
            lock: PhaseLock::new(clock.hop_s(), bins),
            scatter: Scatter::new(&fourier, clock.hop_samples),
            is_at_rest: true,
            is_transformed: false,
            spectrum: Spectrum::new(bins, clock.rate_hz / fourier.size() as f32),
            moved: Placer::new(bins),
            rotations: Vec::with_capacity(bins / 2 + 2),
            piece: silent_block(fourier.piece_samples()),
            fourier,
        }
    }

    pub fn reset(&mut self) {
        self.lock.reset();
        self.scatter.reset();
        self.is_at_rest = true;
    }

    /// Adds the piece that ends at the frame. Much slowed, the waveform would buzz, so it is made afresh.
    pub fn play(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        balance: Balance,
        residual: &Tape,
        guide: Option<&Self>,
        out: [&mut [f32]; 2],
    ) {
        let (position, sound) = (frame.position - self.clock.samples(self.framing.delay), &targets.lead);
        let is_attack =
            frame.onset.is_some_and(|onset| frame.position - onset.position < self.clock.samples(ATTACK_HOPS));
        let is_afresh = frame.speed <= SLOWEST_SHORT_WINDOW && !is_attack;
        self.is_transformed = is_afresh || !self.is_at_rest || sound.color.slide != 1.0 || sound.color.is_shaded();
        if !self.is_transformed {
            self.fourier.cut(residual, position, &mut self.piece);
        } else {
            self.fourier.analyse(residual, position, &mut self.spectrum.bins);
            if is_afresh {
                self.scatter.renew(&mut self.spectrum.bins, std::iter::once(0..self.fourier.bin_count()));
            }
            self.slide(sound.color.slide, frame.onset.map(|onset| position - onset.position), guide);
            self.shade(&sound.color, balance);
            self.fourier.invert(self.moved.bins(), &mut self.piece);
        }
        // All parts share one breath, as loud as their own would be together.
        self.set_layers(
            frame.onset,
            targets.layers,
            Part::total_gain(&targets.parts),
            position - self.clock.samples(self.framing.write.0),
        );
        self.fourier.overlap(&self.piece, out);
    }

    /// The frequencies and amplitudes of the last piece, if it took a transform.
    pub fn bins(&self) -> Option<impl Iterator<Item = (f32, f32)>> {
        let bin = |(index, bin): (usize, &Phasor)| (index as f32 * self.spectrum.bin_hz, bin.power().sqrt());
        self.is_transformed.then(|| self.moved.bins().iter().enumerate().map(bin))
    }

    fn slide(&mut self, ratio: f32, onset_age: Option<i64>, guide: Option<&Self>) {
        if self.is_at_rest && ratio == 1.0 {
            return self.moved.bins_mut(usize::MAX).copy_from_slice(&self.spectrum.bins);
        }
        self.spectrum.cut(|spectrum, bin| {
            let near = |bin: usize| spectrum.powers.get(bin).copied().unwrap_or(0.0);
            let (below, above) = (near(bin.wrapping_sub(1)), near(bin + 1));
            Some((bin as f32 + (above - below) / (below + near(bin) + above + TINY)) * spectrum.bin_hz)
        });
        if let Some(guide) = guide {
            self.spectrum.peaks.clone_from(&guide.spectrum.peaks);
        }
        // Peaks that are all unrotated at an attack's instant add up to that attack.
        let attack_s = onset_age.filter(|age| *age < self.clock.samples(1)).map(|age| age as f32 / self.clock.rate_hz);
        let (Spectrum { bins, peaks, bin_hz, .. }, offset_hz) =
            (&self.spectrum, |peak: &Peak| (ratio - 1.0) * peak.frequency_hz);
        self.rotations.clear();
        self.rotations.extend(peaks.iter().map(|peak| {
            attack_s.map_or_else(|| self.lock.onward(peak, offset_hz(peak)), |age_s| offset_hz(peak) * age_s)
        }));
        self.moved.clear();
        for (peak, rotation) in peaks.iter().zip(&self.rotations) {
            self.lock.store(peak.skirt.clone(), offset_hz(peak), *rotation);
            self.moved.place(bins, peak.skirt.clone(), offset_hz(peak) / bin_hz, Phasor([turn(*rotation); 2]));
        }
        self.moved.finish(bins);
        self.is_at_rest = ratio == 1.0 && self.lock.is_at_rest();
    }

    /// Filters the noise, and makes up for it as if partials and noise were filtered together.
    fn shade(&mut self, color: &Color, balance: Balance) {
        if !color.is_shaded() {
            return;
        }
        let (mut plain, mut shaded) = (balance.lead_power + TINY, balance.lead_power * balance.lead_shading + TINY);
        for (index, bin) in self.moved.bins_mut(usize::MAX).iter_mut().enumerate() {
            plain += bin.power();
            *bin = *bin * color.shade(index as f32 * self.spectrum.bin_hz);
            shaded += bin.power();
        }
        let gain = gain_between(shaded, plain);
        self.moved.bins_mut(usize::MAX).iter_mut().for_each(|bin| *bin = *bin * gain);
    }

    fn set_layers(&mut self, onset: Option<Onset>, layers: Layers, gain: f32, start: i64) {
        let (noise, transients) = (gain * layers.noise, gain * layers.transients);
        let onset = onset.filter(|_| noise != transients);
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
