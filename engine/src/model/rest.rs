//! The rest: what the lead leaves, as any number of peaks.

use super::{Chord, Color, MAX_HARMONICS, MEASURED_RANKS, Onset, STAND_IN_HZ, SmoothEnvelope, Sound, Spectrum};
use crate::dsp::math::{TINY, lerp, smooth};
use crate::dsp::{Phasor, WindowShape};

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

/// What kind of sound the rest has lately been.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Texture {
    /// From 0, where the partials move as a voice's do, to 1, where they hold their frequencies as those of strings do.
    pub steadiness: f32,
    /// Whether it has more partials than can be told apart, as a band has, or much noise.
    pub is_dense: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rest {
    /// `F` is the leading note's, and glides to [`STAND_IN_HZ`] when there are several notes or none.
    pub sound: Sound,
    pub is_one_note: bool,
    /// From 0 to 1, how long it has been several notes or none.
    pub polyphony: f32,
    pub texture: Texture,
    /// What stays of its color when it is transposed.
    pub envelope: SmoothEnvelope,
    pub chord: Chord,
    pub spectrum: Spectrum,
    /// Whether the spectrum is this frame's. The long window moves on only every few hops.
    pub is_new: bool,
    pub window: WindowShape,
    /// The bins of one step earlier, from which the vocoder goes on when it has not just played them.
    pub prelude: Vec<Phasor>,
    /// Whether the window is played backwards.
    pub is_reversed: bool,
    /// Whether some of its bins were read at other instants, for their own vibrato.
    pub has_heads: bool,
    /// The latest attack within the window.
    pub onset: Option<Onset>,
    /// Below this frequency every peak counts as pitched, and above it only the partials do.
    pub pitched_below_hz: f32,
    /// How many hops ago the residual last had anything pitched in it. A dry voice's has not, and needs no vocoder.
    pub idle_hops: usize,
}

impl Rest {
    pub fn new(spectrum: Spectrum) -> Self {
        Self {
            sound: Sound::default(),
            is_one_note: false,
            polyphony: 1.0,
            texture: Texture::default(),
            envelope: SmoothEnvelope::default(),
            chord: Chord::default(),
            prelude: spectrum.bins.clone(),
            spectrum,
            is_new: false,
            window: WindowShape::Usual,
            is_reversed: false,
            has_heads: false,
            onset: None,
            pitched_below_hz: f32::INFINITY,
            idle_hops: 0,
        }
    }

    pub fn clear(&mut self) {
        self.spectrum.peaks.clear();
        (self.chord, self.texture) = Default::default();
        self.spectrum.bins.fill(Phasor::ZERO);
        (self.is_new, self.is_one_note, self.polyphony, self.onset) = (false, false, 1.0, None);
        (self.sound.frequency_hz, self.pitched_below_hz, self.idle_hops) = (STAND_IN_HZ, f32::INFINITY, 0);
        self.describe();
    }

    /// Takes the peaks of other channels' rest, and all that was decided of them. It keeps its own bins.
    pub fn adopt(&mut self, guide: &Self) {
        (self.is_new, self.idle_hops) = (guide.is_new, guide.idle_hops);
        if !guide.is_new {
            return;
        }
        let mut own = std::mem::replace(self, guide.clone());
        std::mem::swap(&mut self.spectrum.bins, &mut own.spectrum.bins);
        self.prelude = own.prelude;
    }

    /// Reads A, C and W from the peaks.
    pub fn describe(&mut self) {
        let Self { sound, spectrum, is_one_note, polyphony, texture, envelope, .. } = self;
        sound.amplitude = spectrum.power().sqrt();
        measure_color(spectrum, sound.frequency_hz, lerp(COLOR_BLUR.0, COLOR_BLUR.1, *polyphony), &mut sound.color);
        envelope.measure(&sound.color.roots, COLOR_SPACING_HZ, texture.steadiness);
        sound.warping.deviations.fill(0.0);
        for peak in spectrum.peaks.iter().filter(|peak| *is_one_note && (1..=MEASURED_RANKS).contains(&peak.rank)) {
            sound.warping.deviations[peak.rank - 1] = peak.deviation;
        }
    }
}

/// An upper envelope: straight lines between the peaks that no neighbour's slope covers.
fn measure_color(spectrum: &Spectrum, fundamental_hz: f32, blur: f32, color: &mut Color) {
    // The slopes end on a floor, or they would reach the slow denormal numbers.
    let mut tops = [TINY; MAX_HARMONICS];
    for peak in &spectrum.peaks {
        if let Some(top) = tops.get_mut(((peak.frequency_hz / COLOR_SPACING_HZ + 0.5) as usize).saturating_sub(1)) {
            *top = top.max(peak.steady_amplitude * peak.steady_amplitude);
        }
    }
    let steepest = libm::powf(COLOR_FALL, COLOR_SPACING_HZ / fundamental_hz.max(2.0 * STAND_IN_HZ));
    let falls: [f32; MAX_HARMONICS] = std::array::from_fn(|index| {
        ((index as i32 + 1) as f32 / (index as i32 + 2) as f32).powi(COLOR_SLOPE).min(steepest)
    });
    let mut cover = tops;
    // Both slopes are followed at once, since each step waits for the last.
    let (mut rising, mut falling) = (0.0, 0.0);
    let higher = |a: f32, b: f32| if a > b { a } else { b };
    for (up, down) in (0..MAX_HARMONICS).zip((0..MAX_HARMONICS).rev()) {
        (rising, falling) = (higher(rising, tops[up]), higher(falling * falls[down], tops[down]));
        cover[up] = higher(cover[up], rising);
        cover[down] = higher(cover[down], falling);
        rising *= falls[up];
    }

    color.measure(COLOR_SPACING_HZ, cover.into_iter());
    let roots = &mut color.roots;
    let mut last = None;
    for index in (0..MAX_HARMONICS).filter(|&index| tops[index] > TINY && tops[index] >= cover[index]) {
        let (from, height) = last.unwrap_or((0, roots[index]));
        for between in from..index {
            roots[between] = lerp(height, roots[index], (between - from) as f32 / (index - from) as f32);
        }
        last = Some((index, roots[index]));
    }
    smooth(roots, |index| blur * (1.0 + 0.03 * index as f32));
}
