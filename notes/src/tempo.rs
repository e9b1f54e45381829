//! The song's bars and beats, as far as the host has played them. Beats are quarter notes.

use std::ops::Range;

use sassafras_engine::Transport;

/// A host that is this many beats, or this share of its tempo, from where the map expects it has changed something.
const TOLERANCE: (f64, f64) = (0.02, 0.01);
/// A tempo that glides for a whole hour has fewer marks.
const MOST_MARKS: usize = 4096;
/// No grid has more lines, however the host counts.
const MOST_LINES: usize = 4096;

/// The song's count at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub time_s: f64,
    pub beats: f64,
    pub tempo_bpm: f64,
    pub bar_start: f64,
    pub beats_per_bar: f64,
}

/// Without any marks, it is 4/4 at 120 beats a minute.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TempoMap {
    pub(crate) marks: Vec<Mark>,
}

/// The start of a beat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GridLine {
    pub time_s: f64,
    /// The number of the bar that starts here, from 1.
    pub bar: Option<i64>,
}

impl Mark {
    const USUAL: Self = Self { time_s: 0.0, beats: 0.0, tempo_bpm: 120.0, bar_start: 0.0, beats_per_bar: 4.0 };

    pub fn of(transport: Transport, sample_rate_hz: f32) -> Option<Self> {
        let (time_s, tempo_bpm) =
            (transport.position_samples? as f64 / f64::from(sample_rate_hz), transport.tempo_bpm?);
        let beats = transport.position_beats.unwrap_or(time_s * tempo_bpm / 60.0);
        let (bar_start, beats_per_bar) =
            (transport.bar_start_beats.unwrap_or(0.0), transport.beats_per_bar.unwrap_or(4.0));
        Self { time_s, beats, tempo_bpm, bar_start, beats_per_bar }.checked()
    }

    pub fn checked(self) -> Option<Self> {
        let is_near = [self.time_s, self.beats, self.bar_start].iter().all(|value| value.abs() < 1e7);
        (is_near && (5.0..2000.0).contains(&self.tempo_bpm) && (0.1..200.0).contains(&self.beats_per_bar))
            .then_some(self)
    }

    pub fn beats_at(self, time_s: f64) -> f64 {
        self.beats + (time_s - self.time_s) * self.tempo_bpm / 60.0
    }

    /// Whether a later mark says nothing new.
    fn foretells(self, other: Self) -> bool {
        let bars = (other.bar_start - self.bar_start) / self.beats_per_bar;
        (self.beats_at(other.time_s) - other.beats).abs() < TOLERANCE.0
            && (other.tempo_bpm / self.tempo_bpm - 1.0).abs() < TOLERANCE.1
            && other.beats_per_bar == self.beats_per_bar
            && (bars - bars.round()).abs() < TOLERANCE.0
    }
}

impl TempoMap {
    /// Follows a host that is at this place. It says whether that was news.
    pub fn follow(&mut self, transport: Transport, sample_rate_hz: f32) -> bool {
        Mark::of(transport, sample_rate_hz).is_some_and(|mark| self.take(mark))
    }

    pub(crate) fn take(&mut self, mark: Mark) -> bool {
        let after = self.marks.partition_point(|known| known.time_s <= mark.time_s);
        if self.marks.get(after.saturating_sub(1)).is_some_and(|known| known.foretells(mark)) || after >= MOST_MARKS {
            return false;
        }
        // A song that has had this tempo all along has been given another since it was last heard.
        let is_even = mark.beats_at(0.0).abs() < TOLERANCE.0 && mark.time_s > 0.0;
        let is_retimed = is_even && self.marks[..after].iter().any(|known| known.tempo_bpm != mark.tempo_bpm);
        let is_in_order = |known: &Mark| (known.time_s - mark.time_s) * (known.beats - mark.beats) > 0.0;
        self.marks.retain(|known| !is_retimed && is_in_order(known));
        self.marks.insert(self.marks.partition_point(|known| known.time_s < mark.time_s), mark);
        true
    }

    /// At least one mark. Each has the tempo that brings it to the next, also over what has not been heard.
    pub(crate) fn pieces(&self) -> Vec<Mark> {
        let first = *self.marks.first().unwrap_or(&Mark::USUAL);
        let start = (first.time_s > 0.0 && first.beats > 0.0).then_some(Mark { time_s: 0.0, beats: 0.0, ..first });
        let mut pieces: Vec<Mark> =
            start.into_iter().chain([first]).chain(self.marks.iter().skip(1).copied()).collect();
        for at in 1..pieces.len() {
            let (from, to) = (pieces[at - 1], pieces[at]);
            pieces[at - 1].tempo_bpm = (60.0 * (to.beats - from.beats) / (to.time_s - from.time_s)).clamp(5.0, 2000.0);
        }
        pieces
    }

    pub fn grid(&self, span_s: Range<f64>) -> Vec<GridLine> {
        let (pieces, mut lines) = (self.pieces(), Vec::new());
        let mut bar_number = 1.0 + (pieces[0].bar_start / pieces[0].beats_per_bar).round();
        for (index, piece) in pieces.iter().enumerate() {
            let next = pieces.get(index + 1);
            let from = piece.beats_at(if index == 0 { span_s.start } else { span_s.start.max(piece.time_s) });
            let to = piece.beats_at(span_s.end).min(next.map_or(f64::MAX, |next| next.beats));
            let first_bar = ((from - piece.bar_start) / piece.beats_per_bar).floor() as i64;
            let places =
                (first_bar..).flat_map(|bar| (0..piece.beats_per_bar.ceil() as u8).map(move |beat| (bar, beat)));
            for (bar, beat) in places.take(MOST_LINES) {
                let beats = piece.bar_start + bar as f64 * piece.beats_per_bar + f64::from(beat);
                if beats >= to {
                    break;
                }
                let time_s = piece.time_s + (beats - piece.beats) * 60.0 / piece.tempo_bpm;
                lines.extend(
                    (beats >= from).then_some(GridLine { time_s, bar: (beat == 0).then_some(bar_number as i64 + bar) }),
                );
            }
            bar_number +=
                next.map_or(0.0, |next| ((next.bar_start - piece.bar_start) / piece.beats_per_bar - 0.01).ceil());
        }
        lines
    }
}
