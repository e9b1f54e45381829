//! How the two channels relate: in which the pitch is measured, and whether the other holds the same source.
//!
//! `delay` finds how much later it does, with `arrival` for the first moments of a sound.

mod arrival;
mod delay;

use super::pitch::Decimator;
use crate::dsp::math::{TINY, lerp};
use crate::dsp::{Clock, vectorized};
use crate::model::Pitch;
use delay::DelayFinder;

/// The time constant of the channels' powers, and by what ratio the other must be louder for the pitch to go there.
const POWER_S: f32 = 0.08;
const LOUDER: f32 = 3.0;
/// The memory of how well each channel repeats at the pitch. Another singer may pass through a consonant interval for
/// about as long.
const REPEAT_S: f32 = 0.4;
/// How well the other channel must repeat, against the first, to join the lead, and to stay in it.
const JOINING: (f32, f32) = (0.7, 0.5);
/// Two notes that start together are coherent by their common attack. They are two all the same if one channel repeats better
/// than the first of these, and the other worse than the second.
const OTHER_NOTE: (f32, f32) = (0.9, 0.2);

pub struct ChannelRelation {
    hop_s: f32,
    /// How long before the newest sample the lead lies, in decimated samples.
    lookahead_samples: usize,
    delay: DelayFinder,
    /// Whether the channels stand for more than two, which all take the lead alike.
    pub is_mixdown: bool,
    state: State,
}

#[derive(Default)]
struct State {
    powers: [f32; 2],
    reference: usize,
    /// For each channel, the fading sums of its slope's product with itself a period ago, and of that slope's power.
    repeats: [[f32; 2]; 2],
    is_other_apart: bool,
}

impl ChannelRelation {
    pub fn new(clock: Clock, sound: &Decimator, lookahead: usize) -> Self {
        let (delay, state) = (DelayFinder::new(clock, sound), State::default());
        Self { hop_s: clock.hop_s(), lookahead_samples: lookahead * sound.hop_samples, delay, is_mixdown: false, state }
    }

    pub fn reset(&mut self) {
        self.delay.reset();
        self.state = State::default();
    }

    /// The channel in which to measure the pitch: the earlier, or else the clearly louder.
    pub fn reference(&self) -> usize {
        self.state.reference
    }

    /// How many samples later than the other each channel is.
    pub fn delays(&self) -> [usize; 2] {
        self.delay.delays()
    }

    /// Whether a channel holds the source that has the pitch.
    pub fn holds_lead(&self, channel: usize) -> bool {
        channel == self.state.reference || !self.state.is_other_apart || self.is_mixdown
    }

    /// Takes the newest hop of the decimated sound.
    pub fn hear(&mut self, sound: &Decimator, pitch: Option<Pitch>) {
        if !self.is_mixdown {
            self.delay.hear(sound);
        }
        let (state, delays) = (&mut self.state, self.delay.delays());
        for (power, history) in state.powers.iter_mut().zip(&sound.history) {
            let newest: f32 = history[..sound.hop_samples].iter().map(|sample| sample * sample).sum();
            *power = lerp(*power, newest, self.hop_s / POWER_S) + TINY;
        }
        let other = 1 - state.reference;
        if if delays == [0; 2] { state.powers[other] > LOUDER * state.powers[1 - other] } else { delays[other] == 0 } {
            (state.reference, state.repeats) = (other, Default::default());
        }
        let Some(pitch) = pitch else { return };
        let lag = sound.rate_hz / pitch.frequency_hz;
        let start = self.lookahead_samples.saturating_sub(lag as usize / 2 + sound.hop_samples);
        for (sums, history) in state.repeats.iter_mut().zip(&sound.history) {
            let newest = repetition(&history[start..], sound.hop_samples, lag);
            *sums = [0, 1].map(|at| lerp(sums[at], newest[at], self.hop_s / REPEAT_S));
        }
        let [own, other] = [state.reference, 1 - state.reference]
            .map(|at| (state.repeats[at][0] + TINY) / (state.repeats[at][1] + TINY));
        let least = if state.is_other_apart { JOINING.0 } else { JOINING.1 };
        let is_other_note = own > OTHER_NOTE.0 && other < OTHER_NOTE.1;
        state.is_other_apart = other < least * own && (is_other_note || !self.delay.is_one_source());
    }
}

/// Over `count` samples: the product of the slope with itself `lag` samples earlier, and the mean of their powers.
fn repetition(history: &[f32], count: usize, lag: f32) -> [f32; 2] {
    let (now, before) = (&history[..=count], &history[lag as usize..][..count + 2]);
    vectorized(
        #[inline(always)]
        || {
            now.windows(2).zip(before.windows(3)).fold([0.0; 2], |[product, power], (now, before)| {
                let (now, before) = (now[0] - now[1], lerp(before[0] - before[1], before[1] - before[2], lag.fract()));
                [product + now * before, power + 0.5 * (now * now + before * before)]
            })
        },
    )
}
