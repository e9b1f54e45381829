//! Where on the host's timeline each part of the capture was heard.

use std::collections::VecDeque;

/// So many starts, stops and jumps of the transport are remembered. The capture seldom holds more than a few.
const MOST_PIECES: usize = 256;
/// Hosts round their positions. A smaller leap than this is none.
const JUMP_S: f64 = 5e-4;

pub(crate) struct Timeline {
    rate_hz: f64,
    /// From each position on, the time of the capture's position 0; none while the transport stood still.
    pieces: VecDeque<(i64, Option<f64>)>,
}

impl Timeline {
    pub fn new(rate_hz: f32) -> Self {
        Self { rate_hz: f64::from(rate_hz), pieces: VecDeque::with_capacity(MOST_PIECES) }
    }

    pub fn reset(&mut self) {
        self.pieces.clear();
    }

    /// Says at what time a position is heard, which is later than all before it.
    pub fn place(&mut self, position: i64, time_s: Option<f64>) {
        let goes_on = match (self.time_at(position), time_s) {
            (Some(expected_s), Some(time_s)) => (expected_s - time_s).abs() < JUMP_S,
            (expected_s, time_s) => expected_s == time_s,
        };
        if !goes_on {
            if self.pieces.len() == MOST_PIECES {
                self.pieces.pop_front();
            }
            self.pieces.push_back((position, time_s.map(|time_s| time_s - position as f64 / self.rate_hz)));
        }
    }

    pub fn time_at(&self, position: i64) -> Option<f64> {
        let (_, origin_s) = self.pieces.iter().rfind(|(start, _)| *start <= position)?;
        Some((*origin_s)? + position as f64 / self.rate_hz)
    }
}
