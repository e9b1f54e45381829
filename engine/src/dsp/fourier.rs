//! Short-time Fourier transforms whose phases refer to one instant, with windows that may be lopsided.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::math::hann;
use super::{Block, Complex32, Phasor, Tape};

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

/// Sound to spectrum and back. Untouched spectra, one `step` apart, add up to the sound exactly.
pub struct Fourier {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    channels: usize,
    read_before: usize,
    write_before: usize,
    /// Scaled so that the bins of a sinusoid hold its squared amplitude between them.
    read_window: Vec<f32>,
    write_window: Vec<f32>,
    samples: Vec<f32>,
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
        let wanted =
            |index: usize| hann(2.0 * index as f32 / span as f32 - 1.0).powi(if span > 2 * step { 2 } else { 1 });
        let write_window = (0..span)
            .map(|index| {
                let overlap: f32 = (index % step..span).step_by(step).map(wanted).sum();
                if under[index] > 0.0 { wanted(index) / (overlap * under[index] * size as f32) } else { 0.0 }
            })
            .collect();

        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        Self {
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            samples: forward.make_input_vec(),
            bins: forward.make_output_vec(),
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
        self.samples.len()
    }

    pub fn bin_count(&self) -> usize {
        self.bins.len()
    }

    /// The length of the piece that one spectrum plays.
    pub fn piece_samples(&self) -> usize {
        self.write_window.len()
    }

    /// What makes up for the loss when the phases of spectra `step_samples` apart are unrelated.
    pub fn noise_gain(&self, step_samples: usize) -> f32 {
        0.5 * (step_samples as f32 / self.write_window.iter().map(|weight| weight * weight).sum::<f32>()).sqrt()
    }

    /// The spectrum of a tape around a position.
    pub fn analyse(&mut self, tape: &Tape, position: i64, spectrum: &mut [Phasor]) {
        let (before, after) = self.read_window.split_at(self.read_before);
        for channel in 0..self.channels {
            let (late, rest) = self.samples.split_at_mut(after.len());
            let (padding, early) = rest.split_at_mut(rest.len() - before.len());
            padding.fill(0.0);
            for (part, window, from) in [(early, before, position - before.len() as i64), (late, after, position)] {
                tape.read(channel, from, part);
                part.iter_mut().zip(window).for_each(|(sample, weight)| *sample *= weight);
            }
            // The only error is a buffer of the wrong length, and these came from the plan.
            let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
            spectrum.iter_mut().zip(&self.bins).for_each(|(pair, bin)| pair.0[channel] = *bin);
        }
    }

    /// The piece of sound that a spectrum plays, before [`overlap`](Self::overlap) fades its ends.
    pub fn invert(&mut self, spectrum: &[Phasor], piece: &mut Block) {
        for (channel, piece) in piece.iter_mut().enumerate().take(self.channels) {
            self.bins.iter_mut().zip(spectrum).for_each(|(bin, pair)| *bin = pair.0[channel]);
            let last = self.bins.len() - 1;
            (self.bins[0].im, self.bins[last].im) = (0.0, 0.0);
            let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
            let (early, late) = piece.split_at_mut(self.write_before);
            early.copy_from_slice(&self.samples[self.samples.len() - early.len()..]);
            late.copy_from_slice(&self.samples[..late.len()]);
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
