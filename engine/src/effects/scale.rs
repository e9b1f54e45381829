//! The notes that Tune pulls to and that the harmony voices sing: Scale or a Scala file, on Key, from Reference, less
//! the notes that are switched off; or else a chord that is being followed. Pitches are on the keyboard's scale of semitones.

use crate::model::Scala;
use crate::{Setting, Settings};

/// The semitones above the key in each choice of Scale.
const SCALES: [&[u8]; 12] = [
    &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    &[0, 2, 4, 5, 7, 9, 11],
    &[0, 2, 3, 5, 7, 8, 10],
    &[0, 2, 3, 5, 7, 8, 11],
    &[0, 2, 3, 5, 7, 9, 11],
    &[0, 2, 3, 5, 7, 9, 10],
    &[0, 1, 3, 5, 7, 8, 10],
    &[0, 2, 4, 6, 7, 9, 11],
    &[0, 2, 4, 5, 7, 9, 10],
    &[0, 2, 4, 7, 9],
    &[0, 3, 5, 7, 10],
    &[0, 3, 5, 6, 7, 10],
];
/// Key counts from middle C, which matters where the period is no octave.
const MIDDLE_C: f32 = 60.0;
/// The keys beyond which nothing is looked for.
const KEYS: std::ops::Range<f32> = -24.0..160.0;

/// A degree's number counts from the first, through all periods.
pub struct Scale {
    /// The degrees of Scale or of the chord, and those of the Scala file, with its period.
    tempered: Vec<f32>,
    scala: Vec<f32>,
    scala_period: f32,
    chord: Option<[bool; 12]>,
    /// The first degree's key, and how far Reference moves every degree.
    tonic: f32,
    reference: f32,
    switches: [bool; 12],
}

impl Default for Scale {
    fn default() -> Self {
        Self {
            tempered: Vec::with_capacity(12),
            scala: Vec::with_capacity(Scala::MOST_DEGREES),
            scala_period: 12.0,
            chord: None,
            tonic: MIDDLE_C,
            reference: 0.0,
            switches: [true; 12],
        }
    }
}

impl Scale {
    /// This does not allocate.
    pub fn set_scala(&mut self, scala: Option<&Scala>) {
        self.scala.clear();
        self.scala.extend(scala.iter().flat_map(|scala| &scala.degrees));
        self.scala_period = scala.map_or(12.0, |scala| scala.period);
    }

    /// A `chord` has at least one note.
    pub fn follow(&mut self, settings: &Settings, chord: Option<[bool; 12]>) {
        self.tempered.clear();
        (self.chord, self.reference) = (chord, settings.reference_semitones());
        if let Some(chord) = chord {
            self.tempered.extend((0..12_u8).filter(|note| chord[usize::from(*note)]).map(f32::from));
            (self.tonic, self.switches) = (MIDDLE_C, [true; 12]);
        } else {
            self.tempered.extend(SCALES[settings.get(Setting::Scale) as usize].iter().copied().map(f32::from));
            self.tonic = MIDDLE_C + settings.get(Setting::Key);
            self.switches = Setting::NOTE_SWITCHES.map(|switch| settings.is_on(switch));
        }
    }

    /// The chord that stands in for the scale.
    pub fn chord(&self) -> Option<[bool; 12]> {
        self.chord
    }

    /// The nearest pitch in equal temperament.
    pub fn nearest_semitone(&self, pitch: f32) -> f32 {
        (pitch - self.reference).round() + self.reference
    }

    /// The degrees of one period, and that period.
    fn degrees(&self) -> (&[f32], f32) {
        if self.scala.is_empty() || self.chord.is_some() {
            (&self.tempered, 12.0)
        } else {
            (&self.scala, self.scala_period)
        }
    }

    pub fn pitch(&self, degree: i32) -> f32 {
        let (degrees, period) = self.degrees();
        let count = degrees.len() as i32;
        self.tonic
            + self.reference
            + degree.div_euclid(count) as f32 * period
            + degrees[degree.rem_euclid(count) as usize]
    }

    /// The degree that is nearest to a pitch; none if every note is off.
    pub fn nearest(&self, pitch: f32) -> Option<i32> {
        let ((degrees, period), height) =
            (self.degrees(), pitch.clamp(KEYS.start, KEYS.end) - self.tonic - self.reference);
        let within = degrees.partition_point(|degree| *degree <= height.rem_euclid(period));
        let above = height.div_euclid(period) as i32 * degrees.len() as i32 + within as i32;
        let distance = |degree: &i32| (self.pitch(*degree) - pitch).abs();
        [self.next(above, -1), self.next(above - 1, 1)]
            .into_iter()
            .flatten()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The degree so many steps from another.
    pub fn step(&self, degree: i32, steps: i32) -> Option<i32> {
        (0..steps.abs()).try_fold(degree, |degree, _| self.next(degree, steps.signum()))
    }

    /// A degree goes with the switch of the nearest note in equal temperament.
    fn is_on(&self, degree: i32) -> bool {
        self.switches[((self.pitch(degree) - self.reference).round() as i32).rem_euclid(12) as usize]
    }

    /// The search is bounded, so that a scale of the tiniest steps cannot hold the audio thread up.
    fn next(&self, degree: i32, direction: i32) -> Option<i32> {
        let most = if self.switches == [false; 12] { 0 } else { Scala::MOST_DEGREES as i32 };
        let onward = (1..=most).map(|count| degree + direction * count);
        onward.take_while(|degree| KEYS.contains(&self.pitch(*degree))).find(|degree| self.is_on(*degree))
    }
}

impl Settings {
    /// Which of the twelve notes from C the scale has, before the Note switches. Of a Scala scale, those nearest to its first
    /// period's degrees.
    pub fn scale_notes(&self, scala: Option<&Scala>) -> [bool; 12] {
        let own = SCALES[self.get(Setting::Scale) as usize].iter().filter(|_| scala.is_none()).copied().map(f32::from);
        let mut notes = [false; 12];
        for degree in own.chain(scala.iter().flat_map(|scala| &scala.degrees).copied()) {
            notes[(self.get(Setting::Key) + degree).round() as usize % 12] = true;
        }
        notes
    }

    /// The pitches that Tune pulls to within a range, on the keyboard's scale of semitones at 440 Hz. This allocates.
    pub fn scale_keys(&self, scala: Option<&Scala>, keys: std::ops::Range<f32>) -> Vec<f32> {
        let mut scale = Scale::default();
        scale.set_scala(scala);
        scale.follow(self, None);
        let degrees = std::iter::successors(scale.nearest(keys.start), |degree| scale.next(*degree, 1));
        degrees
            .map(|degree| scale.pitch(degree))
            .take_while(|key| *key < keys.end)
            .filter(|key| keys.contains(key))
            .take(Scala::MOST_DEGREES)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_choice_of_scale_has_its_steps() {
        assert_eq!(crate::Setting::Scale.declaration().range().1 as usize + 1, super::SCALES.len());
    }
}
