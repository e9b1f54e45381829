//! Reads a spectrum's partials as notes, and gives the rest its A, F, C and W.

use super::chord::ChordFollower;
use super::notes::{self, Note, NoteFinder};
use super::texture::TextureMeter;
use crate::dsp::math::{TINY, lerp};
use crate::model::{Lead, Rest, STAND_IN_HZ, Series};

/// One note with this share of the partials gives the sound its `F`.
const LEADING_SHARE: f32 = 0.8;
/// Up to so many partials that make no series are one note all the same: a pure tone, a bar or a bell.
const MOST_MODES: usize = 24;
/// A larger relative step is a new note.
const NEW_NOTE: f32 = 0.04;
/// How quickly `F` follows a note, or goes to its stand-in.
const PITCH_GLIDE_S: f32 = 0.03;

pub(crate) struct NoteAnalyzer {
    notes: NoteFinder,
    chord: ChordFollower,
    note: Option<Note>,
    texture: TextureMeter,
}

impl NoteAnalyzer {
    /// For spectra that lie `step_s` apart, and are measured in a window of `window_s`.
    pub fn new(step_s: f32, window_s: f32) -> Self {
        Self {
            notes: NoteFinder::default(),
            chord: ChordFollower::new(step_s, window_s),
            note: None,
            texture: TextureMeter::default(),
        }
    }

    pub fn reset(&mut self) {
        self.chord.reset();
        (self.note, self.texture) = Default::default();
    }

    /// Reads one of the evenly spaced spectra, which lies `step_s` from the last of any kind.
    pub fn analyse(&mut self, step_s: f32, lead: &Lead, rest: &mut Rest) {
        self.rank(step_s, lead, rest);
        self.follow_chord(rest);
    }

    /// Reads a spectrum without following the chord's notes, so it may lie anywhere.
    pub fn rank(&mut self, step_s: f32, lead: &Lead, rest: &mut Rest) {
        self.note = self.notes.sort(&mut rest.spectrum, lead.pitch.map(|pitch| pitch.frequency_hz));
        if let Some(stiffness) = lead.extraction.stiffness {
            notes::rank_as_string(&mut rest.spectrum.peaks, lead.sound.frequency_hz, stiffness);
        }
        self.follow_note(step_s, rest);
        rest.texture = self.texture.measure(&rest.spectrum, step_s);
        rest.describe();
    }

    fn follow_note(&self, step_s: f32, rest: &mut Rest) {
        let is_tonal = || rest.spectrum.peaks.iter().map(|peak| (peak.tonality - 0.5) * peak.power).sum::<f32>() > 0.0;
        let leader = self.note.filter(|note| note.share > LEADING_SHARE && is_tonal());
        let (leader_hz, share) = (leader.map(|note| note.frequency_hz), step_s / (step_s + PITCH_GLIDE_S));
        // A new note has its pitch at once, or Tune and MIDI would take the glide for its melody.
        let hz = &mut rest.sound.frequency_hz;
        *hz = leader_hz.filter(|leader_hz| (leader_hz / *hz - 1.0).abs() > NEW_NOTE).unwrap_or(*hz);
        *hz *= libm::powf(leader_hz.unwrap_or(STAND_IN_HZ) / *hz, share);
        rest.is_one_note = leader.is_some();
        rest.polyphony = lerp(rest.polyphony, f32::from(leader.is_none()), share) + TINY;
    }

    fn follow_chord(&mut self, rest: &mut Rest) {
        let partials = rest.spectrum.peaks.iter().filter(|peak| peak.is_partial());
        let is_whole = self.notes.found.is_empty() && rest.is_one_note && partials.count() <= MOST_MODES;
        let whole = self.note.filter(|_| is_whole).map(|note| Series {
            frequency_hz: note.frequency_hz,
            stiffness: 0.0,
            db: 0.0,
        });
        rest.chord =
            self.chord.follow(if is_whole { whole.as_slice() } else { &self.notes.found }, &rest.spectrum, is_whole);
    }
}
