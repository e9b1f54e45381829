//! What a model holds.

use anyhow::{Result, ensure};

/// A model is held in memory whole, at up to 2 MB a second.
pub const LONGEST_S: f64 = 600.0;
pub const BANDS: usize = 24;

/// A partial at one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub time_s: f64,
    pub frequency_hz: f32,
    pub amplitude: f32,
    /// Of a cosine, in radians.
    pub phase: f32,
    /// The share of its power that is noise.
    pub bandwidth: f32,
}

/// One partial's points, in the order of time.
pub type Track = Vec<Point>;

/// The summed squared amplitudes in each band, at even steps from time zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Noise {
    pub step_s: f64,
    pub frames: Vec<[f32; BANDS]>,
}

/// A sound of one channel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub rate_hz: u32,
    pub duration_s: f64,
    pub tracks: Vec<Track>,
    /// Whether the phases are the sound's own. If not, only a track's first is used.
    pub has_phases: bool,
    pub noise: Noise,
}

impl Model {
    pub fn sample_count(&self) -> usize {
        (self.duration_s * f64::from(self.rate_hz)).round() as usize
    }

    /// Refuses what no sound could be.
    pub fn check(&self) -> Result<()> {
        ensure!(
            (8000..=384_000).contains(&self.rate_hz),
            "its sample rate of {} Hz is outside 8000 to 384000 Hz",
            self.rate_hz
        );
        ensure!(
            (0.0..=LONGEST_S).contains(&self.duration_s),
            "it lasts {:.6e} s, and a model may last at most {LONGEST_S} s",
            self.duration_s
        );
        for point in self.tracks.iter().flatten() {
            let is_sane = point.frequency_hz.abs() < 1e6 && point.amplitude.abs() < 1e6 && point.phase.is_finite();
            ensure!(
                is_sane && point.bandwidth.is_finite() && point.time_s.abs() < 2.0 * LONGEST_S,
                "a partial has an impossible value"
            );
        }
        ensure!(
            self.noise.frames.as_flattened().iter().all(|power| *power < 1e12),
            "its noise has an impossible level"
        );
        Ok(())
    }
}

/// The bands are even on the mel scale, up to 20 kHz.
pub fn band_of(hz: f32) -> Option<usize> {
    Some((BANDS as f32 * (hz / 700.0).ln_1p() / (20_000.0_f32 / 700.0).ln_1p()) as usize).filter(|band| *band < BANDS)
}

/// The frequency at which a band begins.
pub fn band_start_hz(band: usize) -> f32 {
    700.0 * (band as f32 / BANDS as f32 * (20_000.0_f32 / 700.0).ln_1p()).exp_m1()
}

/// A track between its points; none outside them. The phase is the earlier point's.
pub fn point_at(track: &[Point], time_s: f64) -> Option<Point> {
    let next = track.partition_point(|point| point.time_s <= time_s);
    let from = track.get(next.checked_sub(1)?)?;
    let Some(to) = track.get(next) else { return (from.time_s == time_s).then_some(*from) };
    let share = ((time_s - from.time_s) / (to.time_s - from.time_s)) as f32;
    let between = |of: fn(&Point) -> f32| of(from) + share * (of(to) - of(from));
    let (frequency_hz, amplitude) = (between(|point| point.frequency_hz), between(|point| point.amplitude));
    Some(Point { time_s, frequency_hz, amplitude, phase: from.phase, bandwidth: between(|point| point.bandwidth) })
}
