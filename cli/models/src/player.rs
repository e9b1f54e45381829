//! Plays a model: its tracks on the plugin's oscillator bank, and its noise afresh.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use sassafras_engine::Mode;
use sassafras_engine::clock::{Clock, Schedule};
use sassafras_engine::dsp::{Complex32, Fourier, Phasor, Scatter, silent_block};
use sassafras_engine::model::Partial;
use sassafras_engine::synthesis::{MAX_PARTIALS, OscillatorBank};

use crate::model::{BANDS, Model, Point, band_of, point_at};

const MOST_AT_ONCE: usize = 16 * MAX_PARTIALS;

/// The sound of a model, with a gain for its partials and one for its noise.
pub fn play(model: &Model, partials_gain: f32, noise_gain: f32) -> Result<Vec<f32>> {
    model.check()?;
    let clock = Clock::new(model.rate_hz as f32);
    // A piece of noise reaches two hops to each side.
    let mut sound = vec![0.0; model.sample_count().next_multiple_of(clock.hop_samples) + 4 * clock.hop_samples];
    play_tracks(model, clock, [partials_gain, noise_gain], &mut sound[clock.hop_samples..])?;
    if noise_gain > 0.0 && !model.noise.frames.is_empty() {
        play_noise(model, clock, noise_gain, &mut sound);
    }
    sound.drain(..2 * clock.hop_samples);
    sound.truncate(model.sample_count());
    Ok(sound)
}

/// A track while it has an oscillator.
struct Sounding<'a> {
    track: &'a [Point],
    /// The point that `phase` belongs to, in radians.
    index: usize,
    phase: f64,
}

impl Sounding<'_> {
    /// The partial at a time that is later than the last. Beyond its ends it is silent, and keeps its frequency.
    fn at(&mut self, time_s: f64, has_phases: bool) -> (Point, f64) {
        while let Some([from, to]) = self.track.get(self.index..self.index + 2).filter(|pair| pair[1].time_s <= time_s)
        {
            let glided =
                self.phase + 0.5 * TAU * f64::from(from.frequency_hz + to.frequency_hz) * (to.time_s - from.time_s);
            (self.index, self.phase) = (self.index + 1, if has_phases { f64::from(to.phase) } else { glided % TAU });
        }
        let from = self.track[self.index];
        let point = point_at(&self.track[self.index..self.track.len().min(self.index + 2)], time_s);
        let point = point.unwrap_or(Point { amplitude: 0.0, ..from });
        let glide = |to_hz: f32, span_s: f64| self.phase + 0.5 * TAU * f64::from(from.frequency_hz + to_hz) * span_s;
        let mut phase = glide(point.frequency_hz, time_s - from.time_s);
        if let Some(to) = self.track.get(self.index + 1).filter(|_| has_phases && time_s > from.time_s) {
            // McAulay and Quatieri's cubic: the glide, plus a smooth step that makes up its miss.
            let (span_s, share) = (to.time_s - from.time_s, (time_s - from.time_s) / (to.time_s - from.time_s));
            let miss = f64::from(to.phase) - glide(to.frequency_hz, span_s);
            phase += (miss - TAU * (miss / TAU).round()) * share * share * (3.0 - 2.0 * share);
        }
        (point, phase % TAU)
    }
}

/// `sound` starts one hop before time zero.
fn play_tracks(model: &Model, clock: Clock, [partials_gain, noise_gain]: [f32; 2], sound: &mut [f32]) -> Result<()> {
    let hop_s = clock.hop_samples as f64 / f64::from(model.rate_hz);
    let mut waiting: Vec<&[Point]> = model.tracks.iter().filter(|track| !track.is_empty()).map(Vec::as_slice).collect();
    waiting.sort_by(|a, b| b[0].time_s.total_cmp(&a[0].time_s));
    let (mut slots, mut banks): (Vec<Option<Sounding>>, Vec<OscillatorBank>) = Default::default();
    let (mut unused, mut random) = (vec![0.0; clock.hop_samples], fastrand::Rng::with_seed(1));

    for (index, hop) in sound.chunks_exact_mut(clock.hop_samples).enumerate() {
        let time_s = index as f64 * hop_s;
        // A track takes its oscillator a hop early, while it is silent, so that it does not glide in from another's.
        let mut free = 0;
        while let Some(track) = waiting.pop_if(|track| track[0].time_s < time_s + 1.001 * hop_s) {
            free += slots[free..].iter().take_while(|slot| slot.is_some()).count();
            ensure!(free < MOST_AT_ONCE, "it has more than {MOST_AT_ONCE} partials at once");
            slots.resize_with(slots.len().max(free + 1), || None);
            slots[free] = Some(Sounding { track, index: 0, phase: f64::from(track[0].phase) });
        }
        banks.resize_with(slots.len().div_ceil(MAX_PARTIALS), || OscillatorBank::new(clock));
        for (bank, slots) in banks.iter_mut().zip(slots.chunks_mut(MAX_PARTIALS)) {
            let partials = slots.iter_mut().map(|slot| {
                let Some(sounding) = slot else { return Partial::default() };
                let (point, phase) = sounding.at(time_s, model.has_phases);
                slot.take_if(|sounding| sounding.track.last().is_none_or(|last| last.time_s < time_s));
                // Loris's bandwidth shakes the amplitude. Straight lines between random values keep 2/3 of their power.
                let bandwidth = point.bandwidth.clamp(0.0, 1.0);
                let shake = noise_gain * (18.0 * bandwidth).sqrt() * (random.f32() - 0.5);
                let phasor = Complex32::from_polar(
                    point.amplitude * (partials_gain * (1.0 - bandwidth).sqrt() + shake),
                    phase as f32,
                );
                Partial { frequency_hz: point.frequency_hz, phasor: Phasor([phasor, Complex32::ZERO]) }
            });
            bank.play(partials, true, [hop, &mut unused]);
        }
    }
    Ok(())
}

/// `sound` starts two hops before time zero.
fn play_noise(model: &Model, clock: Clock, gain: f32, sound: &mut [f32]) {
    let mut fourier = Fourier::new(Schedule::of(Mode::Studio).residual, clock.hop_samples, 1);
    let (mut scatter, mut piece) = (Scatter::new(&fourier, clock.hop_samples), silent_block(fourier.piece_samples()));
    let band_at = |bin: usize| band_of(bin as f32 * clock.rate_hz / fourier.size() as f32);
    let bands: Vec<Option<usize>> = (0..fourier.bin_count()).map(band_at).collect();
    let widths: [f32; BANDS] =
        std::array::from_fn(|band| bands.iter().filter(|each| **each == Some(band)).count() as f32);
    let frame = |index: usize| model.noise.frames.get(index).copied().unwrap_or([0.0; BANDS]);

    for start in (0..sound.len() - fourier.piece_samples() + 1).step_by(clock.hop_samples) {
        let place = start as f64 / f64::from(model.rate_hz) / model.noise.step_s;
        let (from, to, share) =
            (frame(place as usize), frame((place as usize).saturating_add(1)), place.fract() as f32);
        let amplitude = |band: usize| gain * ((from[band] + share * (to[band] - from[band])) / widths[band]).sqrt();
        let mut bins: Vec<Phasor> =
            bands.iter().map(|band| Phasor([band.map_or(0.0, amplitude).into(), Complex32::ZERO])).collect();
        scatter.renew(&mut bins, std::iter::once(0..bands.len()));
        fourier.invert(&bins, &mut piece);
        fourier.overlap(&piece, [&mut sound[start..], &mut []]);
    }
}
