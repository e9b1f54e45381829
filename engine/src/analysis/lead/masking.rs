//! Psychoacoustic pruning, after chapter 4 of Marchand's thesis: a harmonic that is masked, or below the threshold of
//! hearing, fades out of the bank. It is not subtracted either, so it stays in the residual and nothing is lost.

use crate::dsp::math::{TINY, rough_log2};
use crate::model::{AUDIBILITY_STEPS, Harmonics, MAX_HARMONICS};

/// The sound is taken to be played at this level, whatever its own: a quiet track may be turned up later.
const PLAYBACK_DB: f32 = 85.0;
/// How far under a partial its mask begins. The thesis has 10 dB; the rest is for the masker's moving when transposed.
const MASK_DEPTH_DB: f32 = 28.0;
/// How fast a mask falls, for each Bark downwards and upwards.
const MASK_SLOPES_DB: (f32, f32) = (27.0, 15.0);
/// A dropped harmonic returns only once it is this far above the mask.
const HYSTERESIS_DB: f32 = 3.0;
/// The verdicts are renewed every so many hops.
const VERDICT_HOPS: u8 = 4;
const TABLE_STEP_HZ: f32 = 50.0;
const TABLE_POINTS: usize = 340;

pub struct Masking {
    /// At even steps of frequency: its place in Barks, and the threshold of hearing.
    table: Vec<(f32, f32)>,
    is_heard: [bool; MAX_HARMONICS],
    /// Each harmonic's audibility, in steps.
    gains: [u8; MAX_HARMONICS],
    wait: u8,
}

impl Default for Masking {
    fn default() -> Self {
        let point = |index: usize| {
            let khz = (index as f32 + 0.5) * TABLE_STEP_HZ / 1000.0;
            let bark = 13.0 * libm::atanf(0.76 * khz) + 3.5 * libm::atanf((khz / 7.5).powi(2));
            (bark, 3.64 * libm::powf(khz, -0.8) - 6.5 * libm::expf(-0.6 * (khz - 3.3).powi(2)) + 1e-3 * khz.powi(4))
        };
        Self {
            table: (0..TABLE_POINTS).map(point).collect(),
            is_heard: [true; MAX_HARMONICS],
            gains: [AUDIBILITY_STEPS; MAX_HARMONICS],
            wait: 0,
        }
    }
}

impl Masking {
    /// Sets the harmonics' audibility. Without `prunes` they all come back.
    pub fn apply(&mut self, harmonics: &mut Harmonics, prunes: bool) {
        self.prune(harmonics, prunes, MAX_HARMONICS);
    }

    /// The same, and those above `rank_count` fade out in any case.
    pub(crate) fn prune(&mut self, harmonics: &mut Harmonics, prunes: bool, rank_count: usize) {
        if !harmonics.is_pitched() {
            return;
        }
        if !harmonics.continues {
            (self.is_heard, self.gains, self.wait) = ([true; MAX_HARMONICS], [AUDIBILITY_STEPS; MAX_HARMONICS], 0);
        }
        if !prunes {
            self.is_heard.fill(true);
        } else if self.wait == 0 {
            self.compare_with_masks(harmonics);
        }
        self.wait = (self.wait + 1) % VERDICT_HOPS;
        let count = harmonics.shape.len();
        self.is_heard[rank_count.min(MAX_HARMONICS)..].fill(false);
        for (gain, is_heard) in self.gains[..count].iter_mut().zip(self.is_heard) {
            *gain = if is_heard { (*gain + 1).min(AUDIBILITY_STEPS) } else { gain.saturating_sub(1) };
        }
        harmonics.audibility.clear();
        harmonics
            .audibility
            .extend(self.gains[..count].iter().map(|gain| f32::from(*gain) / f32::from(AUDIBILITY_STEPS)));
    }

    fn compare_with_masks(&mut self, harmonics: &Harmonics) {
        let (count, db) = (harmonics.shape.len(), |power: f32| 3.0103 * rough_log2(power + TINY));
        let offset = PLAYBACK_DB - db(harmonics.shape.iter().map(|phasor| phasor.power()).sum());
        let place = |index: usize| {
            self.table[(((index + 1) as f32 * harmonics.frequency_hz / TABLE_STEP_HZ) as usize).min(TABLE_POINTS - 1)]
        };
        let (mut levels, mut masks) = ([0.0; MAX_HARMONICS], [0.0; MAX_HARMONICS]);
        // On a scale tilted by its slope, a mask is level, so the highest so far is a running maximum.
        let mut highest = f32::MIN;
        for index in 0..count {
            let (bark, threshold_db) = place(index);
            levels[index] = db(harmonics.shape[index].power()) + offset;
            masks[index] = threshold_db.max(highest - MASK_SLOPES_DB.1 * bark);
            highest = highest.max(levels[index] - MASK_DEPTH_DB + MASK_SLOPES_DB.1 * bark);
        }
        highest = f32::MIN;
        for index in (0..count).rev() {
            let tilt = MASK_SLOPES_DB.0 * place(index).0;
            let margin = levels[index] - masks[index].max(highest + tilt);
            highest = highest.max(levels[index] - MASK_DEPTH_DB - tilt);
            self.is_heard[index] = margin > if self.is_heard[index] { 0.0 } else { HYSTERESIS_DB };
        }
    }
}
