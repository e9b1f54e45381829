//! The pitches of the last hops, so that a display, or a search for notes, is as fine after a long block as after a short one.

use super::Snapshot;
use crate::Setting;
use crate::model::MelodyPoint;

/// About a second and a half, which is longer than a host's block.
const KEPT_HOPS: usize = 512;

/// The pitches of one hop, each while it sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TracePoint {
    /// The foreground's note at the playhead, before and after the effects.
    pub sung_hz: Option<f32>,
    pub played_hz: Option<f32>,
    pub voices_hz: [Option<f32>; Setting::VOICES.len()],
}

pub struct Trace {
    points: Vec<TracePoint>,
    /// The input's melody in the same hops, with its place on the timeline.
    heard: Vec<(Option<f64>, MelodyPoint)>,
    count: u64,
}

impl Trace {
    pub fn new() -> Self {
        Self { points: vec![TracePoint::default(); KEPT_HOPS], heard: vec![Default::default(); KEPT_HOPS], count: 0 }
    }

    pub fn record(&mut self, snapshot: &Snapshot, live_s: Option<f64>) {
        self.heard[self.count as usize % KEPT_HOPS] = (live_s, snapshot.live().melody_point());
        let mut voices = snapshot.voices_hz();
        self.points[self.count as usize % KEPT_HOPS] = TracePoint {
            sung_hz: snapshot.played().note_hz(),
            played_hz: snapshot.output_note_hz(),
            voices_hz: std::array::from_fn(|_| voices.next().flatten()),
        };
        self.count += 1;
    }

    pub fn visit_heard(&self, cursor: &mut u64, mut visit: impl FnMut(Option<f64>, MelodyPoint)) {
        for index in std::mem::replace(cursor, self.count).max(self.count.saturating_sub(KEPT_HOPS as u64))..self.count
        {
            let (time_s, point) = self.heard[index as usize % KEPT_HOPS];
            visit(time_s, point);
        }
    }

    /// The point so many hops before the newest, or else the oldest that is kept.
    pub fn ago(&self, hops: usize) -> TracePoint {
        self.points[(self.count as usize % KEPT_HOPS + KEPT_HOPS - 1 - hops.min(KEPT_HOPS - 1)) % KEPT_HOPS]
    }
}
