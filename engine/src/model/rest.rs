//! The rest: what the lead leaves, as any number of peaks.

use super::{Chord, Color, MAX_HARMONICS, MEASURED_RANKS, Onset, STAND_IN_HZ, SmoothEnvelope, Sound, Spectrum};
use crate::dsp::math::{TINY, greater, lerp, lesser, smooth};
use crate::dsp::{Phasor, WindowShape};

/// The color's points lie this far apart, which takes them to the top of hearing.
const COLOR_SPACING_HZ: f32 = 80.0;
/// The color rests on the peaks that stand above a slope of this many times 3 dB an octave from their neighbours. With
/// more it would sink into the gaps between partials; with less it would miss the formants.
const COLOR_SLOPE: i32 = 10;
/// The ratio of powers by which that slope falls from each point to the next.
const FALLS: [f32; MAX_HARMONICS] = {
    let (mut falls, mut step) = ([1.0; MAX_HARMONICS], 0);
    while step < COLOR_SLOPE as usize * MAX_HARMONICS {
        let index = step % MAX_HARMONICS;
        falls[index] *= (index + 1) as f32 / (index + 2) as f32;
        step += 1;
    }
    falls
};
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
    /// Whether only its bins are, and its peaks are carried on from the last. A window that has hardly moved has the same.
    pub is_carried: bool,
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
            is_carried: false,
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
        (self.chord, self.texture, self.is_carried) = Default::default();
        self.spectrum.bins.fill(Phasor::ZERO);
        (self.is_new, self.is_one_note, self.polyphony, self.onset) = (false, false, 1.0, None);
        (self.sound.frequency_hz, self.pitched_below_hz, self.idle_hops) = (STAND_IN_HZ, f32::INFINITY, 0);
        self.describe();
    }

    /// Takes the peaks of other channels' rest, and all that was decided of them. It keeps its own bins.
    pub fn adopt(&mut self, guide: &Self) {
        (self.is_new, self.is_carried, self.idle_hops) = (guide.is_new, guide.is_carried, guide.idle_hops);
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
        let multiple = (peak.frequency_hz * (1.0 / COLOR_SPACING_HZ) + 0.5) as i32;
        if let Some(top) = tops.get_mut((multiple - 1).max(0) as usize) {
            *top = greater(*top, peak.steady_amplitude * peak.steady_amplitude);
        }
    }
    let steepest = libm::powf(COLOR_FALL, COLOR_SPACING_HZ / fundamental_hz.max(2.0 * STAND_IN_HZ));
    let falls = FALLS.map(|fall| lesser(fall, steepest));
    let mut cover = tops;
    // Both slopes are followed at once, since each step waits for the last.
    let (mut rising, mut falling) = (0.0, 0.0);
    for (up, down) in (0..MAX_HARMONICS).zip((0..MAX_HARMONICS).rev()) {
        (rising, falling) = (greater(rising, tops[up]), greater(falling * falls[down], tops[down]));
        cover[up] = greater(cover[up], rising);
        cover[down] = greater(cover[down], falling);
        rising *= falls[up];
    }

    color.measure(COLOR_SPACING_HZ, cover.into_iter());
    let roots = &mut color.roots;
    // Above the last corner, its slope goes on.
    let (mut corners, mut count) = ([0_u8; MAX_HARMONICS + 1], 0);
    for (index, (top, cover)) in tops.iter().zip(cover).enumerate() {
        corners[count] = index as u8;
        count += usize::from((*top > TINY) & (*top >= cover));
    }
    let (mut from, mut height) = (0, roots[usize::from(corners[0])]);
    for to in corners[..count].iter().map(|corner| usize::from(*corner)) {
        let rise = (roots[to] - height) / ((to - from) as i32 as f32 + TINY);
        roots[from..to].iter_mut().zip(0_i32..).for_each(|(root, step)| *root = height + rise * step as f32);
        (from, height) = (to, roots[to]);
    }
    smooth(roots, |index| blur * (1.0 + 0.03 * index as i32 as f32));
}
