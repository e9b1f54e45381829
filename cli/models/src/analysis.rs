//! A sound through the plugin's analysis, into tracks.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use anyhow::Result;
use sassafras_engine::{FrameReader, MeasuredPartial};

use crate::fitting::fit;
use crate::model::{BANDS, Model, Noise, Point, Track, band_of};
use crate::survey::{Sample, Survey};

/// The hops from one frame of noise to the next.
const NOISE_HOPS: usize = 6;

/// Analyses one channel. NaN and infinity count as silence.
pub fn analyze(sound: &[f32], rate_hz: u32) -> Result<(Model, Survey)> {
    let mut model =
        Model { rate_hz, duration_s: sound.len() as f64 / f64::from(rate_hz), has_phases: true, ..Model::default() };
    model.check()?;
    let mut frames = FrameReader::new(rate_hz as f32, sound.iter().copied())?;
    let hop_s = frames.step_s();
    let [mut lead, mut rest] = [(); 2].map(|()| Gatherer { hop_s, open: BTreeMap::new(), tracks: Vec::new() });
    let mut survey = Survey { step_s: hop_s, samples: Vec::new() };
    model.noise = Noise { step_s: NOISE_HOPS as f64 * hop_s, frames: Vec::new() };

    while let Some(frame) = frames.next_frame() {
        let (time_s, noise_frame) =
            (survey.samples.len() as f64 * hop_s, (survey.samples.len() + NOISE_HOPS / 2) / NOISE_HOPS);
        lead.add(time_s, frame.lead_partials().filter(|partial| partial.amplitude > 0.0));
        if frame.is_rest_new() {
            rest.add(time_s, frame.rest_partials());
        }
        survey.samples.push(Sample::of(frame.foreground(), frame.note_hz(), frame.has_lead()));
        model.noise.frames.resize(noise_frame + 1, [0.0; BANDS]);
        let bands = &mut model.noise.frames[noise_frame];
        frames
            .visit_noise(|hz, power| band_of(hz).into_iter().for_each(|band| bands[band] += power / NOISE_HOPS as f32));
    }
    model.tracks = lead.finish();
    let first_of_rest = model.tracks.len();
    model.tracks.extend(rest.finish());
    fit(&mut model, first_of_rest, sound)?;
    model.tracks.sort_by(|a, b| a[0].time_s.total_cmp(&b[0].time_s));
    Ok((model, survey))
}

/// Joins points into tracks, each with a silent point at both ends.
struct Gatherer {
    hop_s: f64,
    open: BTreeMap<u64, Track>,
    tracks: Vec<Track>,
}

impl Gatherer {
    fn add(&mut self, time_s: f64, partials: impl Iterator<Item = MeasuredPartial>) {
        let mut before = std::mem::take(&mut self.open);
        for MeasuredPartial { track: name, frequency_hz, amplitude, phase, .. } in partials {
            let point = Point { time_s, frequency_hz, amplitude, phase, bandwidth: 0.0 };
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

    fn finish(mut self) -> Vec<Track> {
        self.add(0.0, std::iter::empty());
        self.tracks
    }

    fn silent(&self, point: Point, hops: f64) -> Point {
        let time_s = ((point.time_s / self.hop_s).round() + hops).max(0.0) * self.hop_s;
        let phase = (point.phase + TAU * point.frequency_hz * (time_s - point.time_s) as f32).rem_euclid(TAU);
        Point { time_s, amplitude: 0.0, phase, ..point }
    }
}
