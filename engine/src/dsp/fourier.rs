//! Short-time Fourier transforms whose phases refer to one instant, with windows that may be lopsided.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rustfft::{Fft, FftDirection, FftPlanner};
use wide::f32x4;

use super::windows::Windows;
use super::{Aligned, Block, Complex32, Phasor, Tape, add_products, silent_block, vectorized};

/// The shape of a transform, in hops. Each pair is a reach before and after the transform's instant.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    /// How long before the frame the transform's instant lies.
    pub delay: usize,
    pub size: usize,
    pub read: (usize, usize),
    pub write: (usize, usize),
    pub step: usize,
}

/// Where the long window lies around its instant. It is always as long, and plays the same piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WindowShape {
    Usual,
    /// It reads no further than it writes, to stop short of a lead that has not been taken out yet.
    Lopsided,
    /// It reaches as far to both sides, which parts close partials best.
    Centred,
}

/// A transform that can take each shape.
pub(crate) struct LongWindows {
    fourier: Fourier,
    /// By shape.
    windows: [Arc<Windows>; 3],
}

impl LongWindows {
    pub fn new(framing: Framing, hop_samples: usize, channels: usize) -> Self {
        let length = framing.read.0 + framing.read.1;
        let reaching =
            |after: usize| Windows::shared(Framing { read: (length - after, after), ..framing }, hop_samples);
        let windows = [framing.read.1, framing.write.1, length / 2].map(reaching);
        Self { fourier: Fourier::new(framing, hop_samples, channels), windows }
    }

    /// The transform with the shape that was last asked for.
    pub fn last(&self) -> &Fourier {
        &self.fourier
    }

    pub fn get(&mut self, shape: WindowShape) -> &mut Fourier {
        // Instances on other threads count the same references, so they are left alone where they can be.
        if !Arc::ptr_eq(&self.fourier.windows, &self.windows[shape as usize]) {
            self.fourier.windows = self.windows[shape as usize].clone();
        }
        &mut self.fourier
    }
}

/// Sound to spectrum and back. Untouched spectra, one `step` apart, add up to the sound exactly.
pub struct Fourier {
    /// With the bins in reverse order it is the inverse too, so only one set of tables has to stay in the cache.
    forward: Arc<dyn Fft<f32>>,
    channels: usize,
    windows: Arc<Windows>,
    samples: Block,
    /// The left channel is the real part and the right the imaginary, so one transform serves both.
    points: Aligned<Complex32>,
    bins: Aligned<Complex32>,
    scratch: Aligned<Complex32>,
}

impl Fourier {
    pub fn new(framing: Framing, hop_samples: usize, channels: usize) -> Self {
        let (size, windows) = (framing.size * hop_samples, Windows::shared(framing, hop_samples));
        let forward = plan(size, FftDirection::Forward);
        Self {
            scratch: Aligned::new(forward.get_outofplace_scratch_len()),
            samples: silent_block(windows.read.len()),
            points: Aligned::new(size),
            bins: Aligned::new(size),
            forward,
            channels,
            windows,
        }
    }

    pub fn size(&self) -> usize {
        self.points.len()
    }

    pub fn bin_count(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The length of the piece that one spectrum plays.
    pub fn piece_samples(&self) -> usize {
        self.windows.write.len()
    }

    /// The weight that each sample of a piece has in the output. Those of pieces a step apart add up to 1.
    pub(crate) fn piece_weights(&self) -> impl Iterator<Item = f32> {
        let under = &self.windows.read[self.windows.read_before - self.windows.write_before..];
        under.iter().zip(&self.windows.write).map(|(read, write)| read * write * self.size() as f32)
    }

    /// What makes up for the loss when the phases of spectra `step_samples` apart are unrelated.
    pub fn noise_gain(&self, step_samples: usize) -> f32 {
        0.5 * (step_samples as f32 / self.windows.write.iter().map(|weight| weight * weight).sum::<f32>()).sqrt()
    }

    /// The spectrum of a tape around a position.
    pub fn analyse(&mut self, tape: &Tape, position: i64, spectrum: &mut [Phasor]) {
        self.transform(tape, position);
        spectrum[0] = self.bin(0);
        part_channels(&self.bins, 0.5, self.channels, &mut spectrum[1..]);
    }

    /// One bin of the last [`transform`](Self::transform).
    #[inline(always)]
    pub(crate) fn bin(&self, index: usize) -> Phasor {
        let (up, down) = (self.bins[index], self.bins[if index == 0 { 0 } else { self.bins.len() - index }]);
        part_bin(up, down, [0.5, 0.5 * f32::from(self.channels == 2)])
    }

    /// Transforms a tape around a position, for a caller that needs only some of the bins.
    pub(crate) fn transform(&mut self, tape: &Tape, position: i64) {
        let Self { samples: [left, right], windows, points, .. } = self;
        let Windows { read, read_before, .. } = &**windows;
        let start = position - *read_before as i64;
        let (left, right) =
            (tape.view(0, start, left), if self.channels == 2 { tape.view(1, start, right) } else { right });
        let (after, size) = (read.len() - *read_before, points.len());
        points[after..size - *read_before].fill(Complex32::ZERO);
        // The instant comes first, and what lies before it wraps around to the end.
        for (from, to) in [(*read_before, 0..after), (0, size - *read_before..size)] {
            vectorized(
                #[inline(always)]
                || weigh(&left[from..], &right[from..], &read[from..], &mut points[to.clone()]),
            );
        }
        self.forward.process_outofplace_with_scratch(points, &mut self.bins, &mut self.scratch);
    }

    /// The piece of sound that a spectrum plays, before [`overlap`](Self::overlap) fades its ends.
    pub fn invert(&mut self, spectrum: &[Phasor], [left, right]: &mut Block) {
        let (size, half) = (self.size(), self.size() / 2);
        let (ups, downs) = self.bins.split_at_mut(half);
        vectorized(
            #[inline(always)]
            || join_channels(&spectrum[1..], &mut ups[1..], downs),
        );
        for edge in [0, half] {
            self.bins[edge] = Complex32::new(spectrum[edge].0[0].re, spectrum[edge].0[1].re);
        }
        self.forward.process_outofplace_with_scratch(&mut self.bins, &mut self.points, &mut self.scratch);
        for (from, to) in [(size - self.windows.write_before, 0), (0, self.windows.write_before)] {
            vectorized(
                #[inline(always)]
                || unzip(&self.points[from..], &mut left[to..], &mut right[to..]),
            );
        }
    }

    /// The piece that an untouched spectrum would play, without the two transforms.
    pub fn cut(&self, tape: &Tape, position: i64, piece: &mut Block) {
        let (window, size) =
            (&self.windows.read[self.windows.read_before - self.windows.write_before..], self.size() as f32);
        for (channel, piece) in piece.iter_mut().enumerate().take(self.channels) {
            tape.read(channel, position - self.windows.write_before as i64, piece);
            piece.iter_mut().zip(window).for_each(|(sample, weight)| *sample *= weight * size);
        }
    }

    /// Fades a piece's ends and adds it to the output.
    pub fn overlap(&self, piece: &Block, out: [&mut [f32]; 2]) {
        for (piece, out) in piece.iter().zip(out).take(self.channels) {
            vectorized(
                #[inline(always)]
                || add_products(piece, &self.windows.write, out),
            );
        }
    }
}

/// A transform, whose tables all instances share. This locks, so it is not for the audio thread.
pub(crate) fn plan(size: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));
    PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft(size, direction)
}

/// From the transform of left plus `i` times right, each channel's own bins from the first on, times twice the `gain`.
pub(super) fn part_channels(bins: &[Complex32], gain: f32, channels: usize, spectrum: &mut [Phasor]) {
    #[inline(always)]
    fn part(ups: &[Complex32], downs: &[Complex32], gains: [f32; 2], spectrum: &mut [Phasor]) {
        for (pair, (up, down)) in spectrum.iter_mut().zip(ups.iter().zip(downs.iter().rev())) {
            *pair = part_bin(*up, *down, gains);
        }
    }
    vectorized(
        #[inline(always)]
        || part(&bins[1..], bins, [gain, gain * f32::from(channels == 2)], spectrum),
    );
}

#[inline(always)]
fn part_bin(up: Complex32, down: Complex32, [left, right]: [f32; 2]) -> Phasor {
    let mirrored =
        f32x4::from_array([down.re, down.im, down.im, down.re]) * f32x4::from_array([left, -left, right, right]);
    let own = f32x4::from_array([up.re, up.im, up.im, up.re]) * f32x4::from_array([left, left, right, -right]);
    Phasor::of_lanes((own + mirrored).to_array())
}

/// The bins of left plus `i` times right, in reverse order.
#[inline(always)]
pub(super) fn join_channels(spectrum: &[Phasor], ups: &mut [Complex32], downs: &mut [Complex32]) {
    for (Phasor([left, right]), (up, down)) in spectrum.iter().zip(ups.iter_mut().zip(downs.iter_mut().rev())) {
        *down = Complex32::new(left.re - right.im, left.im + right.re);
        *up = Complex32::new(left.re + right.im, right.re - left.im);
    }
}

#[inline(always)]
fn weigh(left: &[f32], right: &[f32], window: &[f32], points: &mut [Complex32]) {
    for (point, ((left, right), weight)) in points.iter_mut().zip(left.iter().zip(right).zip(window)) {
        *point = Complex32::new(left * weight, right * weight);
    }
}

#[inline(always)]
fn unzip(points: &[Complex32], left: &mut [f32], right: &mut [f32]) {
    for (point, (left, right)) in points.iter().zip(left.iter_mut().zip(right)) {
        (*left, *right) = (point.re, point.im);
    }
}
