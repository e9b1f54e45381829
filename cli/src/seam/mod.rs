//! Keeps a seamless loop seamless. Stretched or transposed, its partials no longer end in the phase in which they began.
//!
//! So the loop is played several times over, and one pass is taken. Over its second half, that pass goes over by `morph` into the
//! pass before it, whose end leads into its own start.

mod morph;

use std::ops::Range;

use morph::morph;

/// So much is played before and after the passes that are used, for the engine's windows and its decisions to settle.
const SETTLING_S: f64 = 0.5;
/// The longest way into the earlier pass. Over a second, no partial is detuned by more than half a hertz.
const LONGEST_MORPH_S: f64 = 1.0;
/// What lies before and after a loop is joined to it over this long.
const ENTRY_S: f64 = 0.03;
/// A joint is seamless if it bends at most so many times as sharply as the sound does this near to it.
const SMOOTH: (f32, f64) = (4.0, 0.005);

pub struct Seam {
    span: Range<usize>,
    frames: usize,
    rate_hz: f64,
    /// The passes that settle the engine, on each side of the two that are used.
    settling_passes: usize,
}

impl Seam {
    /// None for a loop that clicks already. Repeating that would put its click into a sound that is played through once.
    pub fn new(sound: &[Vec<f32>], span: Range<usize>, rate_hz: u32) -> Option<Self> {
        let (frames, rate_hz) = (sound[0].len(), f64::from(rate_hz));
        let reach = ((SMOOTH.1 * rate_hz) as usize).min(span.len());
        let is_smooth = |channel: &Vec<f32>| {
            let [before, after] = [&channel[span.end - reach..span.end], &channel[span.start..][..reach]];
            let sharpest = |sound: &[f32]| {
                sound.windows(3).map(|near| (near[0] - 2.0 * near[1] + near[2]).abs()).fold(1e-4, f32::max)
            };
            sharpest(&[before, after].concat()) <= SMOOTH.0 * sharpest(before).max(sharpest(after))
        };
        let settling_passes = (SETTLING_S * rate_hz / span.len() as f64).ceil() as usize;
        (span.end <= frames && span.len() > 3 && sound.iter().all(is_smooth)).then_some(Self {
            span,
            frames,
            rate_hz,
            settling_passes,
        })
    }

    /// A long loop settles the engine by itself, in its first half.
    fn passes(&self) -> (usize, usize) {
        let before = if self.span.len() as f64 > 2.0 * SETTLING_S * self.rate_hz { 0 } else { self.settling_passes };
        (before + 1, before + 2 + self.settling_passes)
    }

    pub fn repeat(&self, sound: &mut [Vec<f32>]) {
        for channel in sound {
            channel.splice(self.span.end..self.span.end, channel[self.span.clone()].repeat(self.passes().1 - 1));
        }
    }

    /// Takes the repeated sound as it was played, `factor` times as long, and leaves one pass of its loop.
    pub fn close(&self, played: &mut [Vec<f32>], factor: f64) {
        let scaled = |position: usize| (position as f64 * factor).round() as usize;
        let ((used, all), [start, end, frames]) =
            (self.passes(), [self.span.start, self.span.end, self.frames].map(scaled));
        let (length, first) = (end - start, scaled(self.span.start + used * self.span.len()));
        let after = scaled(self.span.start + all * self.span.len());
        let [long, short] = [LONGEST_MORPH_S, ENTRY_S].map(|seconds| (seconds * self.rate_hz) as usize);
        // A single cycle needs all of its length for that.
        let tail = if length < short { length } else { long.min(length / 2) };
        let (entry, exit) = (short.min(start).min(first), short.min(frames - end));
        let joints = [
            (start - entry, morph(played, [start - entry, first - entry], entry, self.rate_hz)),
            (end - tail, morph(played, [first + length - tail, first.saturating_sub(tail)], tail, self.rate_hz)),
            (end, morph(played, [first, after], exit, self.rate_hz)),
        ];
        for (index, channel) in played.iter_mut().enumerate() {
            channel.resize(channel.len().max(after + frames - end).max(first + length), 0.0);
            *channel = [&channel[..start], &channel[first..][..length], &channel[after..][..frames - end]].concat();
            for (at, joint) in &joints {
                channel[*at..][..joint[index].len()].copy_from_slice(&joint[index]);
            }
        }
    }
}
