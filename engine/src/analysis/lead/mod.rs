//! Takes the lead out of the input, a few hops ahead of the frame, so that the residual is known around the frame.
//!
//! - `detector` decides whether a pitch is a lead's, from the `objection` that the spectrum's `evidence` raises.
//! - `follower` measures the harmonics, `stiffness` finds their `W`, and `masking` drops those that no one would hear.

mod detector;
mod evidence;
mod follower;
pub mod masking;
mod objection;
mod stiffness;

use std::collections::VecDeque;

use super::Options;
use super::channels::ChannelRelation;
use super::onsets::OnsetFinder;
use super::rest::notes::Note;
use crate::dsp::bank::OscillatorBank;
use crate::dsp::math::{approach, smoothstep};
use crate::dsp::period::PeriodWindow;
use crate::dsp::stopwatch::{Stage, lap};
use crate::dsp::{Clock, Overlap, Tape};
use crate::model::{Extraction, LONGEST_DELAY_S, Lead, MeasuredFrame, Partial, Pitch, Schedule};
use detector::LeadDetector;
use follower::HarmonicFollower;
use masking::Masking;
use stiffness::StiffnessMeter;

/// Within a note, the lead takes over from the vocoder, or leaves it the note, in so many hops.
const FADE_HOPS: f32 = 8.0;
/// Half the window while there are other partials about. It keeps out those more than 40 Hz from a harmonic. A high
/// note's vibrato would blur in so long a window, and its harmonics leave room enough.
const NARROW_REACH_S: f32 = 0.025;
const NARROW_PERIODS: f32 = 7.0;
/// Their share of the power at which the window begins to grow, and at which it has grown; and how long that takes.
const FOREIGN_SHARE: (f32, f32) = (3e-4, 1.5e-3);
const GROWTH_S: f32 = 0.04;

pub struct LeadAnalyzer {
    clock: Clock,
    lookahead: usize,
    detector: LeadDetector,
    follower: HarmonicFollower,
    stiffness: StiffnessMeter,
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
            detector: LeadDetector::new(clock, schedule),
            follower: HarmonicFollower::new(clock, schedule.lead_lookahead()),
            stiffness: StiffnessMeter::new(clock),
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
        self.detector.reset();
        self.follower.reset();
        self.stiffness.reset();
        self.bank.reset();
        self.inverted.reset();
        self.queue.iter_mut().for_each(Lead::clear);
        (self.extraction, self.note, self.had_pitch) = (Extraction::default(), 0, false);
    }

    /// Whether the input beyond the newest lead is likely to hold more of it.
    pub fn is_near(&self) -> bool {
        self.detector.is_lead()
    }

    /// Takes the objections of a frame's new spectrum, whose leading note is `note`.
    pub fn weigh(&mut self, frame: &MeasuredFrame, note: Option<Note>) {
        self.detector.weigh(frame, note);
    }

    /// Gives the frame its lead, and takes the old one's room.
    pub fn hand_over(&mut self, lead: &mut Lead) {
        self.queue.back_mut().into_iter().for_each(|oldest| std::mem::swap(oldest, lead));
    }

    /// Measures the next lead, and subtracts the hop that ends on it from the residual.
    pub fn take(
        &mut self,
        input: &Tape,
        pitch: Option<Pitch>,
        onsets: &OnsetFinder,
        channels: &ChannelRelation,
        options: Options,
        residual: &mut Tape,
    ) {
        let position = input.end() - self.clock.samples(self.lookahead);
        self.detector.decide(pitch, onsets.is_swelling(), options.source);
        self.plan(pitch, channels);
        self.queue.rotate_right(1);
        let (lead, Extraction { reach_s, delays, .. }) = (&mut self.queue[0], self.extraction);
        let attack = onsets.before(position + self.clock.samples(self.lookahead.min(8))).map(|onset| onset.position);
        let window = pitch.filter(|_| self.extraction.share() > 0.0).map(|Pitch { frequency_hz, glide, .. }| {
            PeriodWindow { position, frequency_hz, glide, reach_s, attack, delays }
        });
        self.follower.follow(input, window, &mut lead.harmonics);
        self.extraction.stiffness = self.stiffness.measure(&lead.harmonics);
        let rank_count = self.extraction.stiffness.map_or(usize::MAX, stiffness::ranks_near_harmonics);
        self.masking.prune(&mut lead.harmonics, options.prunes, rank_count);
        self.note = self.note.wrapping_add(u32::from(lead.harmonics.is_pitched() && !lead.harmonics.continues));
        (lead.pitch, lead.note, lead.extraction) = (pitch, self.note, self.extraction);
        lead.presence = self.detector.presence();
        lead.describe();
        lap(Stage::Harmonics);
        self.subtract(residual);
    }

    /// The same for the lead that an analyzer of other channels has just taken.
    pub fn take_like(&mut self, guide: &Self, input: &Tape, residual: &mut Tape) {
        self.queue.rotate_right(1);
        let lead = &mut self.queue[0];
        self.follower.follow_like(&guide.follower, input, &mut lead.harmonics);
        lead.adopt(&guide.queue[0]);
        lead.describe();
        self.subtract(residual);
    }

    fn subtract(&mut self, residual: &mut Tape) {
        let (lead, position) = (&self.queue[0], residual.end() - self.clock.samples(self.lookahead));
        let inverted = lead.partials().map(|partial| Partial { phasor: partial.phasor * -1.0, ..partial });
        self.bank.play(inverted, lead.harmonics.continues, self.inverted.delayed(0, lead.extraction.delays));
        for (channel, samples) in self.inverted.from(0).into_iter().enumerate().take(residual.channels()) {
            residual.add(channel, position - self.clock.samples(1), &samples[..self.clock.hop_samples]);
        }
        self.inverted.advance(self.clock.hop_samples);
        lap(Stage::Residual);
    }

    /// Moves the shares, the delays and the window towards what the sound calls for.
    fn plan(&mut self, pitch: Option<Pitch>, channels: &ChannelRelation) {
        let (extraction, had_pitch) = (&mut self.extraction, std::mem::replace(&mut self.had_pitch, pitch.is_some()));
        // The delays change only while nothing is taken, or the late channel would have a gap.
        if extraction.share() == 0.0 || !had_pitch && !self.queue[0].harmonics.is_pitched() {
            extraction.delays = channels.delays();
        }
        let is_taken = self.detector.is_lead() && extraction.delays == channels.delays();
        // A note that is taken from its start needs no fade.
        let step = if had_pitch { 1.0 / FADE_HOPS } else { 1.0 };
        for (channel, share) in extraction.shares.iter_mut().enumerate() {
            *share = approach(*share, f32::from(is_taken && channels.holds_lead(channel)), step);
        }
        let narrow_s =
            pitch.map_or(extraction.reach_s, |pitch| (NARROW_PERIODS / pitch.frequency_hz).min(NARROW_REACH_S));
        let wanted_s = narrow_s.min(self.lookahead as f32 * self.clock.hop_s())
            * smoothstep(self.detector.foreign_share(), FOREIGN_SHARE.0, FOREIGN_SHARE.1);
        extraction.reach_s = approach(extraction.reach_s, wanted_s, NARROW_REACH_S * self.clock.hop_s() / GROWTH_S);
    }
}
