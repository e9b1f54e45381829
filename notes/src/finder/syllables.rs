//! Cuts a phrase where its vowel closes and opens again, as it does at a voiced consonant or a new stroke.

use std::ops::Range;

use super::{Frame, SHORTEST, smoothed};

/// A dip is a consonant if it is so many decibels deep on both sides. A vibrato sweeps the harmonics through the formants, so
/// there it has to be deeper.
const DIP_DB: (f32, f32) = (7.0, 13.0);
/// The frames within which the vowel falls into a dip, and those within which it rises. A swell rises more slowly.
const FALL: usize = 20;
const RISE: usize = 10;
/// A syllable starts once its vowel has risen by this share of the decibels.
const RISEN: f32 = 0.3;
/// A phrase starts once it is within so many decibels of its first peak. Before that is the hum of a consonant.
const LEAD_IN_DB: f32 = 12.0;

/// Stands in for a frame in which the pitch broke off, which is a sign of a consonant.
pub fn gap_after(frame: Frame) -> Frame {
    Frame { vowel_db: frame.vowel_db - 2.0 * DIP_DB.0, ..frame }
}

pub fn find(phrase: &[Frame], has_vibrato: &[bool]) -> Vec<Range<usize>> {
    let vowel = smoothed(&phrase.iter().map(|frame| frame.vowel_db).collect::<Vec<_>>());
    let first_peak = phrase.iter().take(FALL).map(|frame| frame.level_db).fold(f32::MIN, f32::max);
    let mut starts = vec![phrase.iter().take_while(|frame| frame.level_db < first_peak - LEAD_IN_DB).count()];
    for at in 0..vowel.len() {
        let start = starts[starts.len() - 1];
        if at + 2 <= start + SHORTEST {
            continue;
        }
        let (fall, rise) = (&vowel[start.max(at.saturating_sub(FALL))..at], &vowel[at..vowel.len().min(at + RISE)]);
        let [before, after] = [fall, rise].map(|side| side.iter().copied().fold(f32::MIN, f32::max));
        let is_lowest =
            fall.iter().rev().take(3).chain(rise.iter().take_while(|db| **db < after)).all(|db| *db >= vowel[at]);
        if is_lowest && before.min(after) - vowel[at] > if has_vibrato[at] { DIP_DB.1 } else { DIP_DB.0 } {
            let risen = at + rise.iter().take_while(|db| **db < vowel[at] + RISEN * (after - vowel[at])).count();
            starts.extend((risen + SHORTEST <= vowel.len()).then_some(risen));
        }
    }
    starts.push(vowel.len());
    starts.windows(2).map(|pair| pair[0]..pair[1]).filter(|syllable| !syllable.is_empty()).collect()
}
