//! A scale in the Scala format (`.scl`), after Manuel Op de Coul's description of it.
//!
//! Lines that start with `!` are comments. The first other line is a description, and the second the count of pitches.
//! Each of those has a line: cents if it has a full stop, and otherwise a ratio. What follows a value is ignored. The
//! first degree, 1/1, is not listed, and the last pitch is the period at which the scale repeats.

use std::fmt;

/// A longer file is kept without its comments.
const MOST_KEPT_BYTES: usize = 1 << 16;
const LONGEST_DESCRIPTION: usize = 200;
/// In semitones: no pitch is larger than the first, and no period smaller than the second.
const LARGEST: f64 = 1200.0;
const SHORTEST_PERIOD: f64 = 0.01;

/// A scale from a Scala file.
#[derive(Clone, Debug, PartialEq)]
pub struct Scala {
    text: String,
    description: String,
    /// In semitones above the first, rising, and all within the period.
    pub(crate) degrees: Vec<f32>,
    pub(crate) period: f32,
}

/// Why a text is no scale. It displays as one line, with the line's number if there is one.
#[derive(Clone, Debug, PartialEq)]
pub struct ScalaError {
    line: Option<usize>,
    cause: String,
}

impl fmt::Display for ScalaError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "line {line}: {}", self.cause),
            None => out.write_str(&self.cause),
        }
    }
}

impl std::error::Error for ScalaError {}

impl Scala {
    pub const MOST_DEGREES: usize = 1024;
    pub const MOST_BYTES: usize = 1 << 20;

    /// Reads a file's contents: UTF-8, UTF-16 or else Latin-1, with any line ending.
    pub fn parse(bytes: &[u8]) -> Result<Self, ScalaError> {
        if bytes.len() > Self::MOST_BYTES {
            return Err(ScalaError {
                line: None,
                cause: "this is over 1 MB, which is too large for a scale".to_owned(),
            });
        }
        let text = decode(bytes).replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n");
        let fault = |line: usize, cause: String| ScalaError { line: Some(line), cause };
        let ended = |wanted: String| fault(text.lines().count() + 1, format!("the file ends before {wanted}"));
        let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('!'));
        let description = lines.next().ok_or_else(|| ended("its description".to_owned()))?.1;
        let description: String =
            description.replace(char::is_control, " ").chars().take(LONGEST_DESCRIPTION).collect();
        let mut lines = lines.filter(|(_, line)| !line.is_empty());

        let (number, line) = lines.next().ok_or_else(|| ended("its count of pitches".to_owned()))?;
        let count = read_count(line).map_err(|cause| fault(number, cause))?;
        let (mut pitches, mut bare, mut period) = (vec![0.0], format!("{description}\n{count}\n"), 12.0);
        for index in 1..=count {
            let (number, line) = lines.next().ok_or_else(|| ended(format!("pitch {index} of its {count}")))?;
            let semitones = read_pitch(line).map_err(|cause| fault(number, cause))?;
            bare += &format!("{:.8}\n", 100.0 * semitones);
            if index < count {
                pitches.push(semitones);
            } else if semitones.abs() < SHORTEST_PERIOD {
                return Err(fault(number, "the last pitch is the period, and cannot be under a cent".to_owned()));
            } else {
                period = semitones.abs();
            }
        }
        let mut degrees: Vec<f32> =
            pitches.iter().map(|pitch| pitch.rem_euclid(period) as f32 % period as f32).collect();
        degrees.sort_by(f32::total_cmp);
        degrees.dedup_by(|a, b| *a - *b < 1e-5);
        let text = if text.len() > MOST_KEPT_BYTES { bare } else { text };
        Ok(Self { text, description: description.trim().to_owned(), degrees, period: period as f32 })
    }

    /// What a project or a preset keeps, and [`parse`](Self::parse) reads again.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file's own, which may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How many different degrees a period has.
    pub fn degree_count(&self) -> usize {
        self.degrees.len()
    }
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned),
    }
}

/// A line's number, and what follows it.
fn split_number(line: &str) -> (&str, &str) {
    line.split_at(line.find(|letter: char| !letter.is_ascii_digit() && !"+-.".contains(letter)).unwrap_or(line.len()))
}

fn shown(line: &str) -> String {
    format!("{:?}", line.chars().take(30).collect::<String>())
}

fn read_count(line: &str) -> Result<usize, String> {
    let (count, after) = split_number(line);
    match count.parse::<u128>().ok().filter(|_| !after.starts_with('/')) {
        Some(count) if count <= Scala::MOST_DEGREES as u128 => Ok(count as usize),
        Some(count) => Err(format!("{count} pitches are too many; a scale has at most {}", Scala::MOST_DEGREES)),
        None => Err(format!("the count of pitches must be a whole number, not {}", shown(line))),
    }
}

/// In semitones.
fn read_pitch(line: &str) -> Result<f64, String> {
    let signed = line.replacen('−', "-", 1);
    let (value, after) = split_number(&signed);
    let whole = |text: &str| text.parse::<f64>().ok().filter(|number| *number > 0.0 && !text.contains('.'));
    // A decimal comma would leave a valid ratio before it, and a wrong pitch.
    let has_comma =
        after.strip_prefix(',').is_some_and(|digits| digits.starts_with(|letter: char| letter.is_ascii_digit()));
    let semitones = match after.trim_start().strip_prefix('/').map(|below| split_number(below.trim_start())) {
        _ if has_comma => None,
        _ if value.contains('.') => {
            value.parse::<f64>().ok().filter(|_| !after.starts_with('/')).map(|cents| cents / 100.0)
        }
        Some((below, after)) => whole(value)
            .zip(whole(below))
            .filter(|_| !after.starts_with('/'))
            .map(|(above, below)| 12.0 * (above / below).log2()),
        None => whole(value).map(|ratio| 12.0 * ratio.log2()),
    };
    let advice = "write cents with a full stop, as in 701.955, or a ratio, as in 3/2";
    semitones
        .filter(|semitones| semitones.abs() <= LARGEST)
        .ok_or_else(|| format!("{} is no pitch; {advice}", shown(line)))
}
