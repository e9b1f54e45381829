//! The phase-locked vocoder, which plays the residual in the long window: chords, mixes, bells, drums, and all that
//! sounds beside a lead.
//!
//! `plan` decides where each peak goes, `rotations` keeps its phase, and `attacks` keeps hits sharp.

mod attacks;
pub mod plan;
mod rotations;

use super::Balance;
use super::phase_lock::place;
use crate::dsp::math::{lerp, round, turn};
use crate::dsp::{Block, Clock, Framing, LongWindows, Phasor, Scatter, WindowShape, silent_block, vectorized};
use crate::model::{Layers, MAX_PARTS, MeasuredFrame, Onset, Part, Partial, Peak, Targets};
use attacks::AttackKeeper;
use plan::Plan;
use rotations::{History, PeakMoves};

/// A peak of noise holds its frequency for half a window. Slowed until it holds for this long, it is heard as a whistle,
/// and is made afresh instead. Until then, keeping its detail is worth more.
const WHISTLE_S: f32 = 0.07;

/// What is needed of a frame to play its piece.
struct Taken {
    peaks: Vec<Peak>,
    window: WindowShape,
    onset: Option<Onset>,
    delays_s: [f32; 2],
    layers: Layers,
}

pub struct Vocoder {
    clock: Clock,
    framing: Framing,
    windows: LongWindows,
    weights: Vec<f32>,
    /// One for each part's pitched peaks, and last the noise's.
    streams: Vec<PeakMoves>,
    history: History,
    attacks: AttackKeeper,
    scatter: Scatter,
    taken: Taken,
    /// The bins that are moved, and where they land.
    source: Vec<Phasor>,
    bins: Vec<Phasor>,
    attack_bins: Vec<Phasor>,
    piece: Block,
    /// Of the last spectrum, and the hops since.
    position: i64,
    waited_hops: usize,
    scale: f32,
}

impl Vocoder {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let mut windows = LongWindows::new(framing, clock.hop_samples, channels);
        let fourier = windows.get(WindowShape::Usual);
        let (bins, step_s) = (fourier.bin_count(), framing.step as f32 * clock.hop_s());
        Self {
            clock,
            framing,
            weights: fourier.piece_weights().collect(),
            streams: (0..=MAX_PARTS).map(|_| PeakMoves::new(step_s, bins)).collect(),
            history: History::new(bins),
            attacks: AttackKeeper::new(bins, channels),
            scatter: Scatter::new(fourier, framing.step * clock.hop_samples),
            taken: Taken {
                peaks: Vec::with_capacity(bins / 2 + 2),
                window: WindowShape::Usual,
                onset: None,
                delays_s: [0.0; 2],
                layers: Targets::default().layers,
            },
            source: vec![Phasor::ZERO; bins],
            bins: vec![Phasor::ZERO; bins],
            attack_bins: vec![Phasor::ZERO; bins],
            piece: silent_block(fourier.piece_samples()),
            windows,
            position: 0,
            waited_hops: usize::MAX,
            scale: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.streams.iter_mut().for_each(PeakMoves::stop);
        self.scatter.reset();
        self.waited_hops = usize::MAX;
    }

    /// Lets a hop pass without a spectrum.
    pub fn wait(&mut self) {
        self.waited_hops = self.waited_hops.saturating_add(1);
    }

    pub fn waited_hops(&self) -> usize {
        self.waited_hops
    }

    /// From `C` to amplitude, in the first part that sounds.
    pub fn scale(&self) -> f32 {
        self.scale
    }

    /// The rotation, in turns, that a part gives a frequency in the hop after the last; none if it is not playing.
    pub fn rotation_now(&self, part: usize, hz: f32) -> Option<f32> {
        let bin = hz * self.framing.size as f32 * self.clock.hop_s() + 0.5;
        let age_s = self.is_running().then(|| (self.waited_hops + 1) as f32 * self.clock.hop_s())?;
        self.streams[part].rotation_after(bin as usize, age_s)
    }

    /// Visits the frequency and amplitude at which each partial of the last spectrum was played.
    pub fn visit_partials(&self, frame: &MeasuredFrame, targets: &Targets, mut visit: impl FnMut(f32, f32)) {
        for stream in &self.streams[..MAX_PARTS] {
            for (planned, peak) in
                stream.moves.iter().zip(&frame.rest.spectrum.peaks).filter(|(_, peak)| peak.is_partial())
            {
                visit(
                    peak.frequency_hz + planned.offset_hz,
                    peak.steady_amplitude * planned.gain * targets.layers.partials,
                );
            }
        }
    }

    /// Decides where each of the frame's peaks goes, and in what phase. `partial` gives what the bank has made of a
    /// harmonic in a part.
    pub fn move_peaks<'a>(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        balance: Balance,
        partial: impl Fn(usize, usize) -> Option<&'a Partial>,
    ) {
        let is_even = self.read(frame, targets.layers);
        vectorized(
            #[inline(always)]
            || {
                self.plan(frame, targets, balance);
                for (part, stream) in self.streams.iter_mut().enumerate() {
                    stream.rotate(frame, &self.history, is_even, self.clock.rate_hz, |index| partial(part, index));
                }
            },
        );
        self.history.remember(frame, &self.source, self.clock.rate_hz);
    }

    /// Takes those decisions from the vocoder of other channels, which has the same peaks.
    pub fn move_like(&mut self, guide: &Self, frame: &MeasuredFrame, layers: Layers) {
        self.read(frame, layers);
        self.streams.clone_from(&guide.streams);
    }

    /// Adds the piece around the last frame that was moved.
    pub fn play(&mut self, mut out: [&mut [f32]; 2]) {
        let Taken { window, onset, layers, .. } = self.taken;
        self.render(|peak| lerp(layers.noise, layers.partials, peak.tonality));
        self.windows.get(window).overlap(&self.piece, out.each_mut().map(|channel| &mut **channel));
        if let Some(onset) = onset.filter(|_| layers.transients != layers.noise) {
            self.render(|peak| (1.0 - peak.tonality) * (layers.transients - layers.noise));
            let first_age = self.position - self.clock.samples(self.framing.write.0) - onset.position;
            for channel in &mut self.piece {
                for (sample, age) in channel.iter_mut().zip(first_age..) {
                    *sample *= Onset::share(age as f32 / self.clock.rate_hz);
                }
            }
            self.windows.get(window).overlap(&self.piece, out);
        }
    }

    /// Adds the weight that the piece has at each sample.
    pub fn cover(&self, coverage: &mut [f32]) {
        coverage.iter_mut().zip(&self.weights).for_each(|(sum, weight)| *sum += weight);
    }

    fn is_running(&self) -> bool {
        self.waited_hops < self.framing.step
    }

    /// Takes the frame's bins, and says whether they lie as far after the last as they are played.
    fn read(&mut self, MeasuredFrame { position, lead, rest, speed, .. }: &MeasuredFrame, layers: Layers) -> bool {
        let (taken, delays_s) =
            (&mut self.taken, lead.extraction.delays.map(|delay| delay as f32 / self.clock.rate_hz));
        taken.peaks.clone_from(&rest.spectrum.peaks);
        (taken.window, taken.onset, taken.delays_s, taken.layers) = (rest.window, rest.onset, delays_s, layers);
        let (step, was_running) = (self.clock.samples(self.framing.step), self.is_running());
        let travelled = position - std::mem::replace(&mut self.position, *position);
        self.waited_hops = 0;
        self.source.copy_from_slice(&rest.spectrum.bins);
        if !was_running {
            self.streams.iter_mut().for_each(PeakMoves::stop);
            self.history.reset();
            return true;
        }
        let is_even = travelled == step && *speed == 1.0;
        let half_window_s = 0.5 * (self.framing.read.0 + self.framing.read.1) as f32 * self.clock.hop_s();
        if (travelled.abs() as f32) < step as f32 * half_window_s / WHISTLE_S && rest.onset.is_none() {
            let noisy = rest.spectrum.peaks.iter().filter(|peak| !peak.is_surely_partial(&rest.spectrum.powers));
            self.scatter.renew(&mut self.source, noisy.map(|peak| peak.skirt.clone()));
        }
        is_even
    }

    #[inline(always)]
    fn plan(&mut self, frame: &MeasuredFrame, targets: &Targets, balance: Balance) {
        let plan = Plan {
            rest: &frame.rest,
            target: &targets.rest,
            note_bends: targets.note_bends,
            melody: targets.melody_bend,
            balance,
            nyquist_hz: 0.5 * self.clock.rate_hz,
        };
        let [parts @ .., noise] = &mut self.streams[..] else { return };
        let noise_power = plan.noise(targets.rest_parts[0], &mut noise.moves);
        let mut first = None;
        for (stream, part) in parts.iter_mut().zip(targets.rest_parts) {
            if part.gain == 0.0 {
                stream.stop();
                continue;
            }
            let (scale, level) = plan.pitched(part, noise_power, &mut stream.moves);
            stream.moves.iter_mut().for_each(|planned| planned.gain *= scale * targets.rest_gain);
            first = first.or(Some((scale, level)));
        }
        let (scale, level) = first.unwrap_or_default();
        let noise_gain = level * Part::total_gain(&targets.parts);
        noise.moves.iter_mut().for_each(|planned| planned.gain *= noise_gain);
        self.scale = scale;
    }

    fn render(&mut self, layer: impl Fn(&Peak) -> f32) {
        self.bins.fill(Phasor::ZERO);
        for stream in 0..self.streams.len() {
            vectorized(
                #[inline(always)]
                || self.gather(stream, &layer),
            );
        }
        self.windows.get(self.taken.window).invert(&self.bins, &mut self.piece);
    }

    #[inline(always)]
    fn gather(&mut self, stream: usize, layer: impl Fn(&Peak) -> f32) {
        let (Taken { peaks, delays_s, .. }, mut has_attack) = (&self.taken, false);
        let bin_hz = self.clock.rate_hz / self.clock.samples(self.framing.size) as f32;
        for (planned, peak) in self.streams[stream].moves.iter().zip(peaks).filter(|(planned, _)| planned.gain > 0.0) {
            let (gain, offset, attack) = (planned.gain * layer(peak), planned.offset_hz / bin_hz, planned.attack);
            // Noise has no frequency to keep within a bin.
            let offset = if peak.is_patch() { round(offset) } else { offset };
            // A late channel is rotated as the other was that long ago, so it stays the other at a delay.
            let rotations = if *delays_s == [0.0; 2] {
                Phasor([turn(planned.rotation); 2])
            } else {
                Phasor(delays_s.map(|delay_s| turn(planned.rotation - planned.offset_hz * delay_s)))
            };
            if attack < 1.0 {
                place(&self.source, peak, offset, rotations * (gain * (1.0 - attack)), &mut self.bins);
            }
            if attack > 0.0 {
                place(&self.source, peak, offset, rotations * (gain * attack), &mut self.attack_bins);
                self.attacks.remember(&self.source, peak, offset, gain * attack);
                has_attack = true;
            }
        }
        if has_attack {
            self.attacks.restore(&self.attack_bins, &mut self.bins);
            self.attack_bins.fill(Phasor::ZERO);
        }
    }
}
