//! Fits the modes to a struck or plucked note. It allocates, so it is not for the audio thread.

use std::f32::consts::TAU;
use std::fmt;

use rustfft::FftPlanner;

use super::string::{Modes, NEPERS_60_DB};
use crate::Setting;
use crate::dsp::math::{hann, sanitize, top_offset};
use crate::dsp::{Complex32, FloatMode, StiffString};

/// The strike's own noise is over after this long. Frequencies are measured over the next time, and decays over the last.
const STRIKE_S: f32 = 0.02;
const TUNING_S: f32 = 1.0;
const RINGING_S: f32 = 4.0;
const MOST_MODES: u8 = 10;
/// A mode stands so many times above the spectrum around it, and the first has this share of the strongest's amplitude.
const PROMINENCE: f32 = 12.0;
const FAINTEST_FIRST: f32 = 0.03;
/// A decay is followed until it has fallen by this ratio.
const DEEPEST_FALL: f32 = 60.0;
/// A note that has fallen by fewer nepers when it ends was stopped, as a vowel is, and did not die away.
const LEAST_FALL: f32 = 0.8;
/// A string's partials hold their pitch to a few cents, and seem to move by as much again where they beat. A voice's
/// wander further within any syllable.
const MOST_WANDER_CENTS: f32 = 12.0;
/// A struck note falls fastest at first. One that falls less than this share as fast in its first half as on the whole is
/// held, and then let go.
const LEAST_EARLY_RATE: f32 = 0.5;
/// A note that is over sooner than this is a syllable, unless it has died away and was not cut off by the next.
const LONGEST_SYLLABLE_S: f32 = 0.5;

/// Why a sound has no modes to learn. It displays as one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LearnError {
    Silent,
    NoNote,
    Sustained,
}

impl fmt::Display for LearnError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self {
            Self::Silent => "there is no sound",
            Self::NoNote => "the sound does not ring at a steady pitch from 30 to 2000 Hz",
            Self::Sustained => "the sound does not ring, but is held",
        };
        write!(out, "this is no struck or plucked note: {reason}; Learn needs one that is left to die away")
    }
}

impl std::error::Error for LearnError {}

/// The modes of the loudest note in a sound.
pub fn learn(sound: &[f32], rate_hz: f32) -> Result<Modes, LearnError> {
    let _mode = FloatMode::enter();
    let samples = |seconds: f32| ((seconds * rate_hz) as usize).max(1);
    let sound: Vec<f32> = sound.iter().map(|sample| sanitize(*sample)).collect();
    let peaks: Vec<f32> =
        sound.chunks(samples(0.04)).map(|part| part.iter().fold(0.0, |top, sample| sample.abs().max(top))).collect();
    let top = peaks.iter().copied().fold(0.0, f32::max);
    let strike =
        sound.iter().position(|sample| sample.abs() > 0.7 * top).filter(|_| top > 1e-4).ok_or(LearnError::Silent)?;
    // The note ends where it has died, or where another is struck.
    let later = &peaks[strike / samples(0.04)..];
    let length = 1 + later.windows(2).take_while(|pair| pair[1] < 2.0 * pair[0] && pair[0] > top / 300.0).count();
    let end = (strike / samples(0.04) + length) * samples(0.04);
    let note = sound
        .get(strike + samples(STRIKE_S)..end.min(sound.len()).min(strike + samples(RINGING_S)))
        .unwrap_or_default();

    let found = find_modes(&note[..note.len().min(samples(TUNING_S))], rate_hz).ok_or(LearnError::NoNote)?;
    let tuned = fit_series(&found);
    let modes: Vec<Mode> = found.iter().map(|(_, hz)| Mode::follow(note, *hz, tuned.frequency_hz, rate_hz)).collect();
    let rates: Vec<f32> = modes.iter().map(Mode::decay_rate).collect();
    let decay_s = NEPERS_60_DB / rates[0];
    if !(0.0..1.5 * Setting::BodyDecay.declaration().range().1).contains(&decay_s)
        || rates[0] * (note.len() as f32) < LEAST_FALL * rate_hz
    {
        return Err(LearnError::Sustained);
    }
    let steadiest = modes.iter().take(3).map(Mode::wander_cents).fold(f32::MAX, f32::min);
    let is_cut_off = later.get(length).is_some_and(|next| *next > top / 100.0);
    if steadiest > MOST_WANDER_CENTS || (is_cut_off && note.len() < samples(LONGEST_SYLLABLE_S)) {
        return Err(LearnError::NoNote);
    }
    let levels: Vec<f32> = note
        .chunks_exact(samples(0.04))
        .map(|part| part.iter().map(|sample| sample * sample).sum::<f32>().max(1e-20).ln())
        .collect();
    let [early, whole] = [levels.len().div_ceil(2), levels.len()]
        .map(|count| -line((0_u16..).map(f32::from).zip(levels[..count].iter().copied())).0);
    if levels.len() > 3 && early < LEAST_EARLY_RATE * whole {
        return Err(LearnError::Sustained);
    }
    // A mode's further loss grows as the square of its rank.
    let shares = found.iter().map(|(rank, _)| (rank * rank - 1.0) / 99.0);
    let (product, square) = shares
        .zip(&rates)
        .fold((0.0, 1e-9), |sums, (share, rate)| (sums.0 + share * (rate - rates[0]), sums.1 + share * share));
    Ok(Modes { decay_s, damping: Modes::damping_for(tuned.frequency_hz, product / square), ..tuned })
}

/// The rank and frequency of each mode that is heard, from the first.
fn find_modes(note: &[f32], rate_hz: f32) -> Option<Vec<(f32, f32)>> {
    let size = (4 * note.len()).next_power_of_two().max(4096);
    let mut bins = vec![Complex32::ZERO; size];
    for (index, (bin, sample)) in bins.iter_mut().zip(note).enumerate() {
        bin.re = sample * hann(2.0 * index as f32 / note.len() as f32 - 1.0);
    }
    FftPlanner::new().plan_fft_forward(size).process(&mut bins);
    let (heights, bin_hz): (Vec<f32>, f32) =
        (bins[..size / 2].iter().map(|bin| bin.norm()).collect(), rate_hz / size as f32);
    let peak = |hz: f32, share: f32, spacing_hz: f32| {
        let span = |reach_hz: f32| {
            (((hz - reach_hz) / bin_hz) as usize).max(1)..(((hz + reach_hz) / bin_hz) as usize + 2).min(size / 2 - 1)
        };
        let top = span(share * hz).max_by(|a, b| heights[*a].total_cmp(&heights[*b]))?;
        let mut around = heights[span(0.8 * spacing_hz)].to_vec();
        around.sort_by(f32::total_cmp);
        let [below, here, above] = [top - 1, top, top + 1].map(|bin| heights[bin].max(1e-20).ln());
        let is_mode = here > below.max(above) && heights[top] > PROMINENCE * around[around.len() / 3];
        is_mode.then(|| (top as f32 + top_offset(below, here, above)) * bin_hz)
    };

    let (strongest, (lowest_hz, highest_hz)) =
        (heights.iter().copied().fold(0.0, f32::max), Setting::BodyPitch.declaration().range());
    let mut loud = ((0.95 * lowest_hz / bin_hz) as usize..((1.05 * highest_hz / bin_hz) as usize).min(size / 2))
        .filter(|bin| heights[*bin] > FAINTEST_FIRST * strongest);
    let first_hz = loud.find_map(|bin| peak(bin as f32 * bin_hz, 0.1, bin as f32 * bin_hz))?;
    let mut found = vec![(1.0, first_hz)];
    for rank in (2..=MOST_MODES).map(f32::from) {
        found.extend(peak(fit_series(&found).mode_hz(rank), 0.02, first_hz).map(|hz| (rank, hz)));
    }
    Some(found)
}

fn fit_series(found: &[(f32, f32)]) -> Modes {
    let mut series = StiffString::default();
    found.iter().for_each(|(rank, hz)| series.add(*rank as usize, *hz));
    Modes { frequency_hz: series.frequency_hz(1), stiffness: series.stiffness(), ..Modes::default() }
}

/// One mode through the note.
struct Mode {
    hz: f32,
    step_s: f32,
    /// Its amplitude and phase at each step, until it has fallen as far as it is followed.
    phasors: Vec<Complex32>,
    floor: f32,
}

impl Mode {
    fn follow(note: &[f32], hz: f32, spacing_hz: f32, rate_hz: f32) -> Self {
        let length = (4.0 * rate_hz / spacing_hz) as usize;
        let kernel: Vec<Complex32> = (0..length)
            .map(|at| {
                Complex32::from_polar(hann(2.0 * at as f32 / length as f32 - 1.0), -TAU * hz * at as f32 / rate_hz)
            })
            .collect();
        let measure =
            |part: &[f32]| part.iter().zip(&kernel).map(|(sample, weight)| weight * sample).sum::<Complex32>();
        let mut phasors: Vec<Complex32> = note.windows(length).step_by(length / 4).map(measure).collect();
        let floor = phasors.iter().fold(0.0, |top, phasor| phasor.norm().max(top)) / DEEPEST_FALL;
        phasors.truncate(phasors.iter().rposition(|phasor| phasor.norm() > floor).map_or(0, |last| last + 1));
        Self { hz, step_s: (length / 4) as f32 / rate_hz, phasors, floor }
    }

    /// In nepers a second.
    fn decay_rate(&self) -> f32 {
        let levels = self.phasors.iter().map(|phasor| phasor.norm().max(self.floor).ln());
        -line(levels.enumerate().map(|(step, level)| (step as f32 * self.step_s, level))).0
    }

    /// How far its frequency lies from its own on average, with loud moments counting most.
    fn wander_cents(&self) -> f32 {
        let expected = Complex32::cis(-TAU * self.hz * self.step_s);
        let changes = self.phasors.windows(2).map(|pair| pair[1] * pair[0].conj() * expected);
        let (miss, weight) = changes.fold((0.0, 1e-20), |(miss, weight), change| {
            (miss + change.norm().sqrt() * change.arg().abs(), weight + change.norm().sqrt())
        });
        1200.0 * (1.0 + miss / weight / (TAU * self.hz * self.step_s)).log2()
    }
}

/// The slope of the least-squares line, and its value at zero. Through one point it is level.
fn line(points: impl Iterator<Item = (f32, f32)>) -> (f32, f32) {
    let terms = points.map(|(x, y)| (f64::from(x), f64::from(y))).map(|(x, y)| [1.0, x, y, x * x, x * y]);
    let [count, x, y, xx, xy] = terms.fold([0.0; 5], |sums, terms| std::array::from_fn(|at| sums[at] + terms[at]));
    let slope = (count * xy - x * y) / (count * xx - x * x).max(1e-12);
    (slope as f32, ((y - slope * x) / count) as f32)
}
