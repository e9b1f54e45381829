//! Where in the capture an insert is playing: live, behind, backwards or held, and when it returns.

use super::Capture;
use crate::dsp::Clock;
use crate::model::{Cues, Onset, Schedule};
use crate::{Retrigger, Setting, Settings};

/// Below this there is nothing to hold.
const SILENT_DB: f32 = -66.0;
/// A sound is steady once it has stayed within so many decibels for this long, with no attack.
const STEADY_DB: f32 = 6.0;
const STEADY_S: f32 = 0.15;
/// Run out of capture, the playhead stays live for this long, so that it does not stutter at the very start.
const REST_S: f32 = 0.1;

/// One hop's move.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub position: f64,
    pub speed: f32,
    pub is_held: bool,
    pub has_jumped: bool,
}

pub struct Playhead {
    clock: Clock,
    lookahead: usize,
    /// None while it is live.
    position: Option<f64>,
    /// Nothing before this is played: the transport was elsewhere.
    floor: i64,
    /// For how many more hops it stays live, whatever the speed.
    rest_hops: usize,
    is_held: bool,
    /// Whether a freeze is waiting for a steady sound.
    is_waiting: bool,
    was_catching_up: bool,
    last_onset: Option<Onset>,
    /// How many samples behind the input it has been asked to go.
    sought: Option<f64>,
}

impl Playhead {
    pub fn new(clock: Clock, schedule: &Schedule) -> Self {
        Self::at_start(clock, schedule.lookahead)
    }

    fn at_start(clock: Clock, lookahead: usize) -> Self {
        // The first frames lie before the input's start.
        let (position, rest_hops, last_onset) = (None, lookahead, None);
        Self {
            clock,
            lookahead,
            position,
            floor: 0,
            rest_hops,
            is_held: false,
            is_waiting: false,
            was_catching_up: false,
            last_onset,
            sought: None,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::at_start(self.clock, self.lookahead);
    }

    pub fn position(&self) -> Option<f64> {
        self.position
    }

    /// Holds a sound that is not in the capture. Once that is let go, the playhead has nowhere to go on from but live.
    pub fn hold_elsewhere(&mut self) {
        let before_the_start = -self.clock.samples(self.lookahead + 2) as f64;
        (self.position, self.rest_hops, self.is_held, self.was_catching_up) = (Some(before_the_start), 0, true, true);
    }

    pub fn seek(&mut self, lag_s: f32) {
        self.sought = Some(f64::from(lag_s.max(0.0) * self.clock.rate_hz));
    }

    pub fn nudge(&mut self, samples: f64) {
        self.position = self.position.map(|position| position + samples);
    }

    pub fn advance(&mut self, settings: &Settings, cues: Cues, capture: &Capture) -> Motion {
        let (live, hop) = (capture.live() as f64, self.clock.hop_samples as f64);
        let is_frozen = settings.is_on(Setting::Freeze);
        let mut has_jumped = false;
        if let Some(rest_hops) = self.return_to_live(settings, cues, capture) {
            has_jumped = self.position.take().is_some();
            (self.rest_hops, self.is_held, self.is_waiting) = (rest_hops, false, is_frozen);
        }
        if let Some(lag) = self.sought.take() {
            let position = (live - lag).max(self.oldest(capture) + hop).round();
            (self.position, self.is_held, self.is_waiting, has_jumped) = (Some(position - hop), false, false, true);
        }

        let from = self.position.unwrap_or(live - hop);
        if !is_frozen {
            (self.is_held, self.is_waiting) = (false, false);
        } else if !self.is_held && self.rest_hops == 0 {
            self.is_waiting |= capture.near(from as i64).point.db < SILENT_DB;
            self.is_held = !self.is_waiting || self.is_steady(from as i64, capture);
        } else if !self.is_held {
            self.is_waiting = true;
        }
        let speed = match () {
            () if self.is_held => 0.0,
            () if self.is_waiting || self.rest_hops > 0 => 1.0,
            () => settings.get(Setting::Speed) / 100.0,
        };
        self.rest_hops = self.rest_hops.saturating_sub(1);
        let position = (from + f64::from(speed) * hop).min(live);
        self.position = Some(position).filter(|position| *position < live);
        Motion { position, speed: ((position - from) / hop) as f32, is_held: self.is_held, has_jumped }
    }

    /// Whether to return to live now, and for how many hops to stay there.
    fn return_to_live(&mut self, settings: &Settings, cues: Cues, capture: &Capture) -> Option<usize> {
        let is_frozen = settings.is_on(Setting::Freeze);
        let is_catching_up = settings.is_on(Setting::CatchUp);
        let catches_up = !std::mem::replace(&mut self.was_catching_up, is_catching_up) && is_catching_up;
        let is_struck = std::mem::replace(&mut self.last_onset, capture.newest_onset) != capture.newest_onset;
        if cues.has_jumped {
            self.floor = capture.live();
        }
        let is_triggered = match settings.retrigger() {
            Retrigger::Off => false,
            Retrigger::Onset => is_struck,
            Retrigger::Beat => cues.beat,
            Retrigger::Bar => cues.bar,
            Retrigger::Note => cues.note,
        };
        let (oldest, is_sent_live) = (self.oldest(capture), self.sought.take_if(|lag| *lag == 0.0).is_some());
        if is_triggered {
            // The cue comes a lookahead early, so the fade is over when the attack arrives.
            Some(self.lookahead)
        } else if catches_up || is_sent_live || (cues.has_jumped && !is_frozen) {
            Some(1)
        } else if !(is_frozen && self.is_held) && self.position.is_some_and(|position| position < oldest) {
            Some(self.clock.hops_in(REST_S))
        } else {
            None
        }
    }

    fn oldest(&self, capture: &Capture) -> f64 {
        self.floor.max(capture.oldest() + self.clock.samples(4)) as f64
    }

    fn is_steady(&self, position: i64, capture: &Capture) -> bool {
        let (now, hop) = (capture.near(position), capture.hop_at(position));
        let is_alike = |hop: i64| {
            capture
                .moment(hop)
                .is_some_and(|then| then.onset == now.onset && (then.point.db - now.point.db).abs() < STEADY_DB)
        };
        now.point.db > SILENT_DB && (hop - self.clock.hops_in(STEADY_S) as i64..hop).all(is_alike)
    }
}
