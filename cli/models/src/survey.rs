//! A sound's A, F, C and W over time, and what they come to in a few figures.

use std::fmt;

use sassafras_engine::dsp::{CycleFinder, TrackPoint};
use sassafras_engine::model::Sound;

pub const COLOR_POINTS: usize = 96;
pub const RANKS: usize = 12;
/// The frequencies that are surveyed and drawn.
pub const RANGE_HZ: (f32, f32) = (40.0, 16_000.0);
/// A modulation as regular as this is a vibrato.
const REGULARITY: f32 = 0.5;
/// It is looked for so many hops apart, and counts if a sixth of the pitched places have it.
const PROBE_HOPS: usize = 32;
/// So near a note's end, the long window is not full, and the pitch unsure.
const EDGE_HOPS: usize = 14;

/// One instant.
#[derive(Clone, Default)]
pub struct Sample {
    pub amplitude: f32,
    pub frequency_hz: Option<f32>,
    /// Whether that is a harmonic source's, measured every hop.
    pub is_voice: bool,
    /// In decibels, evenly over the logarithmic range.
    pub color_db: Vec<i8>,
    /// How far the first partials lie from the harmonics, in cents.
    pub warping_cents: [f32; RANKS],
}

impl Sample {
    pub(crate) fn of(sound: &Sound, frequency_hz: Option<f32>, is_voice: bool) -> Self {
        let height = |point: usize| sound.color.at(hz_at((point as f32 + 0.5) / COLOR_POINTS as f32));
        Self {
            amplitude: sound.amplitude,
            frequency_hz,
            is_voice,
            color_db: (0..COLOR_POINTS).map(|point| (20.0 * height(point).log10()) as i8).collect(),
            warping_cents: std::array::from_fn(|rank| 1200.0 * (1.0 + sound.warping.deviations[rank]).log2()),
        }
    }
}

pub fn hz_at(share: f32) -> f32 {
    RANGE_HZ.0 * (RANGE_HZ.1 / RANGE_HZ.0).powf(share)
}

/// Samples at even steps from time zero.
pub struct Survey {
    pub step_s: f64,
    pub samples: Vec<Sample>,
}

pub struct Summary {
    /// Without the lowest and highest 3 %, which are scoops and slips. None unless a third of the sound has a pitch.
    pub pitch_range_hz: Option<(f32, f32)>,
    /// The median rate in hertz, and depth in cents to each side.
    pub vibrato: Option<(f32, f32)>,
    /// The share of the sound's power that its partials account for, from 0 to 1.
    pub explained: f64,
}

impl Survey {
    /// `partials` is the sound of the partials alone, in phase with `sound`.
    pub fn sum_up(&self, sound: &[f32], partials: &[f32]) -> Summary {
        let finite = sound.iter().zip(partials).filter(|(sample, _)| sample.is_finite());
        let (power, rest) = finite.fold((0.0, 0.0), |(power, rest), (sample, partial)| {
            (power + f64::from(*sample).powi(2), rest + f64::from(sample - partial).powi(2))
        });
        let loud = 0.03 * self.samples.iter().fold(0.0, |top, sample| sample.amplitude.max(top));
        let loud_count = self.samples.iter().filter(|sample| sample.amplitude > loud).count();
        // The long window blurs the start of a note that becomes a lead.
        let is_voice = 2 * self.samples.iter().filter(|sample| sample.is_voice).count() > loud_count;
        let pitch =
            |sample: &Sample| sample.frequency_hz.filter(|_| sample.amplitude > loud && (sample.is_voice || !is_voice));
        let inside = self
            .samples
            .windows(2 * EDGE_HOPS + 1)
            .filter(|around| around.iter().all(|sample| pitch(sample).is_some()));
        let mut pitches: Vec<f32> = inside.filter_map(|around| pitch(&around[EDGE_HOPS])).collect();
        let pitched_count = self.samples.iter().filter_map(pitch).count();
        Summary {
            pitch_range_hz: quantile(&mut pitches, 0.03)
                .zip(quantile(&mut pitches, 0.97))
                .filter(|_| 3 * pitched_count > loud_count),
            vibrato: self.vibrato(),
            explained: if power > 0.0 { (1.0 - rest / power).max(0.0) } else { 0.0 },
        }
    }

    fn vibrato(&self) -> Option<(f32, f32)> {
        let cents = |hop: i64| {
            Some(
                1200.0
                    * self
                        .samples
                        .get(usize::try_from(hop).ok()?)
                        .filter(|sample| sample.is_voice)?
                        .frequency_hz?
                        .log2(),
            )
        };
        let (mut finder, mut rates, mut depths) = (CycleFinder::new(self.step_s as f32), Vec::new(), Vec::new());
        let pitched = self.samples.iter().filter(|sample| sample.frequency_hz.is_some()).count();
        for hop in (0..self.samples.len() as i64).step_by(PROBE_HOPS) {
            let cycle = finder.find(hop, |hop| cents(hop).map(|cents| TrackPoint { cents: Some(cents), db: 0.0 }));
            let Some(cycle) = cycle.filter(|cycle| cycle.regularity > REGULARITY) else { continue };
            let Some(period) = (hop..hop + cycle.period_hops.round() as i64).map(cents).collect::<Option<Vec<f32>>>()
            else {
                continue;
            };
            let mean = period.iter().sum::<f32>() / period.len() as f32;
            depths.push(
                (2.0 * period.iter().map(|cents| (cents - mean).powi(2)).sum::<f32>() / period.len() as f32).sqrt(),
            );
            rates.push(1.0 / (cycle.period_hops * self.step_s as f32));
        }
        quantile(&mut rates, 0.5)
            .zip(quantile(&mut depths, 0.5))
            .filter(|_| rates.len() >= 4.max(pitched / PROBE_HOPS / 6))
    }
}

pub fn quantile(values: &mut [f32], share: f32) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    values.get((share * values.len() as f32) as usize).copied()
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pitch_range_hz {
            Some((low, high)) => writeln!(out, "Pitch: {low:.1} to {high:.1} Hz")?,
            None => writeln!(out, "Pitch: no single one")?,
        }
        match self.vibrato {
            Some((rate_hz, depth)) => writeln!(out, "Vibrato: {rate_hz:.1} Hz, {depth:.0} cents to each side")?,
            None => writeln!(out, "Vibrato: none")?,
        }
        write!(out, "The partials explain {:.1} % of the power", 100.0 * self.explained)
    }
}
