//! The partials that were sounding when the playhead jumped. They ring on, fading, while the new ones come in.

use crate::dsp::Clock;
use crate::dsp::bank::{MAX_PARTIALS, OscillatorBank};
use crate::dsp::math::turn;
use crate::model::Partial;

/// The length of the crossfade.
const FADE_HOPS: u8 = 6;

pub struct Crossfade {
    hop_s: f32,
    bank: OscillatorBank,
    partials: Vec<Partial>,
    hops_left: u8,
}

impl Crossfade {
    pub fn new(clock: Clock) -> Self {
        Self {
            hop_s: clock.hop_s(),
            bank: OscillatorBank::new(clock),
            partials: Vec::with_capacity(MAX_PARTIALS),
            hops_left: 0,
        }
    }

    pub fn reset(&mut self) {
        self.hops_left = 0;
    }

    /// Takes over a bank that has just played `partials`, and leaves a silent one. While it is still fading it cannot,
    /// and the bank then crosses over by itself within a hop.
    pub fn take(&mut self, bank: &mut OscillatorBank, partials: &[Partial]) {
        if self.hops_left == 0 {
            std::mem::swap(&mut self.bank, bank);
            bank.reset();
            self.partials.clear();
            self.partials.extend_from_slice(partials);
            self.hops_left = FADE_HOPS;
        }
    }

    /// Adds the next hop to `out`, and gives the gain that is left for the new partials.
    pub fn play(&mut self, out: [&mut [f32]; 2]) -> f32 {
        let Some(hops_left) = self.hops_left.checked_sub(1) else { return 1.0 };
        self.hops_left = hops_left;
        let gains = turn(0.25 * f32::from(hops_left) / f32::from(FADE_HOPS));
        for partial in &mut self.partials {
            partial.phasor = partial.phasor * turn(partial.frequency_hz * self.hop_s);
        }
        self.bank.play(
            self.partials.iter().map(|partial| Partial { phasor: partial.phasor * gains.im, ..*partial }),
            true,
            out,
        );
        gains.re
    }
}
