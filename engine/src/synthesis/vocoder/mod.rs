//! The phase-locked vocoder, which plays the residual: chords, mixes, bells, drums, and all that sounds beside a lead.
//!
//! The bass needs a long window to part its partials, and the treble a short one to keep its detail in time. So the
//! vocoder has a `band` for each, and a `crossover` shares the spectrum between them. The analysis has measured the long
//! window, and `short` measures the other.
//!
//! In each band, `plan` decides where each peak goes, and `rotations` keeps its phase. The `renderer` moves the bins, and
//! `attacks` keeps hits sharp.

mod attacks;
mod band;
mod crossover;
pub mod plan;
mod renderer;
mod rotations;
mod short;

use super::Balance;
use crate::dsp::{Clock, Overlap, Tape, WindowShape, vectorized};
use crate::model::{MAX_PARTS, MeasuredFrame, Partial, Rest, Schedule, Targets};
use band::{Band, Input};
use crossover::{Crossover, Window};
use plan::Plan;
use renderer::Renderer;
use rotations::Rotating;
use short::ShortSpectrum;

pub struct Vocoder {
    clock: Clock,
    schedule: Schedule,
    /// By [`Window`].
    bands: [Band; 2],
    short: ShortSpectrum,
    renderer: Renderer,
    crossover: Crossover,
    /// That the long window's piece has at each sample.
    weights: Vec<f32>,
    /// What each stream's gains are multiplied by, so that the whole rest has its loudness.
    levels: [f32; MAX_PARTS + 1],
    scale: f32,
}

impl Vocoder {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let [mut long, short] =
            [schedule.ensemble, schedule.treble()].map(|framing| Band::new(clock, framing, channels));
        Self {
            clock,
            schedule,
            weights: long.windows.get(WindowShape::Usual).piece_weights().collect(),
            short: ShortSpectrum::new(&short),
            renderer: Renderer::new(long.bin_count(), channels),
            bands: [long, short],
            crossover: Crossover::default(),
            levels: [0.0; MAX_PARTS + 1],
            scale: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.bands.iter_mut().for_each(Band::reset);
        (self.crossover, self.levels) = Default::default();
    }

    /// Begins a hop. Without the `input`, the long window plays it all.
    pub fn begin(&mut self, frame: &MeasuredFrame, targets: &Targets, input: Option<&Tape>, guide: Option<&Self>) {
        self.bands.iter_mut().for_each(Band::wait);
        let has_long = self.bands[Window::Long as usize].is_running();
        match guide {
            Some(guide) => self.crossover = guide.crossover,
            None if input.is_some() => self.crossover.advance(frame, targets, has_long, self.clock),
            None => {}
        }
    }

    /// From `C` to amplitude, in the first part that sounds.
    pub fn scale(&self) -> f32 {
        self.scale
    }

    /// How much of a lead's partial the short window leaves to the bank.
    pub fn share_of_bank(&self, hz: f32) -> f32 {
        self.crossover.share(Window::Long, hz)
    }

    /// The rotation, in turns, that a part gives a frequency at this hop's position; none if it is not playing.
    pub fn rotation_now(&self, part: usize, hz: f32, position: i64) -> Option<f32> {
        self.bands[self.crossover.leader(hz) as usize].rotation_now(part, hz, position)
    }

    /// Visits the frequency and amplitude at which each partial of the last spectrum was played.
    pub fn visit_partials(&self, frame: &MeasuredFrame, targets: &Targets, mut visit: impl FnMut(f32, f32)) {
        for (stream, level) in self.bands[Window::Long as usize].streams[..MAX_PARTS].iter().zip(self.levels) {
            for (planned, peak) in
                stream.moves.iter().zip(&frame.rest.spectrum.peaks).filter(|(_, peak)| peak.is_partial())
            {
                visit(
                    peak.frequency_hz + planned.offset_hz,
                    peak.steady_amplitude * planned.gain * level * targets.layers.partials,
                );
            }
        }
    }

    /// Decides where the peaks go, and in what phase, in each band whose spectrum is due. `partial` gives what the bank has
    /// made of a harmonic in a part.
    pub fn move_peaks<'a>(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        balance: Balance,
        tape: Option<&Tape>,
        partial: impl Fn(usize, usize) -> Option<&'a Partial>,
        guide: Option<&Self>,
    ) {
        let Self { bands: [long, short], crossover, clock, .. } = self;
        let is_due = frame.rest.is_new && frame.rest.idle_hops <= self.schedule.overlap_hops();
        // Peaks that are carried on keep their moves, unless the bands' shares are changing.
        let keeps_moves = |band: &Band| frame.rest.is_carried && crossover.is_settled() && band.is_even(frame);
        let keeps = [keeps_moves(long), keeps_moves(short)];
        let short_input = tape
            .filter(|_| crossover.is_open() && short.waited_hops >= short.framing.step)
            .map(|tape| self.short.measure(short, frame, tape, keeps[1], guide.map(|guide| &guide.short)));
        for (window, input) in [(Window::Long, is_due.then(|| long_input(&frame.rest))), (Window::Short, short_input)] {
            let Some(input) = input else { continue };
            let (band, other) = if window == Window::Long { (&mut *long, &*short) } else { (&mut *short, &*long) };
            let is_even = band.read(frame, input, targets.layers, (*crossover, window));
            let bins = crossover.range(window, band.bin_hz(), band.bin_count());
            if let Some(guide) = guide {
                band.streams.clone_from(&guide.bands[window as usize].streams);
            } else if keeps[window as usize] {
                band.streams.iter_mut().for_each(|stream| stream.advance(bins.clone()));
            } else {
                let plan = Plan::new(&frame.rest, input.spectrum, targets, balance, *clock);
                let (history, layers, rate_hz) = (&mut band.history, targets.layers, clock.rate_hz);
                let mut rotating = Rotating { frame, input, history, is_even, bins, layers, rate_hz };
                let is_banks = |partial: &&Partial| crossover.share(Window::Long, partial.frequency_hz) > 0.0;
                vectorized(
                    #[inline(always)]
                    || {
                        let planned = plan.streams(targets, &mut band.streams);
                        if window == Window::Long {
                            (self.levels, self.scale) = planned;
                        }
                        for (at, (stream, level)) in band.streams.iter_mut().zip(self.levels).enumerate() {
                            let led = |hz: f32| {
                                (crossover.leader(hz) != window).then(|| other.rotation_now(at, hz, frame.position))?
                            };
                            stream.rotate(&mut rotating, level, |harmonic| partial(at, harmonic).filter(is_banks), led);
                        }
                    },
                );
                band.history.remember(frame.position, input, rate_hz);
            }
        }
    }

    /// Adds the pieces that are due, and to `coverage` the weight that the long window's has at each sample.
    pub fn play(&mut self, out: &mut Overlap, coverage: &mut Overlap) {
        // A piece is played a hop after it was decided on, where there is time, so that its work does not all fall in one.
        let [long, short] = &mut self.bands;
        if long.waited_hops == self.schedule.settling - long.framing.write.0 {
            long.play(&mut self.renderer, out.from(0));
            coverage.from(0)[0].iter_mut().zip(&self.weights).for_each(|(sum, weight)| *sum += weight);
        }
        let slack = self.schedule.settling - short.framing.write.0;
        if short.waited_hops == slack.min(1) {
            short.play(&mut self.renderer, out.from((slack - short.waited_hops) * self.clock.hop_samples));
        }
    }
}

fn long_input(rest: &Rest) -> Input<'_> {
    Input { spectrum: &rest.spectrum, prelude: &rest.prelude, window: rest.window, onset: rest.onset }
}
