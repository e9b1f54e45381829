//! Finds the period of a vibrato or a tremolo in tracks of pitch and level.

use super::math::{TINY, top_offset};
use super::{dot, sum, vectorized};

/// Every so many hops of a track are looked at.
const STRIDE: i64 = 2;
/// The rates that count. Slower is phrasing, and faster is roughness.
const RATES_HZ: (f32, f32) = (2.8, 11.0);
/// How much of the track is heard. More steadies the period, and follows a drifting rate less well.
const SPAN_S: f32 = 0.9;
/// A track's slope is taken over this time to each side, which hides jitter and the melody alike.
const SLOPE_S: f32 = 0.035;
/// Slopes are clipped at so many times their mean size, so that one change of note does not drown the cycles.
const STEEPEST: f32 = 1.6;
/// A shallower swing is no vibrato, and no tremolo: in a note, and in a sound without a pitch, where beats mimic one.
const LEAST_CENTS: f32 = 1.0;
const LEAST_DB: (f32, f32) = (0.15, 1.0);
/// The level must be this much more regular than the pitch to give the rate: a room makes it swing at multiples of it.
const LEVEL_HANDICAP: f32 = 0.15;
/// The cycle is looked for again every so many hops.
const SEARCH_HOPS: u32 = 6;
/// The regularity at which a modulation is taken up, and at which it is let go. Lower takes speech for vibrato.
pub(crate) const REGULARITY: (f32, f32) = (0.5, 0.2);

/// The sound at one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrackPoint {
    pub cents: Option<f32>,
    pub db: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    pub period_hops: f32,
    /// From 0 for chance to 1 for a perfect repetition.
    pub regularity: f32,
    /// How far pitch and level swing to each side, roughly.
    pub depth_cents: f32,
    pub depth_db: f32,
}

/// Takes up a vibrato or a tremolo once it is regular, and keeps it until it is far from that.
pub(crate) struct VibratoDetector {
    finder: CycleFinder,
    wait_hops: u32,
    cycle: Option<Cycle>,
}

impl VibratoDetector {
    pub fn new(hop_s: f32) -> Self {
        Self { finder: CycleFinder::new(hop_s), wait_hops: 0, cycle: None }
    }

    pub fn reset(&mut self) {
        (self.wait_hops, self.cycle) = (0, None);
    }

    pub fn cycle(&self) -> Option<Cycle> {
        self.cycle
    }

    /// Moves on to the hop `centre` of a track, as in [`CycleFinder::find`]. Returns whether it has looked again.
    pub fn advance(&mut self, centre: i64, track: impl Fn(i64) -> Option<TrackPoint>) -> bool {
        let is_due = self.wait_hops == 0;
        self.wait_hops = (self.wait_hops + 1) % SEARCH_HOPS;
        if is_due {
            let least = if self.cycle.is_some() { REGULARITY.1 } else { REGULARITY.0 };
            self.cycle = self.finder.find(centre, track).filter(|cycle| cycle.regularity > least);
        }
        is_due
    }
}

pub struct CycleFinder {
    point_s: f32,
    /// Pitch and level.
    tracks: [Vec<f32>; 2],
    slopes: Vec<f32>,
    correlation: Vec<f32>,
}

impl CycleFinder {
    pub fn new(hop_s: f32) -> Self {
        let point_s = STRIDE as f32 * hop_s;
        let room = || Vec::with_capacity((SPAN_S / point_s) as usize + 2);
        Self {
            point_s,
            tracks: [room(), room()],
            slopes: room(),
            correlation: vec![0.0; (1.0 / (RATES_HZ.0 * point_s)) as usize + 2],
        }
    }

    /// Looks around the hop `centre`. `track` gives none where the sound is another, or not yet known.
    pub fn find(&mut self, centre: i64, track: impl Fn(i64) -> Option<TrackPoint>) -> Option<Cycle> {
        let most = (SPAN_S / self.point_s) as i64;
        let reach = |direction: i64, most: i64| {
            (1..most).take_while(|step| track(centre + direction * step * STRIDE).is_some()).count() as i64
        };
        let (behind, ahead) = (reach(-1, most), reach(1, most));
        let behind = behind.min((most / 2).max(most - ahead));
        let mut is_pitched = true;
        self.tracks.iter_mut().for_each(Vec::clear);
        for point in (-behind..=ahead.min(most - behind)).filter_map(|step| track(centre + step * STRIDE)) {
            is_pitched &= point.cents.is_some();
            self.tracks[0].push(point.cents.unwrap_or(0.0));
            self.tracks[1].push(point.db);
        }

        let [pitch, level] = [0, 1].map(|which| if which == 1 || is_pitched { self.examine(which) } else { None });
        let [depth_cents, depth_db] = [pitch, level].map(|found| found.map_or(0.0, |(_, _, depth)| depth));
        let pitch = pitch.filter(|_| depth_cents > LEAST_CENTS);
        let level = level.filter(|_| depth_db > if is_pitched { LEAST_DB.0 } else { LEAST_DB.1 });
        let level = level.map(|(period, regularity, depth)| (period, regularity - LEVEL_HANDICAP, depth));
        let (period, regularity, _) = pitch.into_iter().chain(level).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Cycle { period_hops: period * STRIDE as f32, regularity, depth_cents, depth_db })
    }

    /// One track's period in points, its regularity and its depth.
    fn examine(&mut self, which: usize) -> Option<(f32, f32, f32)> {
        let width = (SLOPE_S / self.point_s).round() as usize;
        self.slopes.clear();
        let track = &self.tracks[which];
        self.slopes.resize((track.len() + 1).saturating_sub(2 * width), 0.0);
        for at in (0..width).take_while(|_| track.len() >= 2 * width) {
            let pairs = track[width + at..].iter().zip(&track[at..]);
            self.slopes.iter_mut().zip(pairs).for_each(|(slope, (later, earlier))| *slope += later - earlier);
        }
        self.slopes.iter_mut().for_each(|slope| *slope /= (width * width) as f32);
        let count = self.slopes.len();
        let mean_size = |values: &[f32]| values.iter().map(|value| value.abs()).sum::<f32>() / count.max(1) as f32;
        for _ in 0..2 {
            let limit = STEEPEST * mean_size(&self.slopes) + TINY;
            self.slopes.iter_mut().for_each(|slope| *slope = slope.max(-limit).min(limit));
            let trend = sum(&self.slopes) / count.max(1) as f32;
            self.slopes.iter_mut().for_each(|slope| *slope -= trend);
        }

        let lags = self.correlation.len().min(count * 3 / 5);
        let correlation = &mut self.correlation[..lags];
        vectorized(
            #[inline(always)]
            || {
                for (lag, sum) in correlation.iter_mut().enumerate() {
                    *sum = dot(&self.slopes[..count - lag], &self.slopes[lag..]);
                }
            },
        );
        let (mut early, mut late) = (*correlation.first()?, correlation[0]);
        for (lag, correlation) in correlation.iter_mut().enumerate() {
            *correlation /= (early * late).max(0.0).sqrt() + 1e-12;
            early -= self.slopes[count - 1 - lag].powi(2);
            late -= self.slopes[lag].powi(2);
        }

        // A cycle is like itself one period on, and unlike itself halfway.
        let regularity = |lag: usize| 0.5 * (correlation[lag] - correlation[lag / 2].min(correlation[lag.div_ceil(2)]));
        let shortest = (1.0 / (RATES_HZ.1 * self.point_s)) as usize;
        let tops = (shortest..lags.saturating_sub(1))
            .filter(|&lag| correlation[lag] > correlation[lag - 1] && correlation[lag] >= correlation[lag + 1]);
        let merit = |lag: usize| regularity(lag) - 0.3 * lag as f32 * self.point_s;
        let lag = tops.max_by(|a, b| merit(*a).total_cmp(&merit(*b)))?;
        let (before, top, after) = (correlation[lag - 1], correlation[lag], correlation[lag + 1]);
        let period = lag as f32 + top_offset(before, top, after);
        // In one period a swing travels four times its depth.
        Some((period, regularity(lag), 0.25 * period * mean_size(&self.slopes)))
    }
}
