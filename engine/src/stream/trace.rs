//! The pitches of the last hops, so that a display is as fine after a long block as after a short one.

use super::Snapshot;
use crate::Setting;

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
    count: u64,
}

impl Trace {
    pub fn new() -> Self {
        Self { points: vec![TracePoint::default(); KEPT_HOPS], count: 0 }
    }

    pub fn record(&mut self, snapshot: &Snapshot) {
        let mut voices = snapshot.voices_hz();
        self.points[self.count as usize % KEPT_HOPS] = TracePoint {
            sung_hz: snapshot.played().note_hz(),
            played_hz: snapshot.output_note_hz(),
            voices_hz: std::array::from_fn(|_| voices.next().flatten()),
        };
        self.count += 1;
    }

    /// The point so many hops before the newest, or else the oldest that is kept.
    pub fn ago(&self, hops: usize) -> TracePoint {
        self.points[(self.count as usize % KEPT_HOPS + KEPT_HOPS - 1 - hops.min(KEPT_HOPS - 1)) % KEPT_HOPS]
    }
}
