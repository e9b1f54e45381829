//! What the network is told of each candidate for the pitch, and of the sound as a whole. All of it comes from the input, and
//! none of it depends on the input's level or its sample rate. A change here needs `cargo xtask train`.

use super::spectra::{Spectra, level_of};
use crate::analysis::pitch::{Candidate, MOST_CANDIDATES, PitchTracker};
use crate::dsp::math::{TINY, lerp, rough_log2};
use crate::dsp::{Block, Clock, dot, sum, vectorized};

pub const OF_CANDIDATE: usize = 64;
pub const OF_SOUND: usize = 3 * BANDS + 4;
/// The features are taken every so many hops, about 12 ms.
pub const STEP_HOPS: usize = 4;

const BANDS: usize = 12;
const EDGES_HZ: [f32; BANDS + 1] =
    [20.0, 110.0, 200.0, 300.0, 420.0, 560.0, 740.0, 980.0, 1300.0, 1700.0, 2200.0, 2900.0, 3800.0];
/// The tops of the bands in which a candidate's harmonics are compared with what lies between them.
const COMB_TOPS_HZ: [f32; 4] = [500.0, 1000.0, 2000.0, 3700.0];
/// Higher harmonics are not compared: the pitch is too rough to say where they lie.
const MOST_RANKS: usize = 24;
/// What is left of the recent peak after a step: it falls by 6 dB a second.
const PEAK_FALL: f32 = 0.984;
/// What a step weighs in the correlation's recent mean, which so remembers a tenth of a second.
const RECENT_SHARE: f32 = 0.12;

pub struct Features {
    pub candidates: [[f32; OF_CANDIDATE]; MOST_CANDIDATES],
    pub sound: [f32; OF_SOUND],
    /// The candidates' pitches, as base-2 logarithms.
    pub octaves: Vec<f32>,
    earlier_octaves: Vec<f32>,
    spectra: Spectra,
    recent_correlation: Vec<f32>,
    /// How long before the newest sample the correlation is taken, in units of the short window.
    correlation_age: f32,
    peak: f32,
    /// The mean power of the whole input, and of its decimated part, added over this step's hops.
    powers: [f32; 2],
    hops: usize,
}

impl Features {
    pub fn new(clock: Clock, tracker: &PitchTracker) -> Self {
        Self {
            candidates: [[0.0; OF_CANDIDATE]; MOST_CANDIDATES],
            sound: [0.0; OF_SOUND],
            octaves: Vec::with_capacity(MOST_CANDIDATES),
            earlier_octaves: Vec::with_capacity(MOST_CANDIDATES),
            spectra: Spectra::new(tracker.decimated().rate_hz),
            recent_correlation: vec![0.0; tracker.correlation().len()],
            correlation_age: tracker.lookahead as f32 * clock.hop_s() / 0.032,
            peak: TINY,
            powers: [TINY; 2],
            hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.spectra.reset();
        self.octaves.clear();
        self.recent_correlation.fill(0.0);
        (self.peak, self.powers, self.hops) = (TINY, [TINY; 2], 0);
    }

    /// Takes a hop in which the tracker has just found a channel's candidates, and says whether the features are new.
    pub fn hear(&mut self, hop: &Block, channel: usize, tracker: &PitchTracker) -> bool {
        let decimated = tracker.decimated();
        let history = &decimated.history[channel];
        for (power, samples) in self.powers.iter_mut().zip([&hop[channel], &history[..decimated.hop_samples]]) {
            *power += dot(samples, samples) / samples.len() as f32;
        }
        self.hops += 1;
        if self.hops < STEP_HOPS {
            return false;
        }
        self.spectra.hear(history);
        std::mem::swap(&mut self.octaves, &mut self.earlier_octaves);
        self.octaves.clear();
        self.octaves.extend(tracker.candidates().iter().map(|candidate| candidate.octave));
        vectorized(
            #[inline(always)]
            || self.describe(tracker),
        );
        (self.powers, self.hops) = ([TINY; 2], 0);
        true
    }

    #[inline(always)]
    fn describe(&mut self, tracker: &PitchTracker) {
        let least_cost = tracker.candidates().iter().fold(f32::MAX, |least, candidate| candidate.cost.min(least));
        for (index, candidate) in tracker.candidates().iter().enumerate() {
            let mut features = [0.0; OF_CANDIDATE];
            let (pattern, rest) = features.split_at_mut(42);
            self.describe_pattern(candidate.frequency_hz, pattern);
            rest[..8].copy_from_slice(self.comb(candidate.frequency_hz).as_flattened());
            rest[8..].copy_from_slice(&self.repetition(candidate, tracker.correlation(), least_cost));
            self.candidates[index] = features;
        }
        let recent = self.recent_correlation.iter_mut().zip(tracker.correlation());
        recent.for_each(|(recent, now)| *recent = lerp(*recent, *now, RECENT_SHARE));
        self.describe_sound();
    }

    /// The levels on a pitch's first harmonics and halfway to each: now, in both windows, and as they were.
    #[inline(always)]
    fn describe_pattern(&self, pitch_hz: f32, features: &mut [f32]) {
        let Self { spectra, .. } = self;
        let bins: [usize; 20] = std::array::from_fn(|half| self.bin(0.5 * (half + 1) as f32 * pitch_hz));
        let at = |levels: &[f32], bin: usize| levels.get(bin).copied().unwrap_or(-1.0);
        let (long, rest) = features.split_at_mut(bins.len());
        let (short, changes) = rest.split_at_mut(12);
        long.iter_mut().zip(bins).for_each(|(feature, bin)| *feature = at(&spectra.long().levels, bin));
        short.iter_mut().zip(bins).for_each(|(feature, bin)| *feature = at(&spectra.short.levels, bin));
        for (pair, bin) in changes.chunks_exact_mut(2).zip(bins[1..].iter().step_by(2)) {
            let now = at(&spectra.long().levels, *bin);
            (pair[0], pair[1]) = (2.0 * (now - at(&spectra.earlier().levels, *bin)), now - at(&spectra.usual, *bin));
        }
    }

    /// For each band: by how much the harmonics stand over what lies between them, and their share of the band's power.
    #[inline(always)]
    fn comb(&self, pitch_hz: f32) -> [[f32; 2]; COMB_TOPS_HZ.len()] {
        let (long, mut rank) = (self.spectra.long(), 1);
        COMB_TOPS_HZ.map(|top_hz| {
            let (first, mut contrast, mut power) = (rank, 0.0, 0.0);
            while rank as f32 * pitch_hz < top_hz && rank <= MOST_RANKS {
                let [on, between] = [rank as f32, rank as f32 - 0.5].map(|rank| self.bin(rank * pitch_hz));
                (contrast, power) = (contrast + long.levels[on] - long.levels[between], power + long.powers[on]);
                rank += 1;
            }
            [2.0 * contrast / (rank - first).max(1) as f32, (power / long.total).sqrt()]
        })
    }

    /// What the correlation says of a candidate, of its multiples and its parts, and of its past.
    #[inline(always)]
    fn repetition(&self, candidate: &Candidate, correlation: &[f32], least_cost: f32) -> [f32; 14] {
        let at =
            |values: &[f32], times: f32| values.get((times * candidate.lag + 0.5) as usize).copied().unwrap_or(0.0);
        let steps = self.earlier_octaves.iter().map(|earlier| candidate.octave - earlier);
        let step = steps.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0);
        [
            candidate.height,
            level_of(1.0 - candidate.height),
            candidate.doubt.min(2.0).sqrt(),
            candidate.clarity,
            (4.0 * (candidate.cost - least_cost)).min(2.0),
            0.5 * (candidate.octave - 8.0),
            at(correlation, 1.0 / 3.0),
            at(correlation, 0.5),
            at(correlation, 2.0),
            at(correlation, 3.0),
            at(&self.recent_correlation, 1.0),
            (30.0 * step).clamp(-2.0, 2.0),
            (30.0 * step.abs()).min(4.0).sqrt(),
            self.correlation_age,
        ]
    }

    /// For each band: its level against the recent peak, how far from flat it is, and how like the earlier spectrum.
    #[inline(always)]
    fn describe_sound(&mut self) {
        let (long, earlier) = (self.spectra.long(), self.spectra.earlier());
        self.peak = long.total.max(PEAK_FALL * self.peak);
        let edges = EDGES_HZ.map(|hz| self.bin(hz).min(long.powers.len()));
        for (features, edges) in self.sound.chunks_exact_mut(3).zip(edges.windows(2)) {
            let (bins, count) = (edges[0]..edges[1], (edges[1] - edges[0]) as f32);
            let (power, mean_level) = (sum(&long.powers[bins.clone()]), sum(&long.levels[bins.clone()]) / count);
            let (now, before) = (&long.levels[bins.clone()], &earlier.levels[bins]);
            let change = (dot(now, now) + dot(before, before) - 2.0 * dot(now, before)).max(0.0) / count;
            let peakiness = level_of(power / (count * long.total)) - mean_level;
            features.copy_from_slice(&[level_of(power / self.peak), 2.0 * peakiness, 3.0 * change.sqrt()]);
        }
        let rise = |now: f32, before: f32| (0.3 * (rough_log2(now) - rough_log2(before))).clamp(-2.0, 2.0);
        self.sound[3 * BANDS..].copy_from_slice(&[
            2.0 * level_of(long.total / self.peak) - 1.0,
            rise(0.5 * self.spectra.short.total, long.total),
            rise(long.total, earlier.total),
            rise(self.powers[1], self.powers[0]),
        ]);
    }

    #[inline(always)]
    fn bin(&self, hz: f32) -> usize {
        (hz / self.spectra.bin_hz + 0.5) as i32 as usize
    }
}
