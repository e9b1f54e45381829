//! Measures a sound with the plugin's own analysis, and plays nothing.

use super::{FrameView, SetupError};
use crate::dsp::math::{TINY, sanitize};
use crate::dsp::{Block, FloatMode, Fourier, Phasor, silent_block};
use crate::parameters::{Mode, Settings};
use crate::pipeline::Pipeline;
use crate::time::Capture;

const CAPTURE_S: f32 = 0.1;
/// The residual holds about half of a lead's noise. The other half is in the harmonics' jitter.
const RESIDUAL_SHARE: f32 = 0.55;
/// Partials that the long window tells apart do not cancel to less than their power over this, between two spectra.
const DEEPEST_BEAT: f32 = 8.0;

/// The measured frames of one channel, at even steps from its first sample.
pub struct FrameReader<I> {
    samples: I,
    pipeline: Pipeline,
    capture: Capture,
    hop: Block,
    /// The samples of silence that are yet to go first, and the hops that have gone since the last sample.
    lead_in: usize,
    ended_hops: usize,
    fourier: Fourier,
    bins: Vec<Phasor>,
    /// The residual from one spectrum before the frame to one after it.
    nearby: Vec<f32>,
}

impl<I: Iterator<Item = f32>> FrameReader<I> {
    pub fn new(sample_rate_hz: f32, samples: I) -> Result<Self, SetupError> {
        SetupError::check(sample_rate_hz, 1)?;
        let mut pipeline = Pipeline::new(sample_rate_hz, Mode::Studio.into(), 1);
        let mut capture = Capture::new(pipeline.clock, 1, CAPTURE_S);
        pipeline.start(&mut capture);
        let Pipeline { clock, schedule, bridge, .. } = &pipeline;
        let fourier = Fourier::new(schedule.residual, clock.hop_samples, 1);
        Ok(Self {
            samples,
            hop: silent_block(bridge.outer_clock().hop_samples),
            // With the bridge's delay this comes to a hop, so that the frames lie on the sound's own grid.
            lead_in: (clock.hop_samples - bridge.delay()) * bridge.factor(),
            ended_hops: 0,
            bins: vec![Phasor::ZERO; fourier.bin_count()],
            nearby: vec![0.0; 2 * schedule.ensemble.step * clock.hop_samples],
            fourier,
            pipeline,
            capture,
        })
    }

    /// The time from one frame to the next.
    pub fn step_s(&self) -> f64 {
        self.pipeline.clock.hop_samples as f64 / f64::from(self.pipeline.clock.rate_hz)
    }

    /// The next frame; none after the sound's end.
    pub fn next_frame(&mut self) -> Option<FrameView<'_>> {
        loop {
            let skipped = std::mem::take(&mut self.lead_in);
            self.hop[0].fill(0.0);
            let read = self.hop[0][skipped..].iter_mut().zip(&mut self.samples).map(|(to, from)| *to = sanitize(from));
            self.ended_hops += usize::from(read.count() + skipped < self.hop[0].len());
            let _mode = FloatMode::enter();
            self.pipeline.analyse(&self.hop, &Settings::default(), &mut self.capture, None);
            if self.ended_hops > self.pipeline.schedule.lookahead + 1 {
                return None;
            }
            if self.pipeline.live().position > 0 {
                let rest_gain = self.rest_gain();
                return Some(FrameView { rest_gain, ..self.pipeline.snapshot().live() });
            }
        }
    }

    /// The long window spreads a short sound, such as what comes before a lead is taken, over all of its length. The
    /// vocoder undoes that, but a bank would not, so partials are turned down where the residual is far weaker than they.
    fn rest_gain(&mut self) -> f32 {
        let (frame, reach) = (self.pipeline.live(), self.nearby.len() / 2);
        self.capture.residual.read(0, frame.position - reach as i64, &mut self.nearby);
        let power = self.nearby.iter().map(|sample| sample * sample).sum::<f32>() / reach as f32;
        (DEEPEST_BEAT * power / (frame.rest.spectrum.power() + TINY)).min(1.0).sqrt()
    }

    /// Visits the last frame's noise, as squared amplitudes at frequencies.
    pub fn visit_noise(&mut self, mut visit: impl FnMut(f32, f32)) {
        let FrameView { frame, has_rest, .. } = self.pipeline.snapshot().live();
        let gain = if frame.lead.is_taken() { 1.0 / RESIDUAL_SHARE } else { 1.0 };
        if has_rest {
            let noisy = frame.rest.spectrum.peaks.iter().filter(|peak| !peak.is_partial());
            return noisy.for_each(|peak| visit(peak.frequency_hz, gain * peak.power));
        }
        let mode = FloatMode::enter();
        self.fourier.analyse(&self.capture.residual, frame.position, &mut self.bins);
        drop(mode);
        let bin_hz = self.pipeline.clock.rate_hz / self.fourier.size() as f32;
        self.bins.iter().enumerate().for_each(|(index, bin)| visit(index as f32 * bin_hz, gain * bin.power()));
    }
}
