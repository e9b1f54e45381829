//! Follows the host's transport, and turns it into cues: beats, bars, jumps and keys.

use super::bars::Bars;
use super::keyboard::Keyboard;
use super::passes::Arrival;
use crate::model::{Cues, Performance};
use crate::{Midi, Setting, Settings};

/// The host's transport at one sample. Beats are quarter notes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transport {
    pub is_playing: bool,
    pub position_samples: Option<i64>,
    pub position_beats: Option<f64>,
    /// The start of the present bar.
    pub bar_start_beats: Option<f64>,
    pub beats_per_bar: Option<f64>,
    pub tempo_bpm: Option<f64>,
}

/// Which sound a host's automation and beats belong to. The two are the latency apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AutomationTiming {
    /// The sound that goes in with them, as in most hosts.
    #[default]
    Input,
    /// The sound that comes out as they arrive, as in Ardour.
    Output,
}

/// Hosts round their positions. A smaller leap than this is none.
const JUMP_SAMPLES: i64 = 8;

/// Starts that lie closer than this are one, rounded.
const SAME_BEATS: f64 = 0.05;

/// A position in beats that is further than this from where the tempo would have taken it has jumped.
const JUMP_BEATS: f64 = 0.25;

/// Beats run at this tempo until the host gives one.
const USUAL_BPM: f64 = 120.0;

pub struct Follower {
    rate_hz: f64,
    elapsed_samples: u64,
    /// Where the transport should be if it has played on; none while it is stopped.
    expected_samples: Option<i64>,
    beats: f64,
    bars: Bars,
    /// How far the input is ahead of the host's beats.
    pub lead_samples: usize,
    /// The beats at which the transport has landed since the last hop.
    landing: Option<f64>,
    tempo_bpm: Option<f64>,
    /// The starts of the beat and of the bar that the last hop ended in.
    cued: [f64; 2],
    cues: Cues,
    is_playing: bool,
    keyboard: Keyboard,
}

impl Follower {
    pub fn new(rate_hz: f32) -> Self {
        let (rate_hz, cues) = (f64::from(rate_hz), Cues::default());
        Self {
            rate_hz,
            elapsed_samples: 0,
            expected_samples: None,
            beats: 0.0,
            bars: Bars::default(),
            lead_samples: 0,
            landing: None,
            tempo_bpm: None,
            cued: [-1.0; 2],
            cues,
            is_playing: false,
            keyboard: Keyboard::default(),
        }
    }

    /// Forgets all but how the keyboard is set up.
    pub fn restart(&mut self) {
        *self = Self { keyboard: self.keyboard.at_rest(), ..Self::new(self.rate_hz as f32) };
    }

    /// It says how the transport has come to this place, unless it has played on or is stopped.
    pub fn set(&mut self, transport: Transport) -> Option<Arrival> {
        let positive = |value: &f64| value.is_finite() && *value > 0.0;
        self.tempo_bpm = transport.tempo_bpm.filter(positive).or(self.tempo_bpm);
        let beats_per_bar = transport.beats_per_bar.filter(positive).unwrap_or(self.bars.beats_per_bar);
        let position = transport.position_samples.filter(|_| transport.is_playing);
        let expected = std::mem::replace(&mut self.expected_samples, position);
        let has_jumped =
            position.is_some_and(|now| expected.is_none_or(|expected| now.abs_diff(expected) > JUMP_SAMPLES as u64));
        let was_playing = std::mem::replace(&mut self.is_playing, transport.is_playing);
        if !transport.is_playing {
            if was_playing {
                // Not every host ends its notes when it stops.
                self.receive(0, Midi::AllNotesOff);
            }
            self.bars.land(self.beats, None, beats_per_bar);
            return None;
        }
        let beats = transport.position_beats.filter(|beats| beats.is_finite()).unwrap_or(self.beats);
        let bar_start = transport.bar_start_beats.filter(|beats| beats.is_finite());
        if has_jumped || !was_playing || (beats - self.beats).abs() > JUMP_BEATS {
            self.bars.land(beats, bar_start, beats_per_bar);
        } else {
            self.bars.follow(beats, bar_start, beats_per_bar);
        }
        self.beats = beats;
        if has_jumped {
            (self.cues.has_jumped, self.landing) = (true, Some(beats));
            self.keyboard.forget_free_parts();
        }
        if was_playing { has_jumped.then_some(Arrival::Jump) } else { Some(Arrival::Start) }
    }

    /// Gives the cue of a jump again, for stages that have started afresh since.
    pub fn repeat_jump(&mut self) {
        self.cues.has_jumped = true;
    }

    /// The start of the bar that the transport is in, if it is playing.
    pub fn bar_start_beats(&self) -> Option<f64> {
        self.is_playing.then(|| self.bars.start_at(self.beats + SAME_BEATS))
    }

    pub fn receive(&mut self, channel: u8, message: Midi) {
        self.cues.note |= matches!(message, Midi::NoteOn { velocity, .. } if velocity > 0.0);
        self.keyboard.receive(channel, message, self.elapsed_samples as f64 / self.rate_hz);
    }

    pub fn advance(&mut self, samples: usize) {
        self.elapsed_samples += samples as u64;
        self.expected_samples = self.expected_samples.map(|position| position.saturating_add(samples as i64));
        self.beats += self.beats_in(samples);
    }

    fn beats_in(&self, samples: usize) -> f64 {
        samples as f64 * self.tempo_bpm.unwrap_or(USUAL_BPM) / (60.0 * self.rate_hz)
    }

    /// Where the transport was so many samples ago, if it is playing.
    pub fn time_before(&self, samples: usize) -> Option<f64> {
        self.expected_samples.map(|position| (position as f64 - samples as f64) / self.rate_hz)
    }

    /// What has happened since the last call.
    pub fn take_performance(&mut self, settings: &Settings) -> Performance {
        self.keyboard.set_bend_range(settings.get(Setting::BendRange));
        // A bar that is shorter than its metre, as a pickup is, ends only when the host says so.
        let lead = self.beats_in(self.lead_samples);
        let starts = self.starts(self.beats + lead);
        if let Some(beats) = self.landing.take() {
            // Landing on a beat counts as crossing it.
            self.cued = self.starts(beats + lead - 1e-3);
        }
        let [beat, bar] = [0, 1].map(|at| starts[at] > self.cued[at] + SAME_BEATS);
        self.cued = starts;
        let cues = Cues { beat, bar, keys: self.keyboard.keys, ..std::mem::take(&mut self.cues) };
        let Keyboard { bends, chord, .. } = self.keyboard;
        Performance { cues, bends, chord, beat_s: self.tempo_bpm.map(|bpm| (60.0 / bpm) as f32) }
    }

    /// Where the beat and the bar began that a position lies in.
    fn starts(&self, beats: f64) -> [f64; 2] {
        // The nudge keeps a beat that falls on a hop's edge from going by the rounding of the block size.
        let beats = beats - 1e-7;
        [self.bars.start + (beats - self.bars.start).floor(), self.bars.start_at(beats)]
    }
}
