//! Plays the lead on the oscillator bank, once for each part.
//!
//! `partials` makes a part's partials from A, F, C and W, and `crossfade` fades out those that the playhead leaves.

mod crossfade;
mod partials;

use super::Step;
use super::vocoder::Vocoder;
use crate::dsp::bank::OscillatorBank;
use crate::dsp::math::{toward_zero, wrap};
use crate::dsp::{Clock, Overlap};
use crate::model::{MAX_PARTS, MeasuredFrame, PHASE_RETURN_HZ, Part, Partial, Targets};
use crossfade::Crossfade;
use partials::{PartialMaker, Pulse};

/// The bank goes on in the vocoder's phases only in a note that is this old. A younger one keeps its own pulse.
const ESTABLISHED_S: f32 = 0.08;

struct PartPlayer {
    maker: PartialMaker,
    bank: OscillatorBank,
    crossfade: Crossfade,
    /// Whether it played in the last hop.
    is_sounding: bool,
}

pub struct LeadPlayer {
    hop_s: f32,
    established_samples: i64,
    parts: Vec<PartPlayer>,
    /// Where in its period the lead was played last, and how far that was ahead of where it was measured, in turns.
    phase: f32,
    advance: f32,
}

impl LeadPlayer {
    pub fn new(clock: Clock) -> Self {
        let part = |_| PartPlayer {
            maker: PartialMaker::new(clock),
            bank: OscillatorBank::new(clock),
            crossfade: Crossfade::new(clock),
            is_sounding: false,
        };
        let established_samples = (ESTABLISHED_S * clock.rate_hz) as i64;
        Self {
            hop_s: clock.hop_s(),
            established_samples,
            parts: (0..MAX_PARTS).map(part).collect(),
            phase: 0.0,
            advance: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.parts.iter_mut().for_each(|part| part.is_sounding = false);
        (self.phase, self.advance) = (0.0, 0.0);
    }

    /// Adds the hop that ends at the frame, `start` samples into `out`.
    pub fn play(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        step: Step,
        vocoder: &Vocoder,
        out: &mut Overlap,
        start: usize,
    ) {
        let (lead, pulse) = (&frame.lead, self.follow_pulse(frame, step));
        let is_established = frame.onset.is_none_or(|onset| frame.position - onset.position > self.established_samples);
        let is_taking_over = !pulse.continues && lead.extraction.share() < 1.0 && is_established;
        for (index, (player, part)) in self.parts.iter_mut().zip(targets.parts).enumerate() {
            match (std::mem::replace(&mut player.is_sounding, part.gain > 0.0), part.gain > 0.0) {
                (false, false) => continue,
                (false, true) => {
                    player.maker.reset();
                    player.bank.reset();
                    player.crossfade.reset();
                }
                (true, _) if step.has_jumped => {
                    player.crossfade.take(&mut player.bank, &player.maker.partials);
                    player.maker.reset();
                }
                (true, _) => {}
            }
            let room = player.crossfade.play(out.delayed(start, lead.extraction.delays));
            let part = Part { gain: part.gain * room * targets.layers.partials, ..part };
            player.maker.make(lead, &targets.lead, pulse, part);
            if is_taking_over {
                player.maker.align(&lead.harmonics, |hz| vocoder.rotation_now(index, hz));
            }
            player.bank.play(
                player.maker.partials.iter().copied(),
                pulse.continues,
                out.delayed(start, lead.extraction.delays),
            );
        }
    }

    /// How far the pulse is played ahead of where it was measured, in turns.
    pub fn advance(&self) -> f32 {
        self.advance
    }

    /// The partial that a part has made of a harmonic.
    pub fn partial(&self, part: usize, index: usize) -> Option<&Partial> {
        let player = self.parts.get(part).filter(|player| player.is_sounding)?;
        player.maker.partials.get(index).filter(|partial| partial.phasor.power() > 0.0)
    }

    pub fn visit_partials(&self, mut visit: impl FnMut(f32, f32)) {
        let partials = self.sounding().flat_map(|maker| &maker.partials);
        partials.for_each(|partial| visit(partial.frequency_hz, partial.phasor.power().sqrt()));
    }

    /// What the filters did to the partials' power, before it was made up for.
    pub fn shading(&self) -> f32 {
        self.sounding().next().map_or(1.0, |maker| maker.shading)
    }

    /// From `C` to amplitude, in the first part that sounds.
    pub fn scale(&self) -> f32 {
        self.sounding().next().map_or(0.0, |maker| maker.scale)
    }

    fn sounding(&self) -> impl Iterator<Item = &PartialMaker> {
        self.parts.iter().filter(|player| player.is_sounding).map(|player| &player.maker)
    }

    /// The phase goes on at the pitch wherever the frames come from, and returns to the measured one when they come evenly.
    fn follow_pulse(&mut self, frame: &MeasuredFrame, step: Step) -> Pulse {
        let harmonics = &frame.lead.harmonics;
        let continues = harmonics.continues && !step.has_jumped;
        self.advance = match (continues, step.is_even) {
            (false, _) => 0.0,
            (true, true) => toward_zero(self.advance, PHASE_RETURN_HZ * self.hop_s),
            (true, false) => wrap(self.phase + harmonics.periods + harmonics.steering - harmonics.phase),
        };
        self.phase = wrap(harmonics.phase + self.advance);
        Pulse { phase: self.phase, continues, is_even: step.is_even }
    }
}
