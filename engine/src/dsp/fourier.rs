//! Short-time Fourier transforms whose phases refer to one instant, with windows that may be lopsided.

use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use super::math::hann;
use super::{Block, Complex32, Phasor, Tape, silent_block, vectorized};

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

/// A transform in each shape.
pub(crate) struct LongWindows([Fourier; 3]);

impl LongWindows {
    pub fn new(framing: Framing, hop_samples: usize, channels: usize) -> Self {
        let length = framing.read.0 + framing.read.1;
        let reaching =
            |after: usize| Fourier::new(Framing { read: (length - after, after), ..framing }, hop_samples, channels);
        Self([framing.read.1, framing.write.1, length / 2].map(reaching))
    }

    pub fn get(&mut self, shape: WindowShape) -> &mut Fourier {
        &mut self.0[shape as usize]
    }
}

/// Sound to spectrum and back. Untouched spectra, one `step` apart, add up to the sound exactly.
pub struct Fourier {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    channels: usize,
    read_before: usize,
    write_before: usize,
    /// Scaled so that the bins of a sinusoid hold its squared amplitude between them.
    read_window: Vec<f32>,
    write_window: Vec<f32>,
    samples: Block,
    /// The left channel is the real part and the right the imaginary, so one transform serves both.
    points: Vec<Complex32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Fourier {
    pub fn new(framing: Framing, hop_samples: usize, channels: usize) -> Self {
        let size = framing.size * hop_samples;
        let [read_before, read_after, write_before, write_after, step] =
            [framing.read.0, framing.read.1, framing.write.0, framing.write.1, framing.step].map(|n| n * hop_samples);

        // A window that ends where it is played falls as a cosine, not its square, to leave the other half to writing.
        let shares_its_end = read_after == write_after && read_before > write_before;
        let mut read_window: Vec<f32> = (0..read_before)
            .map(|index| hann(1.0 - index as f32 / read_before as f32))
            .chain((0..read_after).map(|index| {
                let value = hann(index as f32 / read_after as f32);
                if shares_its_end { value.sqrt() } else { value }
            }))
            .collect();
        let scale = 2.0 / (size as f32 * read_window.iter().map(|value| value * value).sum::<f32>()).sqrt();
        read_window.iter_mut().for_each(|value| *value *= scale);

        let span = write_before + write_after;
        let under = &read_window[read_before - write_before..];
        // A piece that reaches into the read window's thin ends must fall faster than they do.
        let power = if 4 * span > 3 * (read_before + read_after) && span > 2 * step { 2 } else { 1 };
        let wanted = |index: usize| hann(2.0 * index as f32 / span as f32 - 1.0).powi(power);
        let write_window = (0..span)
            .map(|index| {
                let overlap: f32 = (index % step..span).step_by(step).map(wanted).sum();
                if under[index] > 0.0 { wanted(index) / (overlap * under[index] * size as f32) } else { 0.0 }
            })
            .collect();

        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        Self {
            scratch: vec![
                Complex32::ZERO;
                forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len())
            ],
            samples: silent_block(read_window.len()),
            points: vec![Complex32::ZERO; size],
            bins: vec![Complex32::ZERO; size],
            forward,
            inverse,
            channels,
            read_before,
            write_before,
            read_window,
            write_window,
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
        self.write_window.len()
    }

    /// The weight that each sample of a piece has in the output. Those of pieces a step apart add up to 1.
    pub(crate) fn piece_weights(&self) -> impl Iterator<Item = f32> {
        let under = &self.read_window[self.read_before - self.write_before..];
        under.iter().zip(&self.write_window).map(|(read, write)| read * write * self.size() as f32)
    }

    /// What makes up for the loss when the phases of spectra `step_samples` apart are unrelated.
    pub fn noise_gain(&self, step_samples: usize) -> f32 {
        0.5 * (step_samples as f32 / self.write_window.iter().map(|weight| weight * weight).sum::<f32>()).sqrt()
    }

    /// The spectrum of a tape around a position.
    pub fn analyse(&mut self, tape: &Tape, position: i64, spectrum: &mut [Phasor]) {
        for (channel, samples) in self.samples.iter_mut().enumerate().take(self.channels) {
            tape.read(channel, position - self.read_before as i64, samples);
        }
        let Self { samples: [left, right], read_window, read_before, points, .. } = self;
        let (after, size) = (read_window.len() - *read_before, points.len());
        points[after..size - *read_before].fill(Complex32::ZERO);
        // The instant comes first, and what lies before it wraps around to the end.
        for (from, to) in [(*read_before, 0..after), (0, size - *read_before..size)] {
            let sound = left[from..].iter().zip(&right[from..]).zip(&read_window[from..]);
            for (point, ((left, right), weight)) in points[to].iter_mut().zip(sound) {
                *point = Complex32::new(left * weight, right * weight);
            }
        }
        self.forward.process_outofplace_with_scratch(points, &mut self.bins, &mut self.scratch);

        let (bins, right_gain) = (&self.bins, 0.5 * f32::from(self.channels == 2));
        let part = |up: Complex32, down: Complex32| {
            Phasor([(up + down.conj()) * 0.5, Complex32::new(up.im + down.im, down.re - up.re) * right_gain])
        };
        spectrum[0] = part(bins[0], bins[0]);
        vectorized(
            #[inline(always)]
            || {
                for (pair, (up, down)) in spectrum[1..].iter_mut().zip(bins[1..].iter().zip(bins.iter().rev())) {
                    *pair = part(*up, *down);
                }
            },
        );
    }

    /// The piece of sound that a spectrum plays, before [`overlap`](Self::overlap) fades its ends.
    pub fn invert(&mut self, spectrum: &[Phasor], [left, right]: &mut Block) {
        let (size, half) = (self.size(), self.size() / 2);
        let (ups, downs) = self.bins.split_at_mut(half);
        for (Phasor([left, right]), (up, down)) in
            spectrum[1..].iter().zip(ups[1..].iter_mut().zip(downs.iter_mut().rev()))
        {
            *up = Complex32::new(left.re - right.im, left.im + right.re);
            *down = Complex32::new(left.re + right.im, right.re - left.im);
        }
        for edge in [0, half] {
            self.bins[edge] = Complex32::new(spectrum[edge].0[0].re, spectrum[edge].0[1].re);
        }
        self.inverse.process_outofplace_with_scratch(&mut self.bins, &mut self.points, &mut self.scratch);
        for (from, to) in [(size - self.write_before, 0), (0, self.write_before)] {
            for (point, (left, right)) in self.points[from..].iter().zip(left[to..].iter_mut().zip(&mut right[to..])) {
                (*left, *right) = (point.re, point.im);
            }
        }
    }

    /// The piece that an untouched spectrum would play, without the two transforms.
    pub fn cut(&self, tape: &Tape, position: i64, piece: &mut Block) {
        let (window, size) = (&self.read_window[self.read_before - self.write_before..], self.size() as f32);
        for (channel, piece) in piece.iter_mut().enumerate().take(self.channels) {
            tape.read(channel, position - self.write_before as i64, piece);
            piece.iter_mut().zip(window).for_each(|(sample, weight)| *sample *= weight * size);
        }
    }

    /// Fades a piece's ends and adds it to the output.
    pub fn overlap(&self, piece: &Block, out: [&mut [f32]; 2]) {
        for (piece, out) in piece.iter().zip(out).take(self.channels) {
            for ((out, sample), weight) in out.iter_mut().zip(piece).zip(&self.write_window) {
                *out += sample * weight;
            }
        }
    }
}
