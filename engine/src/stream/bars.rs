//! Where the bars begin. Beats are quarter notes.
//!
//! A host's own bar start knows of pickups and earlier metres, but some hosts get it wrong. Ardour counts four beats to every
//! bar, and Qtractor's VST3 gives the position itself. So a start is believed only while it behaves like one. Otherwise bars are
//! counted by the metre, and put right whenever the host moves on to its next.

/// A bar start that moves by less than this has only been rounded.
const ROUNDING_BEATS: f64 = 1e-3;
/// Every bar is a whole number of eighth notes long.
const EIGHTH_BEATS: f64 = 0.5;
/// How far past a bar line the position is when a host first names that line: up to a long block, or a little short of it.
const NOTICE_BEATS: std::ops::Range<f64> = -0.25..0.9;

#[derive(Clone, Copy)]
pub struct Bars {
    /// A bar line, from which the others are counted.
    pub start: f64,
    pub beats_per_bar: f64,
    /// The start that the host last gave.
    given: Option<f64>,
    is_trusted: bool,
}

impl Default for Bars {
    fn default() -> Self {
        Self { start: 0.0, beats_per_bar: 4.0, given: None, is_trusted: true }
    }
}

impl Bars {
    /// Takes what the host says at the position `beats`, to which it has jumped.
    pub fn land(&mut self, beats: f64, given: Option<f64>, beats_per_bar: f64) {
        self.is_trusted &= given.is_none_or(|given| beats - given > NOTICE_BEATS.start);
        // Lines that were counted in another metre say nothing of this one.
        let counted = if beats_per_bar == self.beats_per_bar { self.start } else { 0.0 };
        self.start = given.filter(|_| self.is_trusted).unwrap_or(counted);
        (self.given, self.beats_per_bar) = (given, beats_per_bar);
    }

    /// Takes what the host says at the position `beats`, to which it has played on.
    pub fn follow(&mut self, beats: f64, given: Option<f64>, beats_per_bar: f64) {
        let moved = |given: &f64| self.given.map_or(f64::INFINITY, |last| (given - last).abs());
        match given.filter(|given| moved(given) > ROUNDING_BEATS) {
            Some(given) if moved(&given) < EIGHTH_BEATS - ROUNDING_BEATS => {
                self.start = if self.is_trusted { 0.0 } else { self.start };
                (self.given, self.is_trusted) = (Some(given), false);
            }
            Some(given) => {
                (self.given, self.is_trusted) = (Some(given), NOTICE_BEATS.contains(&(beats - given)));
                self.start = if self.is_trusted { given } else { self.line_just_passed(beats) };
            }
            None => {}
        }
        if beats_per_bar != self.beats_per_bar && !(self.is_trusted && given.is_some()) {
            self.start = self.line_just_passed(beats);
        }
        self.beats_per_bar = beats_per_bar;
    }

    /// The start of the bar that a position lies in.
    pub fn start_at(&self, beats: f64) -> f64 {
        self.start + self.beats_per_bar * ((beats - self.start) / self.beats_per_bar).floor()
    }

    /// For a position that is known to be just past a bar line: the counted line if that agrees, or else the last eighth note.
    fn line_just_passed(&self, beats: f64) -> f64 {
        let counted = self.start_at(beats - NOTICE_BEATS.start);
        let last_eighth = EIGHTH_BEATS * ((beats + ROUNDING_BEATS) / EIGHTH_BEATS).floor();
        if NOTICE_BEATS.contains(&(beats - counted)) { counted } else { last_eighth }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a host gives as the bar's start, from the position, the true start and the bar's number from 0.
    type Report = fn(f64, f64, f64) -> f64;

    const RIGHT: Report = |_, start, _| start;
    const ARDOUR_7: Report = |_, _, bar| 4.0 * (bar + 1.0);
    const ARDOUR_8: Report = |_, _, bar| 4.0 * bar;
    const POSITION: Report = |beats, _, _| beats;

    /// Plays bars of these lengths from a position, and gives the last position at which the bar's start was wrong.
    fn last_mistake(report: Report, lengths: &[f64], from: f64) -> Option<f64> {
        let (mut bars, mut mistake, mut beats, mut start) = (Bars::default(), None, from, 0.0);
        for (bar, length) in (0..).map(f64::from).zip(lengths) {
            while beats < start + length {
                let take = if beats == from { Bars::land } else { Bars::follow };
                take(&mut bars, beats, Some(report(beats, start, bar)), *length);
                mistake = (bars.start_at(beats) != start).then_some(beats).or(mistake);
                beats += 0.0853;
            }
            start += length;
        }
        mistake
    }

    #[test]
    fn from_the_songs_start_every_hosts_bars_are_right_in_any_metre() {
        for report in [RIGHT, ARDOUR_7, ARDOUR_8, POSITION] {
            for lengths in [[3.0; 6], [4.0; 6], [5.0; 6], [3.5; 6], [4.0, 3.0, 3.0, 3.5, 5.0, 2.0]] {
                assert_eq!(last_mistake(report, &lengths, 0.0), None, "{lengths:?}");
            }
        }
    }

    #[test]
    fn after_a_jump_past_a_change_of_metre_the_next_bar_line_puts_the_count_right() {
        let lengths = [4.0, 4.0, 3.0, 3.0, 3.0, 3.0];
        assert_eq!(last_mistake(RIGHT, &lengths, 11.7), None);
        for report in [ARDOUR_7, ARDOUR_8] {
            assert!(last_mistake(report, &lengths, 11.7).is_none_or(|beats| beats < 14.0));
        }
    }
}
