//! One band of the vocoder: the peaks of one window's spectrum, from their moves to a piece of sound.

use super::crossover::{Crossover, Window};
use super::renderer::Renderer;
use super::rotations::{History, PeakMoves, Placement};
use crate::dsp::{Block, Clock, Framing, LongWindows, LowBand, Phasor, Scatter, WindowShape, silent_block};
use crate::model::{Layers, MAX_PARTS, MeasuredFrame, Onset, Spectrum};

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
    low_band: LowBand,
    scatter: Scatter,
    taken: Taken,
    /// The band's share of the bins.
    source: Vec<Phasor>,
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
            low_band: LowBand::new(framing, clock.hop_samples),
            scatter: Scatter::new(fourier, framing.step * clock.hop_samples),
            taken: Taken { window: WindowShape::Usual, onset: None, delays_s: [0.0; 2], layers: Layers::WHOLE },
            source: vec![Phasor::ZERO; bins],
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
        self.source.len()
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

    /// Takes the `share` of a frame's bins, and says whether their rotations can simply go on from the last.
    pub fn read(&mut self, frame: &MeasuredFrame, input: Input, layers: Layers, share: (Crossover, Window)) -> bool {
        let delays_s = frame.lead.extraction.delays.map(|delay| delay as f32 / self.clock.rate_hz);
        let (is_even, was_running, taken) = (self.is_even(frame), self.is_running(), &mut self.taken);
        (taken.window, taken.onset, taken.delays_s, taken.layers) = (input.window, input.onset, delays_s, layers);
        let travelled = frame.position - std::mem::replace(&mut self.position, frame.position);
        self.waited_hops = 0;
        if !is_even {
            std::mem::swap(&mut self.source, &mut self.history.before);
        }
        share.0.apply(share.1, input.spectrum.bin_hz, &input.spectrum.bins, &mut self.source);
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

    /// Adds the piece around the last frame that was read.
    pub fn play(&mut self, renderer: &mut Renderer, mut out: [&mut [f32]; 2]) {
        let Taken { window, onset, layers, .. } = self.taken;
        self.render(renderer, |placement| placement.gain);
        self.windows.get(window).overlap(&self.piece, out.each_mut().map(|channel| &mut **channel));
        if let Some(onset) = onset.filter(|_| layers.transients != layers.noise) {
            self.render(renderer, |placement| placement.transient_gain);
            let first_age = self.position - self.clock.samples(self.framing.write.0) - onset.position;
            for channel in &mut self.piece {
                for (sample, age) in channel.iter_mut().zip(first_age..) {
                    *sample *= Onset::share(age as f32 / self.clock.rate_hz);
                }
            }
            self.windows.get(window).overlap(&self.piece, out);
        }
    }

    fn render(&mut self, renderer: &mut Renderer, gain: impl Fn(&Placement) -> f32) {
        let moved = renderer.render(&self.source, &self.streams, self.taken.delays_s, gain);
        if moved.top() <= self.low_band.bin_count() {
            self.low_band.invert(moved.bins(), &mut self.piece);
        } else {
            self.windows.get(self.taken.window).invert(&moved.bins()[..self.source.len()], &mut self.piece);
        }
    }
}
