//! Gain, Mix and Bypass, which act from the very sample at which they are set, and the delay that matches the latency.

use super::AutomationTiming;
use crate::dsp::math::{gain_of_db, lerp};
use crate::{Setting, Settings};

/// The length of the ramp to a new level. Shorter clicks, and longer is heard as late on a beat.
const RAMP_S: f32 = 0.005;
/// The length of the fade with which the stages are heard again after they have started afresh.
const FADE_S: f32 = 0.01;
/// No output is louder than this, just under +24 dBFS.
pub const LOUDEST: f32 = 15.8;

pub struct Mixer {
    /// For each sample on its way: the dry sound of both channels, its gain, and the gain of the wet.
    delay: [Vec<f32>; 4],
    at: usize,
    /// Of the dry sound and of the wet.
    target: [f32; 2],
    step: [f32; 2],
    steps_left: u32,
    ramp_samples: u32,
    /// How many more samples pass until the output is at its full level, and until the wet has taken over from the dry.
    muted_samples: usize,
    dry_samples: usize,
    fade_samples: usize,
}

impl Mixer {
    pub fn new(rate_hz: f32, latency_samples: usize) -> Self {
        Self {
            delay: [(); 4].map(|()| vec![0.0; latency_samples]),
            at: 0,
            target: [0.0; 2],
            step: [0.0; 2],
            steps_left: 0,
            ramp_samples: (RAMP_S * rate_hz) as u32,
            muted_samples: 0,
            dry_samples: 0,
            fade_samples: (FADE_S * rate_hz) as usize,
        }
    }

    /// Starts at these settings, without a ramp.
    pub fn start(&mut self, settings: &Settings) {
        (self.target, self.steps_left, self.muted_samples, self.dry_samples) = (Self::gains(settings), 0, 0, 0);
        self.delay
            .iter_mut()
            .zip([0.0, 0.0, self.target[0], self.target[1]])
            .for_each(|(delay, value)| delay.fill(value));
    }

    /// Fades the first input after the start in, for when that is already sounding.
    pub fn fade_in(&mut self) {
        self.muted_samples = self.delay[0].len() + self.fade_samples;
    }

    /// Plays the dry sound in the place of all the wet that is on its way, and then fades back to the wet.
    pub fn pass_dry(&mut self) {
        self.dry_samples = self.delay[0].len() + self.fade_samples;
    }

    pub fn aim(&mut self, settings: &Settings) {
        let (now, target) = (self.now(), Self::gains(settings));
        if target != self.target {
            self.step = [0, 1].map(|at| (target[at] - now[at]) / self.ramp_samples as f32);
            (self.target, self.steps_left) = (target, self.ramp_samples);
        }
    }

    /// Takes samples of input, and turns the processed samples that are due into output.
    pub fn mix(&mut self, input: [&[f32]; 2], mut wet: [&mut [f32]; 2], timing: AutomationTiming) {
        let mut done = 0;
        while done < input[0].len() {
            // During a ramp or a fade, each sample has gains of its own.
            let is_steady = self.steps_left <= 1 && self.muted_samples + self.dry_samples == 0;
            let count = if is_steady { self.delay[0].len() - self.at } else { 1 }.min(input[0].len() - done);
            self.steps_left = self.steps_left.saturating_sub(1);
            let [dry_gain, wet_gain] = self.now();
            let [muted, dry_share] = [&mut self.muted_samples, &mut self.dry_samples].map(|samples| {
                *samples = samples.saturating_sub(1);
                (*samples as f32 / self.fade_samples as f32).min(1.0)
            });
            let [left, right, dry_gains, wet_gains] = self.delay.each_mut().map(|delay| &mut delay[self.at..][..count]);
            if timing == AutomationTiming::Output {
                dry_gains.fill(dry_gain);
                wet_gains.fill(wet_gain);
            }
            if !is_steady {
                dry_gains[0] = (1.0 - muted) * (dry_gains[0] + dry_share * wet_gains[0]);
                wet_gains[0] = (1.0 - muted) * lerp(wet_gains[0], 0.0, dry_share);
            }
            for ((delay, input), wet) in [left, right].into_iter().zip(input).zip(&mut wet) {
                let (gains, samples) = (dry_gains.iter().zip(&*wet_gains), input[done..].iter().zip(&mut wet[done..]));
                for ((dry, (dry_gain, wet_gain)), (input, wet)) in delay.iter_mut().zip(gains).zip(samples) {
                    *wet = (dry_gain * std::mem::replace(dry, *input) + wet_gain * *wet).clamp(-LOUDEST, LOUDEST);
                }
            }
            dry_gains.fill(dry_gain);
            wet_gains.fill(wet_gain);
            (self.at, done) = ((self.at + count) % self.delay[0].len(), done + count);
        }
    }

    #[inline]
    fn now(&self) -> [f32; 2] {
        [0, 1].map(|at| self.target[at] - self.step[at] * self.steps_left as f32)
    }

    fn gains(settings: &Settings) -> [f32; 2] {
        let mix = if settings.is_on(Setting::Bypass) { 0.0 } else { settings.get(Setting::Mix) / 100.0 };
        [1.0 - mix, mix * gain_of_db(settings.get(Setting::Gain))]
    }
}
