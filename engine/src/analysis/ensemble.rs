//! Hears the sound as any number of peaks, and describes them as A, F, C and W.

use super::notes::{Note, NoteFinder};
use super::peaks::PeakFinder;
use super::tracks::Tracker;
use crate::clock::Clock;
use crate::dsp::math::{TINY, lerp, smooth};
use crate::dsp::{Framing, Tape};
use crate::model::{Color, Ensemble, MAX_HARMONICS, MEASURED_RANKS, STAND_IN_HZ, Spectrum};

/// The color's points lie this far apart, which takes them to the top of hearing.
const COLOR_SPACING_HZ: f32 = 80.0;
/// The color rests on the peaks that stand above a slope of this many times 3 dB an octave from their neighbours. With
/// more it would sink into the gaps between partials; with less it would miss the formants.
const COLOR_SLOPE: i32 = 10;
/// Higher up, the slope loses this ratio of power from one partial to the next.
const COLOR_FALL: f32 = 0.03;
/// How many points the color is smoothed over: for one note, and for many, whose levels say more of the playing than of
/// the instrument.
const COLOR_BLUR: (f32, f32) = (0.35, 1.0);
/// One note with this share of the partials gives the sound its `F`.
const LEADING_SHARE: f32 = 0.8;
/// A larger relative step is a new note.
const NEW_NOTE: f32 = 0.04;
/// How quickly `F` follows a note, or goes to its stand-in.
const PITCH_GLIDE_S: f32 = 0.03;

pub struct EnsembleListener {
    finder: PeakFinder,
    /// The next spectrum, while it is being prepared.
    next: Spectrum,
    tracker: Tracker,
    notes: NoteFinder,
    step_s: f32,
    rate_hz: f32,
    /// Of the last spectrum.
    position: i64,
    heard_hz: f32,
    blur: f32,
}

impl EnsembleListener {
    pub fn new(clock: Clock, framing: Framing, channels: usize) -> Self {
        let finder = PeakFinder::new(clock, framing, channels);
        let step_s = framing.step as f32 * clock.hop_s();
        let tracker = Tracker::new(finder.blank_spectrum().bins.len());
        Self {
            next: finder.blank_spectrum(),
            finder,
            tracker,
            notes: NoteFinder::default(),
            step_s,
            rate_hz: clock.rate_hz,
            position: i64::MIN / 2,
            heard_hz: STAND_IN_HZ,
            blur: COLOR_BLUR.1,
        }
    }

    pub fn blank_spectrum(&self) -> Spectrum {
        self.finder.blank_spectrum()
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        self.position = i64::MIN / 2;
        (self.heard_hz, self.blur) = (STAND_IN_HZ, COLOR_BLUR.1);
    }

    /// Goes on from where another listener is.
    pub fn copy_from(&mut self, other: &Self) {
        self.tracker.copy_from(&other.tracker);
        (self.position, self.heard_hz, self.blur) = (other.position, other.heard_hz, other.blur);
    }

    /// Describes the sound around `position`, and returns its leading note.
    pub fn listen(
        &mut self,
        tape: &Tape,
        position: i64,
        pitch_hz: Option<f32>,
        ensemble: &mut Ensemble,
    ) -> Option<Note> {
        self.transform(tape, position);
        self.cut();
        self.describe(position, pitch_hz, ensemble)
    }

    /// The three steps of [`listen`](Self::listen), which can be taken in different hops.
    pub fn transform(&mut self, tape: &Tape, position: i64) {
        self.finder.transform(tape, position, &mut self.next);
    }

    pub fn cut(&mut self) {
        self.finder.cut(&mut self.next);
    }

    pub fn describe(&mut self, position: i64, pitch_hz: Option<f32>, ensemble: &mut Ensemble) -> Option<Note> {
        let Ensemble { sound, spectrum, .. } = ensemble;
        std::mem::swap(spectrum, &mut self.next);
        let travelled_s = (position - std::mem::replace(&mut self.position, position)) as f32 / self.rate_hz;
        ensemble.is_in_step = (travelled_s - self.step_s).abs() < 1.5 / self.rate_hz;
        self.tracker.follow(spectrum, travelled_s.abs().min(3.0 * self.step_s));
        let note = self.notes.sort(spectrum, pitch_hz);

        let tonal: f32 = spectrum.peaks.iter().map(|peak| peak.tonality * peak.power).sum();
        let leader_hz = note
            .filter(|note| note.share > LEADING_SHARE && tonal > 0.5 * spectrum.power())
            .map(|note| note.frequency_hz);
        let share = self.step_s / (self.step_s + PITCH_GLIDE_S);
        // A new note has its pitch at once, or Tune and MIDI would take the glide for its melody.
        self.heard_hz = leader_hz.filter(|hz| (hz / self.heard_hz - 1.0).abs() > NEW_NOTE).unwrap_or(self.heard_hz);
        self.heard_hz *= (leader_hz.unwrap_or(STAND_IN_HZ) / self.heard_hz).powf(share);
        (ensemble.heard_hz, sound.frequency_hz) = (self.heard_hz, self.heard_hz);
        sound.amplitude = spectrum.power().sqrt();
        (ensemble.level, ensemble.is_one_note) = (sound.amplitude, leader_hz.is_some());
        self.blur = lerp(self.blur, if leader_hz.is_some() { COLOR_BLUR.0 } else { COLOR_BLUR.1 }, share);
        measure_color(spectrum, self.heard_hz, self.blur, &mut sound.color);
        sound.warping.deviations.fill(0.0);
        for peak in
            spectrum.peaks.iter().filter(|peak| leader_hz.is_some() && (1..=MEASURED_RANKS).contains(&peak.rank))
        {
            sound.warping.deviations[peak.rank - 1] = peak.deviation;
        }
        note
    }
}

/// Lays an envelope over the peaks like a cloth over poles.
fn measure_color(spectrum: &Spectrum, fundamental_hz: f32, blur: f32, color: &mut Color) {
    let mut poles = [0.0_f32; MAX_HARMONICS];
    for peak in &spectrum.peaks {
        if let Some(pole) = poles.get_mut(((peak.frequency_hz / COLOR_SPACING_HZ + 0.5) as usize).saturating_sub(1)) {
            *pole = pole.max(peak.steady_amplitude * peak.steady_amplitude);
        }
    }
    let steepest = COLOR_FALL.powf(COLOR_SPACING_HZ / fundamental_hz.max(2.0 * STAND_IN_HZ));
    let fall = |index: usize| ((index + 1) as f32 / (index + 2) as f32).powi(COLOR_SLOPE).min(steepest);
    let mut cover = poles;
    for index in 1..MAX_HARMONICS {
        cover[index] = cover[index].max(cover[index - 1] * fall(index - 1));
    }
    for index in (0..MAX_HARMONICS - 1).rev() {
        cover[index] = cover[index].max(cover[index + 1] * fall(index));
    }

    color.measure(COLOR_SPACING_HZ, cover.into_iter());
    let roots = &mut color.roots;
    let mut last = None;
    for index in (0..MAX_HARMONICS).filter(|&index| poles[index] > TINY && poles[index] >= cover[index]) {
        let (from, height) = last.unwrap_or((0, roots[index]));
        for between in from..index {
            roots[between] = lerp(height, roots[index], (between - from) as f32 / (index - from) as f32);
        }
        last = Some((index, roots[index]));
    }
    smooth(roots, |index| blur * (1.0 + 0.03 * index as f32));
}
