//! The input in the short window. It has peaks, and neither tracks nor notes.

use super::band::{Band, Input};
use crate::dsp::{Phasor, Tape, WindowShape};
use crate::model::{MeasuredFrame, Spectrum};

pub struct ShortSpectrum {
    spectrum: Spectrum,
    prelude: Vec<Phasor>,
}

impl ShortSpectrum {
    pub fn new(band: &Band) -> Self {
        let spectrum = Spectrum::new(band.bin_count(), band.bin_hz());
        Self { prelude: spectrum.bins.clone(), spectrum }
    }

    /// Transforms the input around a frame. It may keep its peaks, and a guide has those of other channels
    /// at the same instant.
    pub fn measure(
        &mut self,
        band: &mut Band,
        frame: &MeasuredFrame,
        input: &Tape,
        keeps_peaks: bool,
        guide: Option<&Self>,
    ) -> Input<'_> {
        let (framing, clock, is_even) = (band.framing, band.clock, band.is_even(frame));
        let (Self { spectrum, prelude }, fourier) = (self, band.windows.get(WindowShape::Usual));
        if is_even {
            std::mem::swap(&mut spectrum.bins, prelude);
        } else {
            fourier.analyse(input, frame.position - clock.samples(framing.step), prelude);
        }
        fourier.analyse(input, frame.position, &mut spectrum.bins);
        let window = frame.position - clock.samples(framing.read.0)..frame.position + clock.samples(framing.read.1);
        let onset =
            [frame.rest.onset, frame.onset].into_iter().flatten().find(|onset| window.contains(&onset.position));
        if let Some(guide) = guide {
            spectrum.peaks.clone_from(&guide.spectrum.peaks);
        } else if !keeps_peaks {
            spectrum.cut_after(prelude, framing, 0.0);
            for peak in &mut spectrum.peaks {
                peak.tonality = peak.prominence(&spectrum.powers);
            }
        }
        Input { spectrum, prelude, window: WindowShape::Usual, onset }
    }
}
