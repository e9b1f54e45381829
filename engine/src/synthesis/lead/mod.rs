//! Plays the lead on the oscillator bank, once for each part and each harmony voice.
//!
//! `partials` makes a part's partials from A, F, C and W, and `crossfade` fades out those that the playhead leaves.

mod crossfade;
mod partials;

use super::Step;
use crate::Setting;
use crate::dsp::bank::OscillatorBank;
use crate::dsp::math::{toward_zero, turn, wrap};
use crate::dsp::{Clock, Overlap, Phasor};
use crate::model::{MAX_PARTS, MeasuredFrame, PHASE_RETURN_HZ, Part, Partial, Targets};
use crossfade::Crossfade;
use partials::{PartialMaker, Pulse};

struct PartPlayer {
    maker: PartialMaker,
    bank: OscillatorBank,
    crossfade: Crossfade,
    /// Whether it played in the last hop.
    is_sounding: bool,
    /// How many samples late it plays.
    delay: usize,
}

impl PartPlayer {
    fn new(clock: Clock) -> Self {
        let (maker, bank, crossfade) = (PartialMaker::new(clock), OscillatorBank::new(clock), Crossfade::new(clock));
        Self { maker, bank, crossfade, is_sounding: false, delay: 0 }
    }

    /// Says whether it has anything to play in this hop.
    fn start_hop(&mut self, gain: f32, step: Step) -> bool {
        match (std::mem::replace(&mut self.is_sounding, gain > 0.0), gain > 0.0) {
            (false, false) => return false,
            (false, true) => {
                self.maker.pause();
                self.bank.reset();
                self.crossfade.reset();
            }
            (true, _) if step.has_jumped => {
                self.crossfade.take(&mut self.bank, &self.maker.partials);
                self.maker.reset();
            }
            (true, _) => {}
        }
        true
    }
}

pub struct LeadPlayer {
    clock: Clock,
    is_stereo: bool,
    parts: Vec<PartPlayer>,
    voices: Vec<PartPlayer>,
    /// Where in its period the lead was played last, and how far that was ahead of where it was measured, in turns.
    phase: f32,
    advance: f32,
}

impl LeadPlayer {
    pub fn new(clock: Clock, channels: usize) -> Self {
        let [parts, voices] =
            [MAX_PARTS, Setting::VOICES.len()].map(|count| (0..count).map(|_| PartPlayer::new(clock)).collect());
        Self { clock, is_stereo: channels == 2, parts, voices, phase: 0.0, advance: 0.0 }
    }

    pub fn reset(&mut self) {
        self.parts.iter_mut().chain(&mut self.voices).for_each(|part| part.is_sounding = false);
        (self.phase, self.advance) = (0.0, 0.0);
    }

    /// Adds the hop that ends at the frame, `start` samples into `out`. `rotation` gives the turns by which the vocoder is
    /// moving a part at a frequency, so that the bank can take a note over in phase. `share` gives how much of a frequency
    /// it leaves to the bank.
    pub fn play(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        step: Step,
        (rotation, share): (impl Fn(usize, f32) -> Option<f32>, impl Fn(f32) -> f32),
        out: &mut Overlap,
        start: usize,
    ) {
        let (lead, pulse) = (&frame.lead, self.follow_pulse(frame, step));
        let is_fading_in = lead.extraction.share() * lead.extraction.bank_share < 1.0;
        for (index, (player, part)) in self.parts.iter_mut().zip(targets.parts).enumerate() {
            if !player.start_hop(part.gain, step) {
                continue;
            }
            let room = player.crossfade.play(out.delayed(start, lead.extraction.delays));
            let gain = part.gain * room * targets.layers.partials * lead.extraction.bank_share;
            let begins = !pulse.continues || player.maker.partials.is_empty();
            if lead.is_taken() {
                player.maker.make(lead, &targets.lead, pulse, Part { gain, ..part });
            } else {
                player.maker.pause();
            }
            if begins && is_fading_in {
                player.maker.align(&lead.harmonics, |hz| rotation(index, hz));
            }
            let shared =
                |partial: &Partial| Partial { phasor: partial.phasor * share(partial.frequency_hz), ..*partial };
            player.bank.play(
                player.maker.partials.iter().map(shared),
                pulse.continues,
                out.delayed(start, lead.extraction.delays),
            );
        }
        self.play_voices(frame, targets, step, pulse, out, start);
    }

    fn play_voices(
        &mut self,
        frame: &MeasuredFrame,
        targets: &Targets,
        step: Step,
        pulse: Pulse,
        out: &mut Overlap,
        start: usize,
    ) {
        for (player, voice) in self.voices.iter_mut().zip(targets.voices) {
            if !player.start_hop(voice.part.gain, step) {
                continue;
            }
            // While it sings, another delay would leave a gap.
            if player.maker.partials.is_empty() {
                player.delay = (voice.delay_s * self.clock.rate_hz) as usize;
            }
            let (start, delays) = (start + player.delay, frame.lead.extraction.delays);
            let gain = voice.part.gain * player.crossfade.play(out.delayed(start, delays)) * targets.layers.partials;
            player.maker.make(&frame.lead, &targets.lead, pulse, Part { gain, ..voice.part });
            if self.is_stereo && voice.pan != 0.0 {
                // The power stays the same wherever it is.
                let gains = turn(0.125 * (1.0 + voice.pan)) * std::f32::consts::SQRT_2;
                let place = |Phasor([left, right]): Phasor| Phasor([left * gains.re, right * gains.im]);
                player.maker.partials.iter_mut().for_each(|partial| partial.phasor = place(partial.phasor));
            }
            player.bank.play(player.maker.partials.iter().copied(), pulse.continues, out.delayed(start, delays));
        }
    }

    /// The partial that a part has made of a harmonic.
    pub fn partial(&self, part: usize, index: usize) -> Option<&Partial> {
        let player = self.parts.get(part).filter(|player| player.is_sounding)?;
        player.maker.partials.get(index).filter(|partial| partial.phasor.power() > 0.0)
    }

    pub fn visit_partials(&self, mut visit: impl FnMut(f32, f32)) {
        let voices = self.voices.iter().filter(|player| player.is_sounding).map(|player| &player.maker);
        let partials = self.sounding().chain(voices).flat_map(|maker| &maker.partials);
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
            (true, true) => toward_zero(self.advance, PHASE_RETURN_HZ * self.clock.hop_s()),
            (true, false) => wrap(self.phase + harmonics.periods + harmonics.steering - harmonics.phase),
        };
        self.phase = wrap(harmonics.phase + self.advance);
        Pulse { phase: self.phase, continues, is_even: step.is_even }
    }
}
