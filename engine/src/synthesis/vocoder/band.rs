//! One band of the vocoder: the peaks of one window's spectrum, from their moves to a piece of sound.

use super::attacks::AttackKeeper;
use super::crossover::{Crossover, Window};
use super::rotations::{History, PeakMoves};
use crate::dsp::math::{lerp, round, turn};
use crate::dsp::{Block, Clock, Framing, LongWindows, Phasor, Scatter, WindowShape, silent_block, vectorized};
use crate::model::{Layers, MAX_PARTS, MeasuredFrame, Onset, Peak, Spectrum};
use crate::synthesis::phase_lock::place;

/// A peak of noise holds its frequency for half a window. Slowed until it holds for this long, it is heard as a whistle,
/// and is made afresh instead. Until then, keeping its detail is worth more.
const WHISTLE_S: f32 = 0.07;

/// The sound around a frame, in one band's window.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub spectrum: &'a Spectrum,
    /// The bins of one step earlier.
    pub prelude: &'a [Phasor],
    pub window: WindowShape,
    /// The latest attack within the window.
    pub onset: Option<Onset>,
}

/// What is needed of a frame to play its piece.
struct Taken {
    peaks: Vec<Peak>,
    window: WindowShape,
    onset: Option<Onset>,
    delays_s: [f32; 2],
    layers: Layers,
}

pub struct Band {
    pub clock: Clock,
    pub framing: Framing,
    pub windows: LongWindows,
    /// One for each part's pitched peaks, and last the noise's.
    pub streams: Vec<PeakMoves>,
    pub history: History,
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
    pub waited_hops: usize,
}

impl Band {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let mut windows = LongWindows::new(framing, clock.hop_samples, channels);
        let fourier = windows.get(WindowShape::Usual);
        let (bins, step_s) = (fourier.bin_count(), framing.step as f32 * clock.hop_s());
        Self {
            clock,
            framing,
            streams: (0..=MAX_PARTS).map(|_| PeakMoves::new(step_s, bins)).collect(),
            history: History::new(bins),
            attacks: AttackKeeper::new(bins, channels),
            scatter: Scatter::new(fourier, framing.step * clock.hop_samples),
            taken: Taken {
                peaks: Vec::with_capacity(bins / 2 + 2),
                window: WindowShape::Usual,
                onset: None,
                delays_s: [0.0; 2],
                layers: Layers::WHOLE,
            },
            source: vec![Phasor::ZERO; bins],
            bins: vec![Phasor::ZERO; bins],
            attack_bins: vec![Phasor::ZERO; bins],
            piece: silent_block(fourier.piece_samples()),
            windows,
            position: 0,
            waited_hops: usize::MAX,
        }
    }

    pub fn reset(&mut self) {
        self.streams.iter_mut().for_each(PeakMoves::stop);
        self.scatter.reset();
        self.waited_hops = usize::MAX;
    }

    /// Lets a hop pass.
    pub fn wait(&mut self) {
        self.waited_hops = self.waited_hops.saturating_add(1);
    }

    pub fn bin_count(&self) -> usize {
        self.bins.len()
    }

    pub fn bin_hz(&self) -> f32 {
        self.clock.rate_hz / self.clock.samples(self.framing.size) as f32
    }

    /// Whether a spectrum in this hop follows on the last.
    pub fn is_running(&self) -> bool {
        self.waited_hops <= self.framing.step
    }

    /// Whether it lies as far after the last as it is played.
    pub fn is_even(&self, frame: &MeasuredFrame) -> bool {
        self.is_running()
            && frame.position - self.position == self.clock.samples(self.framing.step)
            && frame.speed == 1.0
    }

    /// The rotation, in turns, that a stream gives a frequency at the `position` of this hop; none if it is not playing.
    #[inline(always)]
    pub fn rotation_now(&self, stream: usize, hz: f32, position: i64) -> Option<f32> {
        let age_s = self.is_running().then(|| self.waited_hops as f32 * self.clock.hop_s())?;
        let rotation = self.streams[stream].rotation_after((hz / self.bin_hz() + 0.5) as usize, age_s)?;
        let lag = self.clock.samples(self.waited_hops) - (position - self.position);
        Some(rotation + hz * lag as f32 / self.clock.rate_hz)
    }

    /// Takes a frame's bins, and says whether their rotations can simply go on from the last.
    pub fn read(&mut self, frame: &MeasuredFrame, input: Input, layers: Layers) -> bool {
        let delays_s = frame.lead.extraction.delays.map(|delay| delay as f32 / self.clock.rate_hz);
        let (is_even, was_running, taken) = (self.is_even(frame), self.is_running(), &mut self.taken);
        taken.peaks.clone_from(&input.spectrum.peaks);
        (taken.window, taken.onset, taken.delays_s, taken.layers) = (input.window, input.onset, delays_s, layers);
        let travelled = frame.position - std::mem::replace(&mut self.position, frame.position);
        self.waited_hops = 0;
        self.source.copy_from_slice(&input.spectrum.bins);
        if !was_running {
            self.streams.iter_mut().for_each(PeakMoves::stop);
            self.history.reset();
            return true;
        }
        let speed = travelled.abs() as f32 / self.clock.samples(self.framing.step) as f32;
        let half_window_s = 0.5 * (self.framing.read.0 + self.framing.read.1) as f32 * self.clock.hop_s();
        if speed < half_window_s / WHISTLE_S && input.onset.is_none() {
            let Spectrum { peaks, powers, .. } = input.spectrum;
            let noisy = peaks.iter().filter(|peak| !peak.is_surely_partial(powers));
            self.scatter.renew(&mut self.source, noisy.map(|peak| peak.skirt.clone()));
        }
        is_even
    }

    /// Remembers the bins that were read, and leaves the band its share of them.
    pub fn keep(&mut self, input: Input, crossover: Crossover, window: Window) {
        self.history.remember(self.position, input, &self.source, self.clock.rate_hz);
        crossover.apply(window, self.bin_hz(), &mut self.source);
    }

    /// Adds the piece around the last frame that was read.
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
        let (Taken { peaks, delays_s, .. }, bin_hz, mut has_attack) = (&self.taken, self.bin_hz(), false);
        let moves = self.streams[stream].moves.iter().zip(peaks);
        for (planned, peak) in moves.filter(|(planned, _)| planned.is_played && planned.gain != 0.0) {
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
