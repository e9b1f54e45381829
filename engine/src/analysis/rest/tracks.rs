//! Links the peaks of successive spectra into tracks, which tell partials from noise and steady the measurements.

use crate::dsp::math::{TINY, smoothstep};
use crate::dsp::vectorized;
use crate::model::{Peak, Spectrum};

/// A peak this near to where a track is heading goes on with it.
const CAPTURE_BINS: f32 = 1.5;
/// A track holds its frequency while it stays this near to where it was heading. A peak of noise soon wanders further.
const STEADY_BINS: f32 = 0.25;
/// The step that this holds for. Spectra that lie closer differ less.
const STEADY_STEP_S: f32 = 0.0116;
/// A partial that is lost for no longer than this, in a beat or under an attack, keeps its track.
const GRACE_S: f32 = 0.04;
/// Times for which a track has held, between which its peak comes to count as a partial. Noise holds for about half a window.
const HELD_S: (f32, f32) = (0.07, 0.13);
/// The most spectra that a steady value is fitted to.
const MEMORY: f32 = 32.0;

/// The end of a least-squares line through the latest measurements. It starts afresh when one falls off the line.
#[derive(Clone, Copy)]
struct Line {
    value: f32,
    slope: f32,
    count: f32,
}

impl Line {
    fn new(value: f32) -> Self {
        Self { value, slope: 0.0, count: 1.0 }
    }

    fn next(self) -> f32 {
        self.value + self.slope
    }

    fn extend(self, measured: f32, tolerance: f32) -> Self {
        let miss = measured - self.next();
        let count = if miss.abs() > tolerance { 2.0 } else { (self.count + 1.0).min(MEMORY) };
        let share = miss / (count * (count + 1.0));
        Self { value: self.next() + (4.0 * count - 2.0) * share, slope: self.slope + 6.0 * share, count }
    }
}

#[derive(Clone, Copy)]
struct Track {
    id: u32,
    frequency_hz: Line,
    amplitude: Line,
    held_s: f32,
    lost_s: f32,
}

pub struct Tracker {
    /// From low to high.
    tracks: Vec<Track>,
    next: Vec<Track>,
    last_id: u32,
}

impl Tracker {
    pub fn new(bin_count: usize) -> Self {
        Self { tracks: Vec::with_capacity(bin_count + 2), next: Vec::with_capacity(bin_count + 2), last_id: 0 }
    }

    pub fn reset(&mut self) {
        self.tracks.clear();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.tracks.clear();
        self.tracks.extend_from_slice(&other.tracks);
    }

    /// Gives each peak its steady values and its tonality. The spectrum lies `step_s` from the last.
    pub fn follow(&mut self, spectrum: &mut Spectrum, step_s: f32) {
        vectorized(
            #[inline(always)]
            || self.link(spectrum, step_s),
        );
    }

    #[inline(always)]
    fn link(&mut self, spectrum: &mut Spectrum, step_s: f32) {
        let Spectrum { bin_hz, powers, peaks, .. } = spectrum;
        let room = self.next.capacity() - peaks.len();
        let (mut old, mut spared) = (0, 0);
        self.next.clear();
        for peak in peaks {
            if peak.is_patch() {
                (peak.steady_hz, peak.steady_amplitude) = (peak.frequency_hz, Spectrum::amplitude(powers, peak));
                continue;
            }
            let distance = |track: &Track| (track.frequency_hz.next() - peak.frequency_hz).abs();
            // Tracks that this peak has passed by are lost.
            while let Some(track) = self.tracks.get(old)
                && track.frequency_hz.next() < peak.frequency_hz
                && (distance(track) > CAPTURE_BINS * *bin_hz
                    || self.tracks.get(old + 1).is_some_and(|next| distance(next) < distance(track)))
            {
                if track.held_s > HELD_S.0 && track.lost_s < GRACE_S && spared < room {
                    self.next.push(Track { lost_s: track.lost_s + step_s, ..*track });
                    spared += 1;
                }
                old += 1;
            }
            let track = self.tracks.get(old).filter(|track| distance(track) <= CAPTURE_BINS * *bin_hz);
            old += usize::from(track.is_some());

            self.last_id = self.last_id.wrapping_add(1);
            peak.track = track.map_or(self.last_id, |track| track.id);
            let track = Self::extend(track, peak, powers, *bin_hz, step_s);
            let prominence = smoothstep(powers[peak.bin] / (peak.floor + TINY), Peak::PROMINENT.0, Peak::PROMINENT.1);
            peak.tonality = prominence.max(smoothstep(track.held_s, HELD_S.0, HELD_S.1));
            (peak.steady_hz, peak.steady_amplitude) = (track.frequency_hz.value, track.amplitude.value.max(0.0));
            peak.held_s = track.held_s;
            self.next.push(track);
        }
        std::mem::swap(&mut self.tracks, &mut self.next);
    }

    #[inline(always)]
    fn extend(track: Option<&Track>, peak: &Peak, powers: &[f32], bin_hz: f32, step_s: f32) -> Track {
        let amplitude = Spectrum::amplitude(powers, peak);
        let Some(track) = track else {
            let (frequency_hz, amplitude) = (Line::new(peak.frequency_hz), Line::new(amplitude));
            return Track { id: peak.track, frequency_hz, amplitude, held_s: 0.0, lost_s: 0.0 };
        };
        // Several times what the noise under the peak does to a measurement.
        let blur = 5.0 * peak.floor.sqrt();
        let leeway_hz = STEADY_BINS * bin_hz * (step_s / STEADY_STEP_S).clamp(0.1, 2.0);
        let is_steady = (peak.frequency_hz - track.frequency_hz.value).abs() < leeway_hz;
        Track {
            id: track.id,
            frequency_hz: track.frequency_hz.extend(peak.frequency_hz, (blur / (amplitude + TINY)).min(0.2) * bin_hz),
            amplitude: track.amplitude.extend(amplitude, blur),
            held_s: if is_steady { (track.held_s + step_s).min(1.0) } else { 0.5 * track.held_s.min(0.3) },
            lost_s: 0.0,
        }
    }
}
