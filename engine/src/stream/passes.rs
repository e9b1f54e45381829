//! When a pass over the song may start the stages afresh.
//!
//! Where the hops fall, and the phases and random numbers that the stages carry, depend on all that has been played. So the engine
//! restarts where the transport starts or jumps, and every pass from one place gives the same bits. It does so only in silence,
//! since a restart loses whatever is on its way through the latency.
//!
//! A host may roll in ahead of the place that the user has chosen, by a time that depends on its other tracks and its buffers, and
//! that need not be the same in a bounce. So the engine restarts once more at the pass's first sound. A pass from the song's very
//! first sample has had no such pre-roll, and counts from there, as a file does in the command.

use crate::dsp::math::sanitize;

/// The input is silent only at zero, since a faint track may be turned up later. The stages' own tails never quite get there, and
/// count as over at -100 dBFS.
const SILENT_INPUT: f32 = 0.0;
const SILENT_OUTPUT: f32 = 1e-5;

/// How a pass has begun.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    Start,
    Jump,
    FirstSound,
}

pub struct Passes {
    /// Whether this pass has yet to bring its first sound.
    pub awaits_sound: bool,
    /// For how many more samples the output lies before the stages' start. What they play there belongs to no input.
    pub muted_samples: usize,
    /// For how many samples each has been silent.
    silent_input: usize,
    silent_output: usize,
    /// Each channel's last sample of output.
    last: [f32; 2],
    /// The samples at which a restart cut the output. They fade to zero, so that the cut makes no click.
    cut: [f32; 2],
    fade_samples: usize,
    fade_left: usize,
}

impl Passes {
    pub fn new(fade_samples: usize) -> Self {
        let (silent_input, silent_output) = (usize::MAX, usize::MAX);
        Self {
            awaits_sound: false,
            muted_samples: 0,
            silent_input,
            silent_output,
            last: [0.0; 2],
            cut: [0.0; 2],
            fade_samples,
            fade_left: 0,
        }
    }

    /// Whether to restart now. What is left of an earlier pass is cut at a start, but not at a jump, as in a loop. A sound that
    /// `is_sustained`, as a frozen one is, is never cut.
    pub fn restarts(&mut self, arrival: Arrival, latency_samples: usize, is_sustained: bool) -> bool {
        let is_quiet = self.silent_output >= latency_samples;
        let restarts =
            self.silent_input >= latency_samples && (is_quiet || (arrival == Arrival::Start && !is_sustained));
        if restarts && !is_quiet {
            (self.cut, self.fade_left, self.silent_output) = (self.last, self.fade_samples, usize::MAX);
        }
        restarts
    }

    /// The sample of a block at which the awaited sound begins, on any of these channels.
    pub fn find_first_sound<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) -> Option<usize> {
        let starts = channels.take_while(|_| self.awaits_sound);
        let first = starts.filter_map(|channel| channel.iter().position(|sample| sanitize(*sample) != 0.0)).min();
        self.awaits_sound &= first.is_none();
        first
    }

    /// Hears the next samples, and adds the fade of a cut to the output.
    pub fn follow(&mut self, input: [&[f32]; 2], mut output: [&mut [f32]; 2]) {
        let muted = self.muted_samples.min(input[0].len());
        output.iter_mut().for_each(|channel| channel[..muted].fill(0.0));
        self.muted_samples -= muted;
        self.silent_input = silence_after(input, SILENT_INPUT, self.silent_input);
        self.silent_output =
            silence_after(output.each_ref().map(|channel| &**channel), SILENT_OUTPUT, self.silent_output);
        for ((output, cut), last) in output.iter_mut().zip(self.cut).zip(&mut self.last) {
            for (sample, left) in output.iter_mut().zip((0..self.fade_left).rev()) {
                *sample += cut * left as f32 / self.fade_samples as f32;
            }
            *last = output.last().copied().unwrap_or(*last);
        }
        self.fade_left = self.fade_left.saturating_sub(input[0].len());
    }
}

/// How many samples at the end of these channels are no louder than `silent`. They follow `silent_before` such samples.
fn silence_after(channels: [&[f32]; 2], silent: f32, silent_before: usize) -> usize {
    let mut pairs = channels[0].iter().zip(channels[1]).rev();
    let count = pairs.position(|(left, right)| left.abs().max(right.abs()) > silent);
    count.unwrap_or(silent_before.saturating_add(channels[0].len()))
}
