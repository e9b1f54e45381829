//! Sorts partials into notes, which gives each its rank and its distance from the harmonic: `F` and `W` as measured.
//!
//! A note is a stiff string's series, `f_p = p·f·sqrt(1 + B·p²)`, followed upwards from its lowest partial. Partials
//! that fit no series, as a bell's, are ranked by the nearest multiple of the lowest.

use crate::dsp::StiffString;
use crate::dsp::math::TINY;
use crate::model::{MEASURED_RANKS, MOST_NOTES, Peak, Series, Spectrum, Stiffness};

const MOST_PARTIALS: usize = 192;
/// A partial this far under the strongest, in power, is ignored; and one this far under starts no note.
const FAINTEST: f32 = 1e-7;
const FAINTEST_ROOT: f32 = 3e-3;
const LOWEST_ROOT_HZ: f32 = 25.0;
/// How far a partial may lie from where the series expects it, relatively.
const TOLERANCE: f32 = 0.008;
/// A series ends after so many ranks in a row without a partial.
const LONGEST_GAP: usize = 4;
/// Fewer partials in a series than this may be chance.
const FEWEST_PARTIALS: usize = 4;
/// Stiffness is believed of so many steady partials that fit this well. A vibrato scatters them, and mimics it.
const CERTAIN_PARTIALS: usize = 7;
const CERTAIN_FIT: f32 = 0.9;

/// The note with most of the sound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Note {
    /// Of the first partial.
    pub frequency_hz: f32,
    /// Its share of all partials' amplitudes. By their powers, a loud bass note would pass for the whole chord.
    pub share: f32,
}

pub struct NoteFinder {
    /// The peaks that are partials, from low to high.
    partials: Vec<usize>,
    /// Their frequencies, close together for searching.
    frequencies: Vec<f32>,
    /// The peaks of one series, with their ranks.
    members: Vec<(usize, usize)>,
    /// The notes of the last spectrum.
    pub found: Vec<Series>,
}

impl Default for NoteFinder {
    fn default() -> Self {
        Self {
            partials: Vec::with_capacity(MOST_PARTIALS),
            frequencies: Vec::with_capacity(MOST_PARTIALS),
            members: Vec::with_capacity(MEASURED_RANKS),
            found: Vec::with_capacity(MOST_NOTES + 1),
        }
    }
}

impl NoteFinder {
    /// Ranks the partials, and gives the leading note's deviations. `pitch_hz` finds a note that lacks its first partial.
    pub fn sort(&mut self, spectrum: &mut Spectrum, pitch_hz: Option<f32>) -> Option<Note> {
        let peaks = &mut spectrum.peaks[..];
        let is_partial = |peak: &Peak| peak.is_partial() && peak.steady_hz > LOWEST_ROOT_HZ;
        let strongest = peaks.iter().filter(|peak| is_partial(peak)).fold(TINY, |top, peak| peak.power.max(top));
        let is_heard = |index: &usize| is_partial(&peaks[*index]) && peaks[*index].power > FAINTEST * strongest;
        self.partials.clear();
        self.found.clear();
        self.partials.extend((0..peaks.len()).filter(is_heard).take(MOST_PARTIALS));
        self.frequencies.clear();
        self.frequencies.extend(self.partials.iter().map(|&index| peaks[index].steady_hz));
        let total: f32 = self.partials.iter().map(|&index| peaks[index].power.sqrt()).sum();
        let is_root = |peak: &Peak| peak.rank == 0 && peak.power > FAINTEST_ROOT * strongest;
        let lowest_hz = self.partials.iter().map(|&index| &peaks[index]).find(|peak| is_root(peak))?.steady_hz;

        let mut leader = Note::default();
        let mut consider = |note: Option<Note>| {
            leader = note.filter(|note| note.share > leader.share).unwrap_or(leader);
        };
        if let Some(hz) = pitch_hz.filter(|hz| (0.3..0.7).contains(&(hz / lowest_hz))) {
            consider(self.claim(peaks, hz, total, spectrum.bin_hz));
        }
        let mut above = 0;
        for _ in 0..MOST_NOTES {
            let Some(&root) = self.partials.iter().find(|&&index| index >= above && is_root(&peaks[index])) else {
                break;
            };
            consider(self.claim(peaks, peaks[root].steady_hz, total, spectrum.bin_hz));
            above = root + 1;
        }

        let root_hz = if leader.share > 0.5 { leader.frequency_hz.min(lowest_hz) } else { lowest_hz };
        for &index in &self.partials {
            let peak = &mut peaks[index];
            if peak.rank == 0 && peak.steady_hz > 0.7 * root_hz {
                place(peak, (peak.steady_hz / root_hz).round() as usize, root_hz);
            }
        }
        Some(if leader.share > 0.0 { leader } else { Note { frequency_hz: lowest_hz, share: 1.0 } })
    }

    /// Follows a series up from a root, and if it is a note, ranks the partials that no other has.
    fn claim(&mut self, peaks: &mut [Peak], root_hz: f32, total: f32, bin_hz: f32) -> Option<Note> {
        let (mut series, mut last_rank) = (StiffString::cautious(), 0);
        self.members.clear();
        for rank in 1..=MEASURED_RANKS {
            let expected_hz = if last_rank == 0 { rank as f32 * root_hz } else { series.frequency_hz(rank) };
            let tolerance = (TOLERANCE * expected_hz + 0.15 * bin_hz).min(0.15 * root_hz);
            let first = self.frequencies.partition_point(|hz| *hz < expected_hz - tolerance);
            let near =
                self.partials[first..].iter().take_while(|&&index| peaks[index].steady_hz < expected_hz + tolerance);
            if let Some(&index) = near.max_by(|&&a, &&b| peaks[a].power.total_cmp(&peaks[b].power)) {
                series.add(rank, peaks[index].steady_hz);
                self.members.push((index, rank));
                last_rank = rank;
            } else if rank - last_rank >= LONGEST_GAP {
                break;
            }
        }
        let low_ranks = self.members.iter().filter(|(_, rank)| *rank <= FEWEST_PARTIALS + 2).count();
        // A chord's notes are harmonics of a missing root too, but they leave some out.
        let is_whole = |members: &[(usize, usize)]| {
            members[0].1 == 1 || members.iter().filter(|(_, rank)| *rank <= 7).count() >= 6
        };
        if low_ranks < FEWEST_PARTIALS || !is_whole(&self.members) {
            return None;
        }
        let frequency_hz = series.frequency_hz(1);
        let mut amplitude = 0.0;
        for &(index, rank) in &self.members {
            if peaks[index].rank == 0 {
                place(&mut peaks[index], rank, frequency_hz);
                amplitude += peaks[index].power.sqrt();
            }
        }
        let steady = self.members.iter().filter(|(index, _)| peaks[*index].held_s > 0.0).count();
        let is_certain = steady >= CERTAIN_PARTIALS && series.confidence() > CERTAIN_FIT;
        let stiffness = if is_certain { series.stiffness() } else { 0.0 };
        // What a note's series has missed may make a series too.
        if !self.found.iter().any(|note| note.is_near(frequency_hz)) {
            self.found.push(Series { frequency_hz, stiffness, db: 0.0 });
        }
        Some(Note { frequency_hz, share: amplitude / total })
    }
}

/// Gives the partials that a stiff lead has left in the rest their ranks in its series.
pub fn rank_as_string(peaks: &mut [Peak], first_hz: f32, stiffness: Stiffness) {
    let place_hz = |rank: usize| rank as f32 * first_hz * (1.0 + stiffness.deviation(rank));
    let mut rank = 1;
    for peak in peaks {
        while 0.5 * (place_hz(rank) + place_hz(rank + 1)) < peak.steady_hz {
            rank += 1;
        }
        if peak.is_partial() && (peak.steady_hz - place_hz(rank)).abs() < 0.25 * first_hz {
            place(peak, rank, first_hz);
        }
    }
}

fn place(peak: &mut Peak, rank: usize, fundamental_hz: f32) {
    (peak.rank, peak.deviation) = (rank, peak.steady_hz / (rank as f32 * fundamental_hz) - 1.0);
}
