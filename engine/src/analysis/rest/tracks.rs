//! Links the peaks of successive spectra into tracks, which tell partials from noise and steady the measurements.

use wide::f32x8;

use crate::dsp::math::{greater, lesser, smoothstep};
use crate::dsp::{LANES, lanes_from, vectorized};
use crate::model::Spectrum;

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
const MEMORY: u32 = 32;
/// For a line through so many points: the shares of the newest one's miss that go to its end, and to its slope.
const GAINS: [[f32; 2]; MEMORY as usize + 1] = {
    let (mut gains, mut count) = ([[1.0, 0.0]; MEMORY as usize + 1], 2);
    while count < gains.len() {
        let share = 1.0 / (count * (count + 1)) as f32;
        gains[count] = [(4 * count - 2) as f32 * share, 6.0 * share];
        count += 1;
    }
    gains
};
/// A measurement is off its line by more than so many times what the noise under the peak does to it, or by so many bins.
const OUTLIER: f32 = 5.0;
const OUTLIER_BINS: f32 = 0.2;

/// The end of a least-squares line through the latest measurements. It starts afresh when one falls off the line.
#[derive(Clone, Copy, Default)]
struct Line {
    value: f32,
    slope: f32,
    count: u32,
}

impl Line {
    fn next(self) -> f32 {
        self.value + self.slope
    }

    /// Takes a measurement, which is off the line if its miss, squared and times a `weight`, exceeds the `limit`.
    #[inline(always)]
    fn extend(self, measured: f32, weight: f32, limit: f32) -> Self {
        let miss = measured - self.next();
        let most = if miss * miss * weight > limit { 2 } else { MEMORY };
        let count = (self.count + 1).min(most);
        let [to_value, to_slope] = GAINS[count as usize];
        Self { value: self.next() + to_value * miss, slope: self.slope + to_slope * miss, count }
    }
}

#[derive(Clone, Copy, Default)]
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
    /// The frequency that each is heading for, and infinity beyond the last.
    headings_hz: Vec<f32>,
    /// Where in those the track of each peak is that is no patch.
    places: Vec<u16>,
    last_id: u32,
}

impl Tracker {
    pub fn new(bin_count: usize) -> Self {
        let [tracks, next] = [(); 2].map(|()| Vec::with_capacity(bin_count + 2));
        Self {
            tracks,
            next,
            headings_hz: Vec::with_capacity(bin_count + 3 + LANES),
            places: Vec::with_capacity(bin_count / 2 + 2),
            last_id: 0,
        }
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
            || {
                self.link(spectrum, step_s);
                self.extend(spectrum, step_s);
            },
        );
    }

    /// Gives each peak the track that was heading for it, or a new one.
    #[inline(always)]
    fn link(&mut self, Spectrum { bin_hz, peaks, .. }: &Spectrum, step_s: f32) {
        let room = self.next.capacity() - peaks.len();
        let (mut old, mut spared) = (0, 0);
        self.next.clear();
        self.places.clear();
        self.headings_hz.clear();
        self.headings_hz.extend(self.tracks.iter().map(|track| track.frequency_hz.next()));
        self.headings_hz.extend([f32::INFINITY; LANES + 1]);
        let is_spared = |track: &Track| (track.held_s > HELD_S.0) & (track.lost_s < GRACE_S);
        let next_spared =
            |from: usize| (from..self.tracks.len()).find(|at| is_spared(&self.tracks[*at])).unwrap_or(usize::MAX);
        let (capture_hz, mut spare) = (CAPTURE_BINS * *bin_hz, next_spared(0));
        for peak in peaks.iter().filter(|peak| !peak.is_patch()) {
            let passed = old;
            old += count_passed(&self.headings_hz[old..], peak.frequency_hz, capture_hz);
            // Tracks that this peak has passed by are lost, though one that has held is kept for a while.
            while spare < old {
                if spare >= passed && spared < room {
                    self.next.push(Track { lost_s: self.tracks[spare].lost_s + step_s, ..self.tracks[spare] });
                    spared += 1;
                }
                spare = next_spared(spare + 1);
            }
            self.last_id = self.last_id.wrapping_add(1);
            let (new, is_near) = (
                Track { id: self.last_id, ..Track::default() },
                (self.headings_hz[old] - peak.frequency_hz).abs() <= capture_hz,
            );
            self.places.push(self.next.len() as u16);
            self.next.push(*std::hint::select_unpredictable(is_near, self.tracks.get(old).unwrap_or(&new), &new));
            old += usize::from(is_near);
        }
        std::mem::swap(&mut self.tracks, &mut self.next);
    }

    /// Takes each peak into its track. Short passes let the processor work on several peaks at once.
    #[inline(always)]
    fn extend(&mut self, Spectrum { bin_hz, powers, peaks, .. }: &mut Spectrum, step_s: f32) {
        let (leeway_hz, per_bin) = (STEADY_BINS * *bin_hz * (step_s / STEADY_STEP_S).clamp(0.1, 2.0), bin_hz.powi(-2));
        for peak in &mut *peaks {
            (peak.steady_hz, peak.steady_amplitude) = (peak.frequency_hz, Spectrum::amplitude(powers, peak));
        }
        for (peak, place) in peaks.iter_mut().filter(|peak| !peak.is_patch()).zip(&self.places) {
            let (track, amplitude) = (&mut self.tracks[usize::from(*place)], peak.steady_amplitude);
            let (blur, power) = (OUTLIER * OUTLIER * peak.floor, amplitude * amplitude);
            let wander_hz = (peak.frequency_hz - track.frequency_hz.value).abs();
            let (held_on_s, shaken_s) = (lesser(track.held_s + step_s, 1.0), 0.5 * lesser(track.held_s, 0.3));
            let limit = lesser(blur, OUTLIER_BINS * OUTLIER_BINS * power);
            track.frequency_hz = track.frequency_hz.extend(peak.frequency_hz, power * per_bin, limit);
            track.amplitude = track.amplitude.extend(amplitude, 1.0, blur);
            (track.held_s, track.lost_s) = (if wander_hz < leeway_hz { held_on_s } else { shaken_s }, 0.0);
            (peak.steady_hz, peak.steady_amplitude) = (track.frequency_hz.value, greater(track.amplitude.value, 0.0));
            (peak.track, peak.held_s) = (track.id, track.held_s);
        }
        for peak in peaks {
            peak.tonality = greater(peak.prominence(powers), smoothstep(peak.held_s, HELD_S.0, HELD_S.1));
        }
    }
}

/// How many of the first tracks lie under a peak, and are out of its reach or further from it than the next is.
#[inline(always)]
fn count_passed(headings_hz: &[f32], peak_hz: f32, capture_hz: f32) -> usize {
    let mut count = 0;
    loop {
        let (below, next) =
            (peak_hz - lanes_from(headings_hz, count), (peak_hz - lanes_from(headings_hz, count + 1)).abs());
        let passed = below.simd_gt(next.fast_min(f32x8::splat(capture_hz))).to_bitmask().trailing_ones() as usize;
        count += passed;
        if passed < LANES {
            return count;
        }
    }
}
