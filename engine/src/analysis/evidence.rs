//! What one spectrum has to say against the sound's being a single harmonic source.

use super::notes::Note;
use crate::dsp::math::{TINY, fade};
use crate::model::{Peak, Spectrum};

/// The pitches that are compared with the long window.
pub const PITCH_HOPS: usize = 12;

/// Shares of the power in steady partials that are no harmonics of the pitch: from harmless, to a second source.
const FOREIGN_SHARE: (f32, f32) = (0.01, 0.05);
/// A partial must have held for this long to count, or a glide's smear would. Without a pitch it must have held for
/// longer than the window takes to pass from a vowel's edge to its middle.
const STEADY_S: f32 = 0.03;
const STEADY_UNPITCHED_S: f32 = 0.07;
/// A partial that has held for longer than this counts for more, up to four times: it is surely no accident.
const CERTAIN_S: f32 = 0.06;
/// How far a harmonic may be out of tune: relatively, and in bins.
const SLACK: (f32, f32) = (0.006, 0.2);
/// A string as stiff as this has its twentieth partial ten cents sharp.
const STIFFNESS: f32 = 3e-5;
/// Partials closer than this many bins are not resolved well enough to be moved one by one.
const RESOLVED_BINS: f32 = 5.0;
/// Pitch is measured below this frequency, so it speaks for the sound only if this share of the power lies there.
const PITCH_BAND: (f32, f32) = (2500.0, 0.2);
/// What a sound with no steady partial weighs, against one that has nothing else.
const UNSTEADY_WEIGHT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// From 0 to 1: how much speaks for several sources.
    pub crowd: f32,
    /// From 0 to 1: how much speaks for a stiff string.
    pub stiffness: f32,
    /// Whether there is a low sound without pitch, as no consonant is.
    pub is_drumming: bool,
    pub is_pitch_heard: bool,
    pub weight: f32,
}

impl Evidence {
    /// `pitches_hz` are those of the last hops, newest first.
    pub fn gather(spectrum: &Spectrum, note: Option<Note>, pitches_hz: &[Option<f32>]) -> Self {
        let total = spectrum.power() + TINY;
        let range = pitch_range(pitches_hz);
        let is_harmonic = |peak: &Peak| {
            range.is_some_and(|(low, high)| {
                // A pitch that moves has been further within the window than within these few hops.
                let slack = peak.frequency_hz * (SLACK.0 + high / low - 1.0) + SLACK.1 * spectrum.bin_hz;
                ((peak.frequency_hz - slack) / high).ceil().max(1.0) * low <= peak.frequency_hz + slack
            })
        };
        let steady_s = if pitches_hz[0].is_some() { STEADY_S } else { STEADY_UNPITCHED_S };
        let (mut steady, mut foreign, mut in_band) = (0.0, 0.0, 0.0);
        for peak in &spectrum.peaks {
            in_band += if peak.frequency_hz < PITCH_BAND.0 { peak.power } else { 0.0 };
            if peak.held_s > steady_s && peak.frequency_hz > RESOLVED_BINS * spectrum.bin_hz {
                steady += peak.power * peak.tonality;
                let certainty = (peak.held_s / CERTAIN_S).clamp(1.0, 4.0);
                foreign += if is_harmonic(peak) { 0.0 } else { peak.power * peak.tonality * certainty };
            }
        }
        let is_chord = pitches_hz[0].is_some_and(|hz| has_gaps(spectrum, hz, total));
        let is_stiff = |note: Note| {
            note.stiffness > STIFFNESS && note.share > 0.65 && note.frequency_hz > RESOLVED_BINS * spectrum.bin_hz
        };
        Self {
            crowd: if is_chord { 1.0 } else { fade(foreign / total, FOREIGN_SHARE.0, FOREIGN_SHARE.1) },
            stiffness: f32::from(note.is_some_and(is_stiff)),
            is_drumming: range.is_none() && in_band > 0.8 * total,
            is_pitch_heard: in_band > PITCH_BAND.1 * total,
            weight: steady + UNSTEADY_WEIGHT * total,
        }
    }
}

/// The lowest and highest pitch of the latest note.
fn pitch_range(pitches_hz: &[Option<f32>]) -> Option<(f32, f32)> {
    let latest = *pitches_hz.iter().flatten().next()?;
    let same_note = pitches_hz.iter().flatten().filter(|&&hz| (hz / latest - 1.0).abs() < 0.1);
    Some(same_note.fold((latest, latest), |(low, high), &hz| (low.min(hz), high.max(hz))))
}

/// The notes of a consonant chord are all harmonics of a root below them, but they leave out the root and its prime
/// ranks. A voice whose fundamental is filtered away has all the others.
fn has_gaps(spectrum: &Spectrum, pitch_hz: f32, total: f32) -> bool {
    let mut ranks = [0.0; 21];
    for peak in &spectrum.peaks {
        if let Some(power) = ranks.get_mut((peak.frequency_hz / pitch_hz + 0.5) as usize) {
            *power += peak.power;
        }
    }
    let is_gap = |rank: &&usize| ranks[**rank] < 0.03 * (ranks[**rank - 1] * ranks[**rank + 1]).sqrt();
    let gaps = [5, 7, 11, 13, 17, 19].iter().filter(is_gap).count();
    let neighbours: f32 = ranks[1..].windows(2).map(|pair| (pair[0] * pair[1]).sqrt()).sum();
    ranks[1] < 0.003 * total && (gaps >= 2 || neighbours < 0.01 * total)
}
