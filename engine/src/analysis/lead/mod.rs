//! Measures the melody's harmonics, and takes them out of the input where the bank is to play them. That is done a few hops
//! ahead of the frame, so that the residual is known around the frame.
//!
//! - `decision` says whether there is a melody, and who plays it. `window` says how long a window it is measured in.
//! - `follower` measures the harmonics, `stiffness` finds their `W`, `pattern` what is the source's in their levels, and
//!   `masking` drops those that no one would hear.

mod decision;
mod follower;
pub mod masking;
mod pattern;
mod stiffness;
mod window;

use std::collections::VecDeque;

use super::Options;
use super::channels::ChannelRelation;
use super::network::Verdicts;
use super::onsets::OnsetFinder;
use crate::dsp::bank::OscillatorBank;
use crate::dsp::math::approach;
use crate::dsp::period::PeriodWindow;
use crate::dsp::stopwatch::{Stage, lap};
use crate::dsp::{Clock, Overlap, Tape};
use crate::model::{Extraction, LONGEST_DELAY_S, Lead, Partial, Pitch, Schedule};
use decision::Decision;
use follower::HarmonicFollower;
use masking::Masking;
use pattern::PatternMeter;
use stiffness::StiffnessMeter;
use window::WindowChoice;

/// Within a note, the lead takes over from the vocoder, or leaves it the note, in so many hops.
const FADE_HOPS: f32 = 8.0;
/// The bank keeps a note while less than this share of its power fails to repeat, 25 dB down: a handover would gain nothing.
const EXACT_DOUBT: f32 = 0.003;

pub struct LeadAnalyzer {
    clock: Clock,
    lookahead: usize,
    decision: Decision,
    window: WindowChoice,
    follower: HarmonicFollower,
    stiffness: StiffnessMeter,
    pattern: PatternMeter,
    masking: Masking,
    bank: OscillatorBank,
    /// The lead upside down, from the hop that is subtracted next. A late channel's lies further on.
    inverted: Overlap,
    /// The leads from the newest back to the frame's.
    queue: VecDeque<Lead>,
    extraction: Extraction,
    note: u32,
    had_pitch: bool,
}

impl LeadAnalyzer {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        Self {
            clock,
            lookahead: schedule.lead_lookahead(),
            decision: Decision::default(),
            window: WindowChoice::default(),
            follower: HarmonicFollower::new(clock, schedule.lead_lookahead()),
            stiffness: StiffnessMeter::new(clock),
            pattern: PatternMeter::default(),
            masking: Masking::default(),
            bank: OscillatorBank::new(clock),
            inverted: Overlap::new(clock.hop_samples + (LONGEST_DELAY_S * clock.rate_hz) as usize),
            queue: (0..=schedule.lead_advance()).map(|_| Lead::default()).collect(),
            extraction: Extraction::default(),
            note: 0,
            had_pitch: false,
        }
    }

    pub fn reset(&mut self) {
        (self.decision, self.window, self.pattern) = Default::default();
        self.follower.reset();
        self.stiffness.reset();
        self.bank.reset();
        self.inverted.reset();
        self.queue.iter_mut().for_each(Lead::clear);
        (self.extraction, self.note, self.had_pitch) = (Extraction::default(), 0, false);
    }

    /// Whether the input beyond the newest lead is likely to hold more of it.
    pub fn is_near(&self) -> bool {
        self.decision.is_bank && self.decision.is_melody
    }

    /// Decides on the next lead, and measures it.
    pub fn find(
        &mut self,
        input: &Tape,
        (pitch, doubt, verdicts): (Option<Pitch>, f32, Verdicts),
        onsets: &OnsetFinder,
        channels: &ChannelRelation,
        options: Options,
    ) {
        let position = input.end() - self.clock.samples(self.lookahead);
        let is_stiff =
            self.extraction.stiffness.zip(pitch).is_some_and(|(w, f)| stiffness::is_too_stiff(w, f.frequency_hz));
        let is_exact = pitch.is_some() && doubt < EXACT_DOUBT && self.decision.is_bank;
        let bank = if is_stiff { 0.0 } else { verdicts.bank.max(f32::from(is_exact)) };
        self.decision.advance(Verdicts { bank, ..verdicts }, pitch.is_some(), options.source, self.clock.hop_s());
        self.plan(pitch, channels);
        let pitch_hz = pitch.map(|pitch| pitch.frequency_hz);
        self.extraction.reach_s = self.window.advance(pitch_hz, doubt, verdicts.company, self.clock, self.lookahead);
        self.queue.rotate_right(1);
        let (lead, Extraction { reach_s, delays, .. }) = (&mut self.queue[0], self.extraction);
        let attack = onsets.before(position + self.clock.samples(self.lookahead.min(8))).map(|onset| onset.position);
        let window = pitch.filter(|_| self.extraction.share() > 0.0).map(|Pitch { frequency_hz, glide, .. }| {
            PeriodWindow { position, frequency_hz, glide, reach_s, attack, delays }
        });
        self.follower.follow(input, window, self.extraction.shares.map(|share| share > 0.0), &mut lead.harmonics);
        self.extraction.stiffness = self.stiffness.measure(&lead.harmonics);
        self.extraction.pattern = self.pattern.measure(&lead.harmonics, self.clock.hop_s());
        let rank_count = self.extraction.stiffness.map_or(usize::MAX, stiffness::ranks_near_harmonics);
        self.masking.prune(&mut lead.harmonics, options.prunes, rank_count);
        self.note = self.note.wrapping_add(u32::from(lead.harmonics.is_pitched() && !lead.harmonics.continues));
        (lead.pitch, lead.note, lead.extraction) = (pitch, self.note, self.extraction);
        (lead.presence, lead.melody_presence) = (self.decision.presence, self.decision.melody_presence);
    }

    /// Measures the lead that a guide has just decided on.
    pub fn adopt(&mut self, guide: &Self, input: &Tape) {
        self.queue.rotate_right(1);
        self.follower.measure_in(&guide.follower, input, &mut self.queue[0].harmonics);
        self.queue[0].adopt(&guide.queue[0]);
    }

    /// Subtracts the hop that ends on that lead from the residual. Gives the frame its own lead, and takes the old one's room.
    pub fn subtract(&mut self, residual: &mut Tape, of_frame: &mut Lead) {
        let (lead, position) = (&mut self.queue[0], residual.end() - self.clock.samples(self.lookahead));
        lead.describe();
        lap(Stage::Harmonics);
        let inverted = lead.partials().map(|partial| Partial { phasor: partial.phasor * -1.0, ..partial });
        self.bank.play(inverted, lead.harmonics.continues, self.inverted.delayed(0, lead.extraction.delays));
        for (channel, samples) in self.inverted.from(0).into_iter().enumerate().take(residual.channels()) {
            residual.add(channel, position - self.clock.samples(1), &samples[..self.clock.hop_samples]);
        }
        self.inverted.advance(self.clock.hop_samples);
        self.queue.back_mut().into_iter().for_each(|oldest| std::mem::swap(oldest, of_frame));
        lap(Stage::Residual);
    }

    /// Moves the shares and the delays towards what the sound calls for.
    fn plan(&mut self, pitch: Option<Pitch>, channels: &ChannelRelation) {
        let (extraction, had_pitch) = (&mut self.extraction, std::mem::replace(&mut self.had_pitch, pitch.is_some()));
        // The delays change only while nothing is taken, or the late channel would have a gap.
        if extraction.share() == 0.0 || !had_pitch && !self.queue[0].harmonics.is_pitched() {
            extraction.delays = channels.delays();
        }
        let is_measured = self.decision.is_melody && extraction.delays == channels.delays();
        // A note that is taken from its start needs no fade.
        let step = if had_pitch { 1.0 / FADE_HOPS } else { 1.0 };
        for (channel, share) in extraction.shares.iter_mut().enumerate() {
            *share = approach(*share, f32::from(is_measured && channels.holds_lead(channel)), step);
        }
        extraction.bank_share = approach(extraction.bank_share, f32::from(self.decision.is_bank), step);
    }
}
