//! The notes that are told apart in the rest: those of a duet, a double stop or a plucked chord. A dense mix has none.

use super::Melody;
use crate::dsp::math::round;

pub(crate) const MOST_NOTES: usize = 6;
/// A peak is a note's within this many hertz, plus this share of its frequency, from one of the note's partials. A vibrato
/// smears a partial that far.
const NEAR: (f32, f32) = (12.0, 0.012);

/// A note keeps its place for as long as it sounds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chord(pub [Option<ChordNote>; MOST_NOTES]);

#[derive(Clone, Copy, Debug)]
pub(crate) struct ChordNote {
    pub series: Series,
    pub melody: Melody,
}

/// The partials of one note.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Series {
    /// Of the first.
    pub frequency_hz: f32,
    /// `B`.
    pub stiffness: f32,
    pub db: f32,
}

impl Series {
    /// The rank that lies nearest to a frequency, and how many hertz from it.
    #[inline]
    pub fn nearest(&self, hz: f32) -> (f32, f32) {
        let stretch = |rank: f32| ((1.0 + self.stiffness * rank * rank) / (1.0 + self.stiffness)).sqrt();
        let multiple = hz / self.frequency_hz;
        if self.stiffness == 0.0 {
            let rank = round(multiple).max(1.0);
            return (rank, hz - rank * self.frequency_hz);
        }
        let rank = round(multiple / stretch(multiple / stretch(multiple))).max(1.0);
        (rank, hz - rank * self.frequency_hz * stretch(rank))
    }

    /// Whether a peak may be one of them.
    pub fn is_near(&self, hz: f32) -> bool {
        self.nearest(hz).1.abs() < NEAR.0 + NEAR.1 * hz
    }
}

impl Chord {
    pub fn notes(&self) -> impl Iterator<Item = (usize, &ChordNote)> {
        self.0.iter().enumerate().filter_map(|(index, note)| Some((index, note.as_ref()?)))
    }

    /// The note that a peak belongs to. One note alone has them all.
    pub fn owner(&self, hz: f32) -> Option<usize> {
        let distances = self.notes().map(|(index, note)| (index, note, note.series.nearest(hz).1.abs()));
        let (index, note, _) = distances.min_by(|a, b| a.2.total_cmp(&b.2))?;
        (self.single().is_some() || note.series.is_near(hz)).then_some(index)
    }

    /// The note, if there is only one.
    pub fn single(&self) -> Option<(usize, &ChordNote)> {
        let mut notes = self.notes();
        notes.next().filter(|_| notes.next().is_none())
    }
}
