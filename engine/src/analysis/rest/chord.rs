//! Follows the notes of the rest from one spectrum to the next, and reads each as a melody. They count only while
//! together they explain the sound.

use crate::analysis::melody::MelodyReader;
use crate::dsp::math::{TINY, greater, lerp};
use crate::model::{Chord, ChordNote, MOST_NOTES, Peak, Series, Spectrum, key_of_hz};

/// A note goes on with the nearest one within so many semitones, and outlasts its first partial for this long.
const SAME_NOTE: f32 = 1.2;
const GRACE_S: f32 = 0.05;
/// The partials that give a note's pitch: the lowest, which a vibrato does not smear. One that has another note's within
/// so many bins is pulled by it, and counts that much less.
const MEASURED_RANKS: f32 = 4.0;
const CROWDED: (f32, f32) = (3.0, 1e-3);
/// The peaks that must be explained have this share of the strongest one's power. Above this frequency, where some note
/// has a partial near everything, only those with that share do.
const FAINTEST: f32 = 3e-4;
const TREBLE: (f32, f32) = (2500.0, 0.1);
/// The share of their amplitude that the notes must explain to be told apart, and to stay so. It is taken over
/// two time constants: a band has moments in which a few notes stand out, and only the longer one knows it for a band.
const EXPLAINED: (f32, f32) = (0.88, 0.75);
const MEMORIES_S: [f32; 2] = [0.12, 1.5];

/// A note's partial lies within so many bins, plus this share of its frequency, from its place.
const EXACT: (f32, f32) = (0.3, 0.005);
/// Partials that lie closer than so many bins, or so many times that tolerance, fit whatever there is.
const RESOLVED: (f32, f32) = (5.0, 4.0);
/// So do the partials of more notes than a seventh chord has, not counting their octaves.
const MOST_TOLD_APART: usize = 4;

struct Voice {
    series: Option<Series>,
    hidden_s: f32,
    melody: MelodyReader,
}

pub struct ChordFollower {
    voices: [Voice; MOST_NOTES],
    step_s: f32,
    window_s: f32,
    /// The fading sums of the amplitude that is explained, and of all.
    sums: [[f32; 2]; 2],
    is_clear: bool,
}

impl ChordFollower {
    pub fn new(step_s: f32, window_s: f32) -> Self {
        let voices = std::array::from_fn(|_| Voice { series: None, hidden_s: 0.0, melody: MelodyReader::new(step_s) });
        Self { voices, step_s, window_s, sums: [[0.0; 2]; 2], is_clear: false }
    }

    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.series = None);
        (self.sums, self.is_clear) = ([[0.0; 2]; 2], false);
    }

    /// Takes the series that were found in the next spectrum. `is_whole` says that one of them stands for all its peaks.
    pub fn follow(&mut self, found: &[Series], spectrum: &Spectrum, is_whole: bool) -> Chord {
        self.match_voices(found, spectrum);
        self.judge(spectrum, is_whole);
        let (step_s, window_s, is_clear) = (self.step_s, self.window_s, self.is_clear);
        Chord(self.voices.each_mut().map(|voice| {
            let Some(series) = voice.series.filter(|_| is_clear) else {
                voice.melody.reset();
                return None;
            };
            let key = Some(key_of_hz(series.frequency_hz));
            voice.melody.hear(key);
            let mut melody = voice.melody.read(key, 0.0, step_s)?;
            // A Hann window shows this much less of a vibrato than there is.
            melody.vibrato /= 1.0 - 0.65 * (melody.rate_hz * window_s).powi(2);
            Some(ChordNote { series, melody })
        }))
    }

    fn match_voices(&mut self, found: &[Series], spectrum: &Spectrum) {
        self.voices.iter_mut().for_each(|voice| voice.hidden_s += self.step_s);
        let resolved = found.iter().filter(|series| series.frequency_hz > RESOLVED.0 * spectrum.bin_hz);
        for series in resolved.map(|series| measure(series, found, spectrum)) {
            let distance = |voice: &Voice| match voice.series {
                Some(_) if voice.hidden_s == 0.0 => f32::INFINITY,
                Some(last) => (key_of_hz(last.frequency_hz) - key_of_hz(series.frequency_hz)).abs(),
                None => SAME_NOTE,
            };
            let nearest = self.voices.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            if let Some(voice) = nearest.filter(|voice| distance(voice) <= SAME_NOTE) {
                (voice.series, voice.hidden_s) = (Some(series), 0.0);
            }
        }
        // In a close chord, the other notes' partials often hide too many of a note's for its series to be found.
        let is_kept = self.voices.each_ref().map(|voice| {
            voice.series.is_some_and(|series| {
                let near_hz = near_hz(series.frequency_hz, spectrum);
                let is_first =
                    |peak: &Peak| (peak.frequency_hz - series.frequency_hz).abs() < near_hz && peak.is_partial();
                voice.hidden_s < GRACE_S
                    || (!self.is_overtone(&series, spectrum) && spectrum.peaks.iter().any(is_first))
            })
        });
        self.voices
            .iter_mut()
            .zip(is_kept)
            .for_each(|(voice, is_kept)| voice.series = voice.series.filter(|_| is_kept));
    }

    /// Whether a note's first partial is a higher one of another's.
    fn is_overtone(&self, series: &Series, spectrum: &Spectrum) -> bool {
        let mut places = self.voices.iter().filter_map(|voice| Some(voice.series?.nearest(series.frequency_hz)));
        places.any(|(rank, off_hz)| rank > 1.0 && off_hz.abs() < near_hz(series.frequency_hz, spectrum))
    }

    fn judge(&mut self, spectrum: &Spectrum, is_whole: bool) {
        let top = spectrum.peaks.iter().fold(TINY, |top, peak| greater(peak.power, top));
        let is_loud = |peak: &&Peak| peak.power > top * if peak.frequency_hz < TREBLE.0 { FAINTEST } else { TREBLE.1 };
        let is_explained = |peak: &Peak| {
            let near_hz = near_hz(peak.frequency_hz, spectrum);
            let mut notes = self
                .voices
                .iter()
                .filter_map(|voice| voice.series)
                .filter(|series| series.frequency_hz > RESOLVED.1 * near_hz);
            (is_whole && peak.is_partial()) || notes.any(|series| series.nearest(peak.frequency_hz).1.abs() < near_hz)
        };
        let are_few = self
            .voices
            .iter()
            .filter_map(|voice| voice.series)
            .filter(|series| !self.is_overtone(series, spectrum))
            .count()
            <= MOST_TOLD_APART;
        let (mut sums, mut tonal, mut power) = ([TINY; 2], 0.0, TINY);
        for peak in spectrum.peaks.iter().filter(is_loud) {
            let amplitude = peak.power.sqrt();
            sums = [sums[0] + f32::from(are_few && is_explained(peak)) * amplitude, sums[1] + amplitude];
            (tonal, power) = (tonal + peak.tonality * peak.power, power + peak.power);
        }
        // An attack is no partial, and says nothing against the notes that follow it.
        let tonal = tonal / power;
        for (faded, memory_s) in self.sums.iter_mut().zip(MEMORIES_S) {
            *faded = [0, 1].map(|at| lerp(faded[at], tonal * tonal * sums[at], self.step_s / memory_s) + TINY);
        }
        let [now, lately] = self.sums.map(|[explained, all]| explained / all);
        self.is_clear = if self.is_clear { now > EXPLAINED.1 } else { now.min(lately) > EXPLAINED.0 };
    }
}

fn near_hz(hz: f32, spectrum: &Spectrum) -> f32 {
    EXACT.0 * spectrum.bin_hz + EXACT.1 * hz
}

/// A note's pitch and level in this spectrum alone.
fn measure(series: &Series, found: &[Series], spectrum: &Spectrum) -> Series {
    let (mut miss, mut weights, mut power) = (0.0, TINY, TINY);
    let top_hz = (MEASURED_RANKS + 0.5) * series.frequency_hz;
    for peak in spectrum.peaks.iter().take_while(|peak| peak.frequency_hz < top_hz) {
        let (rank, off_hz) = series.nearest(peak.frequency_hz);
        if series.is_near(peak.frequency_hz) {
            let near =
                found.iter().filter(|other| other.nearest(peak.frequency_hz).1.abs() < CROWDED.0 * spectrum.bin_hz);
            let weight = peak.power * if near.count() > 1 { CROWDED.1 } else { 1.0 };
            (miss, weights, power) = (miss + weight * rank * off_hz, weights + weight * rank * rank, power + weight);
        }
    }
    Series { frequency_hz: series.frequency_hz + miss / weights, db: 10.0 * libm::log10f(power), ..*series }
}
