//! Vibrato and tremolo: the sound's own, scaled and retimed, and the LFO's.

use super::swing::Swing;
use super::tuning::Centre;
use crate::dsp::Clock;
use crate::dsp::math::{lerp, toward_zero, turn, wrap};
use crate::dsp::{TrackPoint, VibratoDetector};
use crate::model::{MeasuredFrame, Wobble, key_of_hz};
use crate::{Control, Settings};

/// How much of the tracks is remembered.
const MEMORY_S: f32 = 0.7;
const SILENT_DB: f32 = -150.0;
/// The rate assumed until one is found, so that the sinusoids are nearly right by then.
const USUAL_RATE_HZ: f32 = 5.6;
/// How long the controls take to get hold of a modulation, or to let it go.
const GRIP_S: f32 = 0.05;
/// Misses this small are always modulation.
const LEAST_MISS_CENTS: f32 = 20.0;
const LEAST_MISS_DB: f32 = 1.5;
/// A larger step in one hop is a new note.
const LEAP_CENTS: f32 = 120.0;

/// What to add to the pitch and the level.
#[derive(Clone, Copy, Default)]
pub struct Bend {
    pub semitones: f32,
    pub db: f32,
}

pub struct Modulation {
    hop_s: f32,
    detector: VibratoDetector,
    points: Vec<TrackPoint>,
    state: State,
}

#[derive(Default)]
struct State {
    /// How many points there have been, and which was the present sound's first.
    count: usize,
    first: usize,
    found_hz: Option<f32>,
    grip: f32,
    pitch: Swing,
    level: Swing,
    /// How many cycles the new modulation is ahead of the sound's own.
    lead: f32,
    lfo_phase: f32,
}

impl Modulation {
    pub fn new(clock: Clock) -> Self {
        let points = vec![TrackPoint::default(); clock.hops_in(MEMORY_S)];
        Self { hop_s: clock.hop_s(), detector: VibratoDetector::new(clock.hop_s()), points, state: State::default() }
    }

    pub fn reset(&mut self) {
        self.detector.reset();
        self.state = State::default();
    }

    /// Starts the LFO afresh, as it is in a bounce from here.
    pub fn rewind(&mut self) {
        (self.state.lfo_phase, self.state.lead) = (0.0, 0.0);
    }

    /// Listens to the frame as `morphed`. Gives what to add, and the centre of its note if it is one.
    pub fn advance(&mut self, settings: &Settings, morphed: Bend, frame: &MeasuredFrame) -> (Bend, Option<Centre>) {
        let heard_hz = frame.note_hz().or(frame.pitch_hz());
        let cents = heard_hz.map(|hz| 100.0 * (key_of_hz(hz) + morphed.semitones));
        let cycles = self.listen(TrackPoint { cents, db: frame.level_db() + morphed.db });
        let State { grip, pitch, level, lead, .. } = &mut self.state;
        let gain = settings.get(Control::VibratoRate) / 100.0 - 1.0;
        *lead = if gain == 0.0 { toward_zero(*lead, 0.5 * cycles) } else { wrap(*lead + gain * cycles) };
        let change =
            |swing: &Swing, amount: Control| *grip * (settings.get(amount) / 100.0 * swing.at(*lead) - swing.at(0.0));

        let centre = cents
            .filter(|_| frame.note_hz().is_some())
            .map(|cents| Centre { key: (cents - *grip * pitch.at(0.0)) / 100.0, calm_key: pitch.centre() / 100.0 });
        let bend = Bend {
            semitones: change(pitch, Control::Vibrato) / 100.0,
            db: change(level, Control::Tremolo).clamp(-40.0, 18.0),
        };
        (bend, centre)
    }

    /// Moves the LFO on by a hop.
    pub fn lfo(&mut self, settings: &Settings) -> Bend {
        self.state.lfo_phase = wrap(self.state.lfo_phase + settings.get(Control::LfoRate) * self.hop_s);
        let sine = turn(self.state.lfo_phase).im;
        Bend { semitones: sine * settings.get(Control::LfoPitch) / 100.0, db: sine * settings.get(Control::LfoLevel) }
    }

    pub fn wobble(&self) -> Wobble {
        let State { found_hz, pitch, level, .. } = &self.state;
        found_hz.map_or(Wobble::default(), |rate_hz| Wobble {
            rate_hz,
            depth_cents: pitch.depth(),
            depth_db: level.depth(),
        })
    }

    /// Adds a point to the tracks, and gives how much of a cycle this hop is.
    fn listen(&mut self, point: TrackPoint) -> f32 {
        let (state, room) = (&mut self.state, self.points.len());
        let is_same_sound = match (self.points[(state.count + room - 1) % room].cents, point.cents) {
            (Some(before), Some(now)) => (now - before).abs() < LEAP_CENTS,
            (before, now) => before.is_none() && now.is_none(),
        };
        if !is_same_sound || state.count == 0 {
            (state.first, state.found_hz, state.grip) = (state.count, None, 0.0);
            (state.pitch, state.level) = Default::default();
            self.detector.reset();
        }
        self.points[state.count % room] = point;
        state.count += 1;

        if point.db > SILENT_DB {
            let known = state.first.max(state.count.saturating_sub(room)) as i64..state.count as i64;
            self.detector.advance(known.end - 1, |hop| known.contains(&hop).then(|| self.points[hop as usize % room]));
            state.found_hz = self.detector.cycle().map(|cycle| 1.0 / (cycle.period_hops * self.hop_s));
        }
        state.grip = lerp(state.grip, f32::from(state.found_hz.is_some()), self.hop_s / GRIP_S);
        state.grip = if state.grip < 1e-4 { 0.0 } else { state.grip };

        let cycles = state.found_hz.unwrap_or(USUAL_RATE_HZ) * self.hop_s;
        state.pitch.follow(point.cents.unwrap_or(0.0), cycles, LEAST_MISS_CENTS);
        state.level.follow(point.db, cycles, LEAST_MISS_DB);
        cycles
    }
}
