//! Notes, intervals and values in a musician's words.

use sassafras_engine::{Setting, Settings};

use crate::edits::Edits;

/// For each choice of Scale, how many more sharps its signature has than that of the major scale on the same key.
const SIGNATURES: [i32; 12] = [0, 0, -3, -3, -3, -2, -4, 1, -1, 0, -3, -3];
const TEMPERED_INTERVALS: [&str; 11] =
    ["Min 2nd", "Maj 2nd", "Min 3rd", "Maj 3rd", "4th", "Tritone", "5th", "Min 6th", "Maj 6th", "Min 7th", "Maj 7th"];

/// How a key writes its notes. Each note has a place on the line of fifths, with C at 0, G at 1 and F at -1.
#[derive(Clone, Copy)]
pub struct Spelling {
    /// Of the key signature, and below zero its flats.
    sharps: i32,
}

impl Spelling {
    pub fn of(settings: &Settings) -> Self {
        let mode = SIGNATURES[settings.get(Setting::Scale) as usize];
        // Six flats and six sharps are the same keys. Custom has F sharp major, and E flat minor.
        let fewest = if mode < 0 { -6 } else { -5 };
        Self { sharps: (7 * settings.get(Setting::Key) as i32 + mode - fewest).rem_euclid(12) + fewest }
    }

    /// A note from C, as in "B♭".
    pub fn class(self, note: i32) -> String {
        let (letter, sharps) = self.spell(note);
        format!("{letter}{}", ["♭", "", "♯"][(sharps + 1) as usize])
    }

    /// The nearest to a key, as in "B♭3".
    pub fn note(self, key: f32) -> String {
        let nearest = key.round() as i32;
        format!("{}{}", self.class(nearest), (nearest - self.spell(nearest).1).div_euclid(12) - 1)
    }

    /// As in "A4 +12 ct".
    pub fn pitch(self, key: f32) -> String {
        format!("{} {:+} ct", self.note(key), (100.0 * (key - key.round())).round() as i32)
    }

    fn spell(self, note: i32) -> (char, i32) {
        // The signature's seven notes, with two flatter ones and three sharper.
        let lowest = self.sharps - 3;
        let place = (7 * note - lowest).rem_euclid(12) + lowest;
        // A white key has an accidental only if the signature gives it one.
        let is_own = (self.sharps - 1..=self.sharps + 5).contains(&place);
        let place = match place {
            ..-6 if !is_own => place + 12,
            11.. if !is_own => place - 12,
            _ => place,
        };
        (char::from(b"FCGDAEB"[(place + 1).rem_euclid(7) as usize]), (place + 1).div_euclid(7))
    }
}

/// A key with its scale, as in "B♭ Major".
pub fn key_name((key, scale): (f32, f32)) -> String {
    let settings = Settings::default().with(Setting::Key, key).with(Setting::Scale, scale);
    format!("{} {}", Spelling::of(&settings).class(key as i32), Setting::Scale.declaration().format(scale))
}

/// A control's value with its unit, as the editor shows it.
pub fn value_text(control: Setting, value: f32, edits: &Edits) -> String {
    let parameter = control.declaration();
    match control {
        Setting::Key => Spelling::of(&edits.settings.with(control, value)).class(value as i32),
        _ if is_interval(control) => interval_name(value as i32, notes_in_an_octave(edits)),
        _ if value == f32::NEG_INFINITY => "Off".to_owned(),
        _ if Setting::VOICE_PANS.contains(&control) && value.abs() >= 0.5 => {
            format!("{:.0} % {}", value.abs(), if value < 0.0 { "left" } else { "right" })
        }
        _ => format!("{} {}", parameter.format(value), parameter.unit()).trim_end().to_owned(),
    }
}

/// The value that the editor shows in these words, or in words that start so.
pub fn value_named(control: Setting, text: &str, edits: &Edits) -> Option<f32> {
    let (text, widest) = (text.trim().to_lowercase(), control.declaration().range().1 as i8);
    let is_named = |steps: &f32| value_text(control, *steps, edits).to_lowercase().starts_with(&text);
    let steps = (0..=widest).flat_map(|steps| [steps, -steps]).map(f32::from);
    steps.take_while(|_| is_interval(control) && text.contains(char::is_alphabetic)).find(is_named)
}

fn is_interval(control: Setting) -> bool {
    Setting::VOICES.iter().any(|voice| voice.0 == control)
}

/// None if it is not fixed, or the scale has no octave.
fn notes_in_an_octave(edits: &Edits) -> Option<i32> {
    let (settings, in_scale) = (&edits.settings, edits.settings.scale_notes(None));
    let count =
        Setting::NOTE_SWITCHES.iter().zip(in_scale).filter(|(switch, is_in)| *is_in && settings.is_on(**switch));
    Some(count.count() as i32)
        .filter(|count| *count > 0 && !settings.is_on(Setting::FollowChords) && edits.belongings().scala.is_none())
}

fn interval_name(steps: i32, notes: Option<i32>) -> String {
    let size = match (steps.abs(), notes) {
        (0, _) => return "Unison".to_owned(),
        (steps, Some(notes)) if steps == notes => "Octave".to_owned(),
        (steps, Some(notes)) if steps % notes == 0 => format!("{} oct.", steps / notes),
        (1, Some(7)) => "2nd".to_owned(),
        (2, Some(7)) => "3rd".to_owned(),
        (steps, Some(7)) => format!("{}th", steps + 1),
        (steps @ ..12, Some(12)) => TEMPERED_INTERVALS[steps as usize - 1].to_owned(),
        (steps, Some(12)) => format!("{} 9th", if steps == 13 { "Min" } else { "Maj" }),
        (1, _) => "1 note".to_owned(),
        (steps, _) => format!("{steps} notes"),
    };
    format!("{size} {}", if steps < 0 { "below" } else { "above" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelling(key: u8, scale: u8) -> Spelling {
        Spelling::of(&Settings::default().with(Setting::Key, key.into()).with(Setting::Scale, scale.into()))
    }

    #[test]
    fn every_key_of_seven_notes_has_each_letter_once() {
        for (key, scale) in (0..12).flat_map(|key| [1, 2, 5, 6, 7, 8].map(|scale| (key, scale))) {
            let notes =
                Settings::default().with(Setting::Key, key.into()).with(Setting::Scale, scale.into()).scale_notes(None);
            let mut letters: Vec<_> =
                (0..12).filter(|note| notes[*note as usize]).map(|note| spelling(key, scale).spell(note).0).collect();
            letters.sort();
            assert_eq!(String::from_iter(letters), "ABCDEFG", "{key} {scale}");
            (0..12).for_each(|note| assert!(spelling(key, scale).spell(note).1.abs() <= 1));
        }
    }

    #[test]
    fn notes_are_written_as_their_key_writes_them() {
        let notes = [(5, 1, 70.0), (11, 1, 70.0), (2, 3, 61.0), (3, 2, 59.0), (0, 0, 23.4)];
        assert_eq!(notes.map(|(key, scale, note)| spelling(key, scale).note(note)), ["B♭4", "A♯4", "C♯4", "C♭4", "B0"]);
        assert_eq!([69.0, 22.51, 69.47].map(|key| spelling(0, 0).pitch(key)), ["A4 +0 ct", "B0 -49 ct", "A4 +47 ct"]);
        assert_eq!([(10.0, 1.0), (1.0, 1.0), (1.0, 2.0)].map(key_name), ["B♭ Major", "D♭ Major", "C♯ Minor"]);
    }

    #[test]
    fn steps_are_named_by_their_scale() {
        let steps = [(2, Some(7)), (-3, Some(7)), (-7, Some(7)), (7, Some(12)), (5, Some(5)), (2, Some(5)), (-1, None)];
        assert_eq!(
            steps.map(|(steps, notes)| interval_name(steps, notes)),
            ["3rd above", "4th below", "Octave below", "5th above", "Octave above", "2 notes above", "1 note below"]
        );
    }

    #[test]
    fn every_choice_of_scale_has_its_signature() {
        assert_eq!(Setting::Scale.declaration().range().1 as usize + 1, SIGNATURES.len());
    }
}
