//! From a band's bins and their placements to the moved spectrum. It keeps nothing from one to the next, so the bands share it.

use super::attacks::{AttackKeeper, SPREAD_BINS};
use super::rotations::{PeakMoves, Placement};
use crate::dsp::math::turn;
use crate::dsp::{Phasor, vectorized};
use crate::synthesis::placer::Placer;

pub struct Renderer {
    moved: Placer,
    moved_attack: Placer,
    attacks: AttackKeeper,
}

impl Renderer {
    /// For spectra of up to so many bins.
    pub fn new(bin_count: usize, channels: usize) -> Self {
        let (moved, moved_attack) = (Placer::new(bin_count), Placer::new(bin_count));
        Self { moved, moved_attack, attacks: AttackKeeper::new(bin_count, channels) }
    }

    /// Places the `source` once for each stream, at the `gain` of each placement. `delays_s` say how late each channel is.
    pub fn render(
        &mut self,
        source: &[Phasor],
        streams: &[PeakMoves],
        delays_s: [f32; 2],
        gain: impl Fn(&Placement) -> f32,
    ) -> &Placer {
        self.moved.clear();
        for stream in streams.iter().filter(|stream| !stream.placements.is_empty()) {
            vectorized(
                #[inline(always)]
                || self.add(source, stream, delays_s, &gain),
            );
        }
        &self.moved
    }

    #[inline(always)]
    fn add(&mut self, source: &[Phasor], stream: &PeakMoves, delays_s: [f32; 2], gain: impl Fn(&Placement) -> f32) {
        let Self { moved, moved_attack, attacks } = self;
        for (bins, placement) in &stream.placements {
            let (Placement { offset_hz, offset, rotation, attack, .. }, gain) = (*placement, gain(placement));
            let bins = usize::from(bins.start)..usize::from(bins.end);
            // A late channel is rotated as the other was that long ago, so it stays the other at a delay.
            let rotations = if delays_s == [0.0; 2] {
                Phasor([turn(rotation); 2])
            } else {
                Phasor(delays_s.map(|delay_s| turn(rotation - offset_hz * delay_s)))
            };
            if attack < 1.0 {
                moved.place(source, bins.clone(), offset, rotations * (gain * (1.0 - attack)));
            }
            if attack > 0.0 {
                moved_attack.place(source, bins.clone(), offset, rotations * (gain * attack));
                attacks.remember(source, bins, offset, gain * attack);
            }
        }
        moved.finish(source);
        if attacks.has_any() {
            moved_attack.finish(source);
            attacks.restore(moved_attack.bins(), moved.bins_mut(moved_attack.top() + SPREAD_BINS));
            moved_attack.clear();
        }
    }
}
