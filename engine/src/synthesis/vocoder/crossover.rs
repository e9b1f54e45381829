//! Which of the vocoder's two windows plays which frequency. Their shares add up to 1 everywhere.

use std::ops::Range;

use crate::dsp::math::{approach, smoothstep};
use crate::dsp::{Clock, Phasor};
use crate::model::{Bend, MOST_NOTES, MeasuredFrame, Part, SLOWEST_SHORT_WINDOW, Targets};

/// The short window takes over between these. Below them, the ear parts partials that only the long one can. They lie
/// further apart than a partial's lobe is wide in the short one.
const EDGE_HZ: (f32, f32) = (900.0, 1100.0);
/// How long the short window takes to come in or to leave: less than the vocoder plays on once it is no longer needed.
const CROSSFADE_S: f32 = 0.035;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Window {
    Long,
    Short,
}

#[derive(Clone, Copy, Default)]
pub struct Crossover {
    /// From 0 to 1, how much of what lies above the edge the short window plays.
    depth: f32,
    is_wanted: bool,
}

impl Crossover {
    /// Moves on by a hop. `has_long` says whether the long window is being played.
    pub fn advance(&mut self, frame: &MeasuredFrame, targets: &Targets, has_long: bool, clock: Clock) {
        // The rest's targets are renewed with its spectrum.
        self.is_wanted = (self.is_wanted && has_long || frame.rest.is_new) && suits_short_window(frame, targets);
        self.depth = approach(self.depth, f32::from(self.is_wanted), clock.hop_s() / CROSSFADE_S);
    }

    pub fn is_open(self) -> bool {
        self.depth > 0.0
    }

    #[inline(always)]
    pub fn share(self, window: Window, hz: f32) -> f32 {
        let short = self.depth * smoothstep(hz, EDGE_HZ.0, EDGE_HZ.1);
        if window == Window::Short { short } else { 1.0 - short }
    }

    /// The window that plays most of a frequency. The other follows its phase there, or they would not add up.
    #[inline(always)]
    pub fn leader(self, hz: f32) -> Window {
        if self.share(Window::Short, hz) > 0.5 { Window::Short } else { Window::Long }
    }

    /// The bins that a window has a share of.
    pub fn range(self, window: Window, bin_hz: f32, bin_count: usize) -> Range<usize> {
        let bin = |hz: f32| ((hz / bin_hz).ceil() as usize).min(bin_count);
        match window {
            Window::Long => 0..if self.depth == 1.0 { bin(EDGE_HZ.1) } else { bin_count },
            Window::Short => bin(EDGE_HZ.0)..bin_count,
        }
    }

    /// Whether neither window is taking over from the other.
    pub fn is_settled(self) -> bool {
        self.depth == f32::from(self.is_wanted)
    }

    /// Gives `out` a window's share of each bin.
    pub fn apply(self, window: Window, bin_hz: f32, bins: &[Phasor], out: &mut [Phasor]) {
        let edge = if self.is_open() { ((EDGE_HZ.1 / bin_hz).ceil() as usize).min(bins.len()) } else { 0 };
        let (sloped, level) = out.split_at_mut(edge);
        for ((out, bin), at) in sloped.iter_mut().zip(bins).zip(0_i32..) {
            *out = *bin * self.share(window, at as f32 * bin_hz);
        }
        match self.share(window, EDGE_HZ.1) {
            0.0 => level.fill(Phasor::ZERO),
            1.0 => level.copy_from_slice(&bins[edge..]),
            share => level.iter_mut().zip(&bins[edge..]).for_each(|(out, bin)| *out = *bin * share),
        }
    }
}

/// The short window reads the input, lead and all, and moves it as one. So it plays while the whole sound goes one way.
/// The long one plays it all for a control that needs the partials told apart, and while nothing is moved, when it gives
/// the input back exactly.
fn suits_short_window(MeasuredFrame { lead, rest, speed, .. }: &MeasuredFrame, targets: &Targets) -> bool {
    let (color, layers) = (&targets.rest.color, targets.layers);
    let is_moved = |part: &Part| part.gain > 0.0 && targets.rest.frequency_hz * part.ratio != rest.sound.frequency_hz;
    let is_transposed = targets.rest_parts.iter().any(is_moved);
    let needs_partials = !targets.rest.warping.is_as_measured()
        || color.parity != [1.0; 2]
        || targets.note_bends != [Bend::default(); MOST_NOTES]
        || [layers.noise, layers.transients] != [layers.partials; 2]
        || rest.has_heads;
    // Only the bank makes new partials for a lead, and filters them one by one.
    let is_lead_as_it_was = !is_transposed
        && targets.lead.frequency_hz == lead.sound.frequency_hz
        && (targets.parts, targets.rest_gain, color.slide) == (Part::SOLO, 1.0, 1.0)
        && !color.is_shaded();
    let has_lead = rest.pitched_below_hz.is_finite() || lead.is_taken();
    // Partials that hold still have no detail in time, and are transposed more exactly where they are told apart.
    let gains =
        if *speed == 1.0 { is_transposed && rest.texture.steadiness < 1.0 } else { *speed > SLOWEST_SHORT_WINDOW };
    gains && rest.idle_hops == 0 && !needs_partials && (!has_lead || is_lead_as_it_was)
}
