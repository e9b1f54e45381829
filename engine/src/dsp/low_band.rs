//! Plays a spectrum that has only low bins: an inverse transform at a quarter of the rate, and then the samples between.

use std::sync::Arc;

use rustfft::{Fft, FftDirection};

use super::fourier::join_channels;
use super::{Aligned, Block, Complex32, Framing, Phasor, SINC_TAPS, Sinc, plan, vectorized};

const FACTOR: usize = 4;
/// Up to this share of the low rate, the interpolation is exact enough.
const PASSBAND: f32 = 0.36;

pub struct LowBand {
    transform: Arc<dyn Fft<f32>>,
    /// Of the piece, in samples of the low rate.
    before: usize,
    taps: [[f32; SINC_TAPS]; FACTOR],
    bins: Aligned<Complex32>,
    points: Aligned<Complex32>,
    scratch: Aligned<Complex32>,
    /// One channel of the piece, with room for the taps.
    samples: Vec<f32>,
}

impl LowBand {
    pub fn new(framing: Framing, hop_samples: usize) -> Self {
        let (hop, sinc) = (hop_samples / FACTOR, Sinc::default());
        let transform = plan(framing.size * hop, FftDirection::Forward);
        Self {
            before: framing.write.0 * hop,
            taps: std::array::from_fn(|phase| *sinc.taps(Sinc::steps(phase as f32 / FACTOR as f32)).1),
            bins: Aligned::new(transform.len()),
            points: Aligned::new(transform.len()),
            scratch: Aligned::new(transform.get_outofplace_scratch_len()),
            samples: vec![0.0; (framing.write.0 + framing.write.1) * hop + SINC_TAPS - 1],
            transform,
        }
    }

    /// How many bins it plays.
    pub fn bin_count(&self) -> usize {
        (PASSBAND * self.bins.len() as f32) as usize
    }

    /// The piece that [`Fourier::invert`](super::Fourier::invert) would give of those first bins.
    pub fn invert(&mut self, spectrum: &[Phasor], piece: &mut Block) {
        let (count, size) = (self.bin_count(), self.bins.len());
        self.bins[count..size + 1 - count].fill(Complex32::ZERO);
        self.bins[0] = Complex32::new(spectrum[0].0[0].re, spectrum[0].0[1].re);
        let (ups, downs) = self.bins.split_at_mut(size / 2);
        join_channels(&spectrum[1..count], &mut ups[1..], downs);
        self.transform.process_outofplace_with_scratch(&mut self.bins, &mut self.points, &mut self.scratch);
        let (later, earlier) = self.points.split_at(size - self.before - Sinc::BEFORE);
        for (channel, piece) in piece.iter_mut().enumerate() {
            let (head, tail) = self.samples.split_at_mut(earlier.len());
            for (samples, points) in [(head, earlier), (tail, later)] {
                samples.iter_mut().zip(points).for_each(|(sample, point)| *sample = [point.re, point.im][channel]);
            }
            vectorized(
                #[inline(always)]
                || interpolate(&self.samples, &self.taps, piece),
            );
        }
    }
}

#[inline(always)]
fn interpolate(samples: &[f32], taps: &[[f32; SINC_TAPS]; FACTOR], out: &mut [f32]) {
    for (out, near) in out.as_chunks_mut::<FACTOR>().0.iter_mut().zip(samples.windows(SINC_TAPS)) {
        let mut sums = [near[Sinc::BEFORE], 0.0, 0.0, 0.0];
        for tap in 0..SINC_TAPS {
            for phase in 1..FACTOR {
                sums[phase] += near[tap] * taps[phase][tap];
            }
        }
        *out = sums;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{Fourier, silent_block};

    #[test]
    fn it_plays_what_the_whole_transform_does_within_minus_65_db() {
        for (hop, write) in [(8, 1), (24, 9), (128, 2), (144, 9)] {
            let framing = Framing { delay: 0, size: 32, read: (14, 14), write: (write, write), step: 1 };
            let (mut low, mut whole) = (LowBand::new(framing, hop), Fourier::new(framing, hop, 2));
            let (mut spectrum, mut random) = (vec![Phasor::ZERO; whole.bin_count()], fastrand::Rng::with_seed(1));
            spectrum[..low.bin_count()].fill_with(|| Phasor::of_lanes([(); 4].map(|()| random.f32() - 0.5)));
            let [mut played, mut exact] = [(); 2].map(|()| silent_block(whole.piece_samples()));
            low.invert(&spectrum, &mut played);
            whole.invert(&spectrum, &mut exact);
            let error: f32 = played.concat().iter().zip(exact.concat()).map(|(a, b)| (a - b).powi(2)).sum();
            assert!(error < 3e-7 * exact.concat().iter().map(|sample| sample * sample).sum::<f32>(), "{hop}");
        }
    }
}
