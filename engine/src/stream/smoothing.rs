//! The settings as a frame meets them: in time with it, and smoothed.

use super::AutomationTiming;
use crate::dsp::Clock;
use crate::dsp::math::lerp;
use crate::model::{Cues, Performance};
use crate::parameters::{Kind, Taper};
use crate::{DECLARATIONS, Settings};

/// A knob's time constant. Shorter turns a jump into a click, and longer drags behind the automation.
const SMOOTHING_S: f32 = 0.008;
/// A knob this near its target, in shares of its travel, has arrived.
const ARRIVED: f32 = 1e-5;

pub struct Smoother {
    /// The settings of the last hops, in a ring, and where the oldest lie.
    waiting: Vec<(Settings, Performance)>,
    oldest: usize,
    smoothed: Settings,
    share: f32,
}

impl Smoother {
    pub fn new(clock: Clock, delay_hops: usize) -> Self {
        let share = 1.0 - libm::expf(-clock.hop_s() / SMOOTHING_S);
        Self { waiting: vec![Default::default(); delay_hops + 1], oldest: 0, smoothed: Settings::default(), share }
    }

    /// Starts at these settings, without a glide.
    pub fn start(&mut self, settings: &Settings) {
        self.waiting.fill((*settings, Performance::default()));
        self.smoothed = *settings;
    }

    /// Takes the settings and cues of the newest hop, and gives those of the frame. A cue to retrigger is not delayed:
    /// the playhead needs the notice, to be there when the beat falls.
    pub fn advance(
        &mut self,
        settings: &Settings,
        performance: Performance,
        timing: AutomationTiming,
    ) -> (&Settings, Performance) {
        self.waiting[self.oldest] = (*settings, performance);
        self.oldest = (self.oldest + 1) % self.waiting.len();
        let (delayed, due) = &self.waiting[self.oldest];
        // Settings that are meant for the output are late for the frame already.
        let targets = if timing == AutomationTiming::Output { settings } else { delayed };
        for parameter in DECLARATIONS.iter().take(if self.smoothed == *targets { 0 } else { usize::MAX }) {
            let (now, target) = (self.smoothed.get(parameter.setting), targets.get(parameter.setting));
            if now == target {
                continue;
            }
            let (from, to) = (parameter.normalize(now), parameter.normalize(target));
            let value = match parameter.kind {
                _ if (to - from).abs() < ARRIVED => target,
                _ if parameter.is_stepped() => target,
                Kind::Number { taper: Taper::Linear, .. } => lerp(now, target, self.share),
                _ => parameter.denormalize(lerp(from, to, self.share)),
            };
            self.smoothed.set(parameter.setting, value);
        }
        let Cues { beat, bar, note, .. } = performance.cues;
        (&self.smoothed, Performance { cues: Cues { beat, bar, note, ..due.cues }, ..*due })
    }
}
