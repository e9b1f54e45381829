//! Audio to measured frames. The lead is taken out first, and what it leaves is the residual.
//!
//! - `offset` takes out the DC offset, and `onsets` finds the attacks.
//! - `pitch` finds `F`, and `channels` finds which channels hold that source, and when.
//! - `network` chooses among its candidates, and hears whether it is a melody's and whether that suits the bank.
//! - `lead` measures the melody's harmonics, and subtracts those that the bank plays.
//! - `melody` reads a pitch as notes.
//! - `rest` measures the peaks of the residual.
//! - `sidechain` does all that for a second input.
//! - `tracks` makes frames of a sound whose partials are known.

mod channels;
pub(crate) mod lead;
mod melody;
pub(crate) mod network;
mod offset;
mod onsets;
mod pitch;
mod rest;
mod sidechain;
mod tracks;

pub use crate::deprecated::analysis::*;
pub(crate) use rest::RestAnalyzer;
pub use rest::peaks::PeakFinder;
pub use rest::tracks::Tracker;
pub(crate) use sidechain::SidechainAnalyzer;
pub(crate) use tracks::{TrackAnalyzer, TrackListener};

use crate::dsp::stopwatch::{Stage, lap};
use crate::dsp::{Block, Clock, Tape};
use crate::model::{MeasuredFrame, Onset, Schedule};
use crate::parameters::Source;
use channels::ChannelRelation;
use lead::LeadAnalyzer;
use melody::DelayedMelody;
use network::MelodyNetwork;
use offset::OffsetFilter;
use onsets::OnsetFinder;
use pitch::PitchTracker;

/// Hops of digital silence that empty every window.
const IDLE_HOPS: u32 = 64;

/// What the settings ask of the analysis.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub source: Source,
    /// Whether harmonics that no one would hear are left in the residual.
    pub prunes: bool,
}

pub(crate) struct Analyzer {
    clock: Clock,
    schedule: Schedule,
    offset: OffsetFilter,
    onsets: OnsetFinder,
    pitch: PitchTracker,
    network: MelodyNetwork,
    channels: ChannelRelation,
    lead: LeadAnalyzer,
    melody: DelayedMelody,
    rest: RestAnalyzer,
    frame: MeasuredFrame,
    silent_hops: u32,
}

impl Analyzer {
    pub fn new(clock: Clock, schedule: Schedule, channels: usize) -> Self {
        let (pitch, rest) = (PitchTracker::new(clock, &schedule), RestAnalyzer::new(clock, schedule, channels));
        Self {
            clock,
            schedule,
            offset: OffsetFilter::new(clock, schedule.lookahead),
            onsets: OnsetFinder::new(clock),
            channels: ChannelRelation::new(clock, pitch.decimated(), schedule.lead_lookahead()),
            network: MelodyNetwork::new(clock, &pitch),
            pitch,
            lead: LeadAnalyzer::new(clock, &schedule),
            melody: DelayedMelody::new(clock, schedule.melody_foresight()),
            frame: MeasuredFrame::new(rest.blank_spectrum()),
            rest,
            silent_hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.offset.reset();
        self.forget();
        self.silent_hops = 0;
    }

    /// The frame that was measured last.
    pub fn frame(&self) -> &MeasuredFrame {
        &self.frame
    }

    /// The latest attack, which may lie ahead of the frame.
    pub fn newest_onset(&self) -> Option<Onset> {
        self.onsets.before(i64::MAX)
    }

    /// Makes it the guide of others: its two channels are a mixdown of theirs.
    pub fn make_guide(&mut self) {
        self.channels.is_mixdown = true;
    }

    /// Records a hop on both tapes, takes the lead out of the second, and measures the frame that lies the lookahead
    /// before their end. A guide has just made every decision about the same hop.
    pub fn analyse(
        &mut self,
        hop: &mut Block,
        options: Options,
        input: &mut Tape,
        residual: &mut Tape,
        guide: Option<&Self>,
    ) {
        self.frame.offset = self.offset.remove(hop);
        input.record(hop);
        residual.record(hop);
        lap(Stage::Host);
        self.measure(hop, options, input, residual, guide);
    }

    /// The same for a hop that has no offset, and is on the tapes already.
    pub fn measure(&mut self, hop: &Block, options: Options, input: &Tape, residual: &mut Tape, guide: Option<&Self>) {
        self.frame.position = input.end() - self.clock.samples(self.schedule.lookahead);
        if self.is_idle(hop, guide) {
            return;
        }
        match guide {
            Some(guide) => self.lead.adopt(&guide.lead, input),
            None => self.find_lead(hop, options, input),
        }
        self.frame.onset =
            guide.map_or(&self.onsets, |guide| &guide.onsets).before(self.frame.position + self.clock.samples(1));
        self.lead.subtract(residual, &mut self.frame.lead);
        self.frame.lead.melody = match guide {
            Some(guide) => guide.frame.lead.melody,
            None => self.melody.advance(
                self.frame.position / self.clock.samples(1),
                self.pitch.newest_hz(),
                self.frame.pitch_hz(),
            ),
        };
        self.rest.advance(
            residual,
            &self.onsets,
            self.lead.is_near(),
            guide.map(|guide| &guide.frame.rest),
            &mut self.frame,
        );
        lap(Stage::Spectrum);
    }

    fn find_lead(&mut self, hop: &Block, options: Options, input: &Tape) {
        self.onsets.hear(input);
        self.pitch.find_candidates(hop, self.channels.reference());
        self.network.hear(hop, self.channels.reference(), &self.pitch);
        let pitch = self.pitch.follow(|octave| self.network.rating(octave));
        self.channels.hear(self.pitch.decimated(), pitch);
        lap(Stage::Pitch);
        let heard = (pitch, self.pitch.doubt(), self.network.verdicts());
        self.lead.find(input, heard, &self.onsets, &self.channels, options);
    }

    /// Once every window has emptied there is nothing to measure, and the next sound is met as the first was.
    fn is_idle(&mut self, hop: &Block, guide: Option<&Self>) -> bool {
        let is_silent = hop.iter().all(|channel| channel.iter().all(|sample| *sample == 0.0));
        let own_hops = if is_silent { self.silent_hops.saturating_add(1) } else { 0 };
        self.silent_hops = guide.map_or(own_hops, |guide| guide.silent_hops);
        if self.silent_hops == IDLE_HOPS {
            self.forget();
        }
        self.silent_hops >= IDLE_HOPS
    }

    fn forget(&mut self) {
        self.onsets.reset();
        self.pitch.reset();
        self.network.reset();
        self.channels.reset();
        self.lead.reset();
        self.melody.reset();
        self.rest.reset();
        self.frame.lead.clear();
        self.frame.rest.clear();
        self.frame.onset = None;
    }
}
