//! A sound through the plugin's analysis, into tracks.

use std::collections::{BTreeMap, VecDeque};
use std::f32::consts::TAU;

use anyhow::Result;
use sassafras_engine::analysis::Analysis;
use sassafras_engine::clock::{Clock, Schedule};
use sassafras_engine::dsp::{Complex32, Drift, Fourier, Phasor, Tape, silent_block};
use sassafras_engine::model::{Frame, Player};
use sassafras_engine::synthesis::{Masking, Subtractor};
use sassafras_engine::{Mode, Source};

use crate::model::{BANDS, Model, Noise, Point, Track, band_of};
use crate::survey::{Sample, Survey};

/// The hops from one frame of noise to the next.
const NOISE_HOPS: usize = 6;
/// The residual holds about half of a voice's noise. The rest is in the harmonics' jitter, which a `.sas` file drops.
const RESIDUAL_SHARE: f32 = 0.55;

/// A partial's name: its note and rank, or its track among the peaks.
type Name = (Option<u32>, u32);

/// What one player makes of a hop.
#[derive(Default)]
struct View {
    /// None if it has nothing new to say.
    partials: Option<Vec<(Name, Point)>>,
    noise: [f32; BANDS],
    sample: Sample,
}

/// Analyses one channel. NaN and infinity count as silence.
pub fn analyze(sound: &[f32], rate_hz: u32) -> Result<(Model, Survey)> {
    let mut model =
        Model { rate_hz, duration_s: sound.len() as f64 / f64::from(rate_hz), has_phases: true, ..Model::default() };
    model.check()?;
    let (clock, schedule) = (Clock::new(rate_hz as f32), Schedule::of(Mode::Studio));
    let hop_s = clock.hop_samples as f64 / f64::from(rate_hz);
    let (mut listener, mut gatherer) =
        (Listener::new(clock, schedule), Gatherer { hop_s, open: BTreeMap::new(), tracks: Vec::new() });
    let mut survey = Survey { step_s: hop_s, samples: Vec::new() };
    model.noise = Noise { step_s: NOISE_HOPS as f64 * hop_s, frames: Vec::new() };

    // As in the plugin, a verdict reaches back to the hops that have not yet left.
    let (mut waiting, mut hop) = (VecDeque::new(), silent_block(clock.hop_samples));
    for index in 0..sound.len().div_ceil(clock.hop_samples) + schedule.latency() {
        for (at, sample) in (index * clock.hop_samples..).zip(&mut hop[0]) {
            *sample = sound.get(at).copied().filter(|sample| sample.abs() < 1e3).unwrap_or(0.0);
        }
        let views = listener.hear(&mut hop);
        waiting.push_back((listener.frame.position, views));
        let Some((position, [bank, peaks])) =
            (waiting.len() >= schedule.settling).then(|| waiting.pop_front()).flatten()
        else {
            continue;
        };
        let view = if listener.frame.player == Player::Bank { bank } else { peaks };
        if position < 0 {
            continue;
        }
        view.partials.into_iter().for_each(|partials| gatherer.add(partials));
        let frame = (survey.samples.len() + NOISE_HOPS / 2) / NOISE_HOPS;
        model.noise.frames.resize(frame + 1, [0.0; BANDS]);
        model.noise.frames[frame]
            .iter_mut()
            .zip(view.noise)
            .for_each(|(mean, power)| *mean += power / NOISE_HOPS as f32);
        survey.samples.push(view.sample);
    }
    gatherer.add(Vec::new());
    model.tracks = gatherer.tracks;
    model.tracks.sort_by(|a, b| a[0].time_s.total_cmp(&b[0].time_s));
    Ok((model, survey))
}

/// The stages, up to the residual.
struct Listener {
    clock: Clock,
    drift: Drift,
    input: Tape,
    residual: Tape,
    analysis: Analysis,
    masking: Masking,
    subtractor: Subtractor,
    fourier: Fourier,
    frame: Frame,
    note: u32,
}

impl Listener {
    fn new(clock: Clock, schedule: Schedule) -> Self {
        let (analysis, tape) = (Analysis::new(clock, schedule, 1), || Tape::new(1, clock.rate_hz as usize));
        let mut residual = tape();
        residual.restart(-clock.samples(schedule.lookahead));
        Self {
            clock,
            drift: Drift::new(clock.rate_hz, clock.hop_samples, clock.hop_samples),
            input: tape(),
            residual,
            frame: analysis.blank_frame(),
            analysis,
            masking: Masking::default(),
            subtractor: Subtractor::new(clock),
            fourier: Fourier::new(schedule.residual, clock.hop_samples, 1),
            note: 0,
        }
    }

    /// The hop as the bank would play it, and as the peaks would.
    fn hear(&mut self, hop: &mut [Vec<f32>; 2]) -> [View; 2] {
        self.drift.remove(hop);
        self.input.record(hop);
        self.analysis.hear(hop, &self.input, Source::Auto, &mut self.frame);
        self.masking.apply(&mut self.frame.voice.harmonics, true);
        self.frame.voice.describe();
        self.subtractor.subtract(&self.frame.voice.harmonics, &self.input, &mut self.residual);
        self.note += u32::from(!self.frame.voice.harmonics.continues);
        [self.as_voice(), self.as_ensemble()]
    }

    fn point(&self, frequency_hz: f32, amplitude: f32, phasor: Complex32) -> Point {
        let hops = (self.frame.position / self.clock.samples(1)) as f64;
        let time_s = hops * (self.clock.hop_samples as f64 / f64::from(self.clock.rate_hz));
        Point { time_s, frequency_hz, amplitude, phase: phasor.arg(), bandwidth: 0.0 }
    }

    fn as_voice(&mut self) -> View {
        let mut bins = vec![Phasor::ZERO; self.fourier.bin_count()];
        self.fourier.analyse(&self.residual, self.frame.position - self.clock.samples(2), &mut bins);
        let bin_hz = self.clock.rate_hz / self.fourier.size() as f32;
        let noise =
            bands(bins.iter().enumerate().map(|(bin, value)| (bin as f32 * bin_hz, value.power() / RESIDUAL_SHARE)));

        let harmonics = &self.frame.voice.harmonics;
        let heard = harmonics.partials().zip(&harmonics.audibility).zip(0..).filter(|((_, gain), _)| **gain > 0.0);
        let partials = heard.map(|((partial, gain), rank)| {
            let phasor = partial.phasor.0[0];
            ((Some(self.note), rank), self.point(partial.frequency_hz, gain * phasor.norm(), phasor))
        });
        let hz = harmonics.is_pitched().then_some(harmonics.frequency_hz);
        View { partials: Some(partials.collect()), noise, sample: Sample::of(&self.frame.voice.sound, hz, true) }
    }

    fn as_ensemble(&self) -> View {
        let (ensemble, spectrum) = (&self.frame.ensemble, &self.frame.ensemble.spectrum);
        let (tonal, noisy): (Vec<_>, Vec<_>) = spectrum.peaks.iter().partition(|peak| peak.tonality > 0.5);
        let partials = tonal.iter().map(|peak| {
            ((None, peak.track), self.point(peak.frequency_hz, peak.steady_amplitude, spectrum.bins[peak.bin].0[0]))
        });
        // In digital silence no spectrum comes, so one without power ends every track.
        let is_news = ensemble.is_new || ensemble.level == 0.0;
        View {
            partials: is_news.then(|| partials.collect()),
            noise: bands(noisy.iter().map(|peak| (peak.frequency_hz, peak.power))),
            sample: Sample::of(&ensemble.sound, ensemble.is_one_note.then_some(ensemble.heard_hz), false),
        }
    }
}

fn bands(powers: impl Iterator<Item = (f32, f32)>) -> [f32; BANDS] {
    let mut bands = [0.0; BANDS];
    powers.filter_map(|(hz, power)| Some((band_of(hz)?, power))).for_each(|(band, power)| bands[band] += power);
    bands
}

/// Joins points into tracks, each with a silent point at both ends.
struct Gatherer {
    hop_s: f64,
    open: BTreeMap<Name, Track>,
    tracks: Vec<Track>,
}

impl Gatherer {
    fn add(&mut self, partials: Vec<(Name, Point)>) {
        let mut before = std::mem::take(&mut self.open);
        for (name, point) in partials {
            let mut track = before.remove(&name).unwrap_or_else(|| vec![self.silent(point, -1.0)]);
            // A track that starts with the sound has no time before it to fade in.
            track.pop_if(|first| first.time_s >= point.time_s);
            let amplitude = if track.is_empty() { 0.0 } else { point.amplitude };
            track.push(Point { amplitude, ..point });
            self.open.insert(name, track);
        }
        for mut track in before.into_values() {
            track.extend(track.last().map(|last| self.silent(*last, 1.0)));
            self.tracks.push(track);
        }
    }

    fn silent(&self, point: Point, hops: f64) -> Point {
        let time_s = ((point.time_s / self.hop_s).round() + hops).max(0.0) * self.hop_s;
        let phase = (point.phase + TAU * point.frequency_hz * (time_s - point.time_s) as f32).rem_euclid(TAU);
        Point { time_s, amplitude: 0.0, phase, ..point }
    }
}
