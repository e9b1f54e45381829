//! A model as the engine plays it: its partials and its noise at any time.

use std::borrow::Cow;
use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use sassafras_engine::model::{TrackPartial, Tracks};

use crate::model::{Model, Point, band_of, band_start_hz, point_at};

const MOST_AT_ONCE: usize = 8192;
/// The tracks are listed for each stretch of this length.
const PAGE_S: f64 = 0.25;

/// A model, indexed by time.
pub struct IndexedModel<'a> {
    model: &'a Model,
    /// With true phases: the sound's own, or those that its frequencies lead to.
    tracks: Vec<Cow<'a, [Point]>>,
    pages: Vec<Vec<u32>>,
}

impl<'a> IndexedModel<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        model.check()?;
        let spans = || {
            (0..)
                .zip(&model.tracks)
                .filter_map(|(index, track)| Some((index, track.first()?.time_s, track.last()?.time_s)))
        };
        let mut edges: Vec<(f64, isize)> =
            spans().flat_map(|(_, start_s, end_s)| [(start_s, 1), (end_s, -1)]).collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        let most = edges.iter().scan(0, |count, (_, step)| Some(*count + step).inspect(|now| *count = *now)).max();
        ensure!(most.unwrap_or(0) <= MOST_AT_ONCE as isize, "it has more than {MOST_AT_ONCE} partials at once");

        let mut pages = vec![Vec::new(); page_of(model.duration_s) + 2];
        for (index, start_s, end_s) in spans() {
            pages.iter_mut().take(page_of(end_s) + 1).skip(page_of(start_s)).for_each(|page| page.push(index));
        }
        let tracks =
            model.tracks.iter().map(|track| if model.has_phases { track.into() } else { with_phases(track).into() });
        Ok(Self { model, tracks: tracks.collect(), pages })
    }
}

impl Tracks for IndexedModel<'_> {
    fn partials(&self, time_s: f64) -> Vec<TrackPartial> {
        let listed = self.pages.get(page_of(time_s)).into_iter().flatten().map(|index| *index as usize);
        let partial = |track: usize| {
            let point @ Point { frequency_hz, amplitude, bandwidth, .. } = point_at(&self.tracks[track], time_s)?;
            Some(TrackPartial {
                track,
                frequency_hz,
                amplitude,
                phase: phase_at(&self.tracks[track], point),
                bandwidth,
            })
        };
        listed.filter_map(partial).collect()
    }

    fn noise_density(&self, time_s: f64, hz: f32) -> f32 {
        let (noise, top_hz) = (&self.model.noise, 0.5 * self.model.rate_hz as f32);
        let Some(band) = band_of(hz).filter(|_| time_s >= 0.0 && !noise.frames.is_empty()) else { return 0.0 };
        let place = time_s / noise.step_s;
        let [from, to] = [0, 1]
            .map(|later| noise.frames.get((place as usize).saturating_add(later)).map_or(0.0, |frame| frame[band]));
        (from + place.fract() as f32 * (to - from)) / (band_start_hz(band + 1).min(top_hz) - band_start_hz(band))
    }
}

fn page_of(time_s: f64) -> usize {
    (time_s / PAGE_S) as usize
}

/// The phase that a straight glide from one point has at another.
fn glide(from: Point, to: Point) -> f64 {
    f64::from(from.phase) + 0.5 * TAU * f64::from(from.frequency_hz + to.frequency_hz) * (to.time_s - from.time_s)
}

fn with_phases(track: &[Point]) -> Vec<Point> {
    let mut track = track.to_vec();
    (1..track.len()).for_each(|index| track[index].phase = (glide(track[index - 1], track[index]) % TAU) as f32);
    track
}

/// McAulay and Quatieri's cubic: the glide, plus a smooth step that makes up its miss at the next point.
fn phase_at(track: &[Point], point: Point) -> f32 {
    let next = track.partition_point(|other| other.time_s <= point.time_s);
    let from = track[next - 1];
    let step = track.get(next).map_or(0.0, |to| {
        let (miss, share) =
            (f64::from(to.phase) - glide(from, *to), (point.time_s - from.time_s) / (to.time_s - from.time_s));
        (miss - TAU * (miss / TAU).round()) * share * share * (3.0 - 2.0 * share)
    });
    ((glide(from, point) + step) % TAU) as f32
}
