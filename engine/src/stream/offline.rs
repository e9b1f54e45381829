//! What stands in for a host when a whole sound is played: a sidechain and MIDI, which both run beside the output.

use std::collections::VecDeque;

use super::Midi;
use super::transport::Follower;
use crate::Settings;
use crate::dsp::math::sanitize;
use crate::dsp::{Block, Clock, silent_block};
use crate::model::Performance;

/// Fills silent blocks, one for each of the player's channels up to two, with the sidechain's next samples.
pub type SidechainReader = Box<dyn FnMut(&mut [&mut [f32]]) + Send>;

/// A MIDI message, so long after the output's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedMidi {
    pub time_s: f64,
    pub channel: u8,
    pub message: Midi,
}

pub struct OfflineHost {
    pub sidechain: Option<SidechainReader>,
    pub side_hop: Block,
    /// In the order of time.
    pub midi: VecDeque<TimedMidi>,
    pub follower: Follower,
    channels: usize,
}

impl OfflineHost {
    pub fn new(clock: Clock, channels: usize) -> Self {
        let (side_hop, follower) = (silent_block(clock.hop_samples), Follower::new(clock.rate_hz));
        Self { sidechain: None, side_hop, midi: VecDeque::new(), follower, channels: channels.min(2) }
    }

    /// Reads the sidechain's next hop, and gives what is played at the frame that lies `time_s` into the output.
    pub fn advance(&mut self, time_s: f64, settings: &Settings) -> Performance {
        self.side_hop.iter_mut().for_each(|channel| channel.fill(0.0));
        if let Some(read) = &mut self.sidechain {
            read(&mut self.side_hop.each_mut().map(Vec::as_mut_slice)[..self.channels]);
            self.side_hop.iter_mut().flatten().for_each(|sample| *sample = sanitize(*sample));
        }
        while let Some(TimedMidi { channel, message, .. }) =
            self.midi.front().copied().filter(|next| next.time_s <= time_s)
        {
            self.follower.receive(channel, message);
            self.midi.pop_front();
        }
        self.follower.advance(self.side_hop[0].len());
        self.follower.take_performance(settings)
    }
}
