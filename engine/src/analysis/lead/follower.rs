//! Follows one pitched source from frame to frame: refines its pitch from the harmonics' phases, and keeps those phases
//! relative to the pitch pulse.

use crate::dsp::Clock;
use crate::dsp::math::{TINY, angle, lerp, magnitude, wrap};
use crate::dsp::period::{PeriodMeter, PeriodWindow};
use crate::dsp::{Complex32, Phasor, Tape};
use crate::model::Harmonics;

/// A pitch further than this from the one expected, relatively, is a new note.
const NEW_NOTE: f32 = 0.08;
/// The refined pitch stays this near the tracker's, so that noise cannot lead it astray.
const MOST_REFINEMENT: f32 = 0.03;
/// How much of its distance from the pulse the phase makes up in a hop. More turns noise into jitter.
const STEERING: f32 = 0.1;
/// A vaguer pulse than this steers less. A pure tone has none.
const CLEAR_PULSE: f32 = 0.25;
/// How far the window follows the refined pitch rather than the tracker's. With more it rings when a note swells.
const TRUST: f32 = 0.3;
/// A note whose pitch is found within this time of an attack began with that attack.
const LONGEST_ATTACK_S: f32 = 0.06;

pub struct HarmonicFollower {
    meter: PeriodMeter,
    rate_hz: f32,
    hop_s: f32,
    before: Harmonics,
    /// That they were measured in.
    window: Option<PeriodWindow>,
    /// The channels that hold the source. Another would lead its pitch astray.
    channels: [bool; 2],
    /// Of the note.
    age_s: f32,
}

impl HarmonicFollower {
    pub fn new(clock: Clock, lookahead: usize) -> Self {
        Self {
            meter: PeriodMeter::new(clock, lookahead),
            rate_hz: clock.rate_hz,
            hop_s: clock.hop_s(),
            before: Harmonics::default(),
            window: None,
            channels: [true; 2],
            age_s: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.before.shape.clear();
    }

    /// Measures the harmonics in a window that lies one hop after the last; without one there are none.
    pub fn follow(&mut self, tape: &Tape, window: Option<PeriodWindow>, channels: [bool; 2], now: &mut Harmonics) {
        now.clear();
        (self.window, self.channels) = (None, channels);
        if let Some(window) = window {
            let expected_hz = self.before.frequency_hz * (1.0 + window.glide * self.hop_s);
            if self.before.is_pitched() && (window.frequency_hz / expected_hz - 1.0).abs() < NEW_NOTE {
                self.go_on(tape, window, expected_hz, now);
            } else {
                self.begin(tape, window, now);
            }
        }
        self.before.copy_from(now);
    }

    /// Measures their shape alone, in the window that a guide has just used.
    pub fn measure_in(&mut self, guide: &Self, tape: &Tape, now: &mut Harmonics) {
        now.clear();
        if let Some(window) = guide.window {
            self.meter.measure(tape, window, &mut now.shape);
            now.shift_phase(guide.before.phase);
        }
    }

    fn measure(&mut self, tape: &Tape, window: PeriodWindow, now: &mut Harmonics) {
        self.meter.measure(tape, *self.window.insert(window), &mut now.shape);
        if let Some(other) = self.channels.iter().position(|holds| !holds) {
            now.shape.iter_mut().for_each(|phasor| phasor.0[other] = Complex32::ZERO);
        }
    }

    fn begin(&mut self, tape: &Tape, window: PeriodWindow, now: &mut Harmonics) {
        self.age_s = 0.0;
        now.frequency_hz = window.frequency_hz;
        self.measure(tape, PeriodWindow { attack: None, ..window }, now);
        now.shift_phase(angle(pulse(&now.shape)));
        let age_s = window.attack.map_or(0.0, |attack| (window.position - attack) as f32 / self.rate_hz);
        now.periods = if age_s.abs() < LONGEST_ATTACK_S { age_s * window.frequency_hz } else { 0.0 };
        now.steering = wrap(now.phase - now.periods);
    }

    fn go_on(&mut self, tape: &Tape, window: PeriodWindow, expected_hz: f32, now: &mut Harmonics) {
        let frequency_hz = lerp(window.frequency_hz, expected_hz, TRUST);
        let expected = 0.5 * (self.before.frequency_hz + frequency_hz) * self.hop_s;
        let attack = window.attack.filter(|_| self.age_s > LONGEST_ATTACK_S);
        self.age_s = (self.age_s + self.hop_s).min(1.0);
        self.measure(tape, PeriodWindow { frequency_hz, attack, ..window }, now);
        (now.frequency_hz, now.continues) = (frequency_hz, true);
        now.shift_phase(wrap(self.before.phase + expected));

        let slide = now.slide_from(&self.before.shape);
        let to_pulse = pulse(&now.shape);
        now.periods = expected + slide;
        now.steering = STEERING * (angle(to_pulse) - slide) * (magnitude(to_pulse) / CLEAR_PULSE).min(1.0);
        now.shift_phase(slide + now.steering);
        let refined_hz = now.periods / self.hop_s * (1.0 + 0.5 * window.glide * self.hop_s);
        now.frequency_hz = refined_hz
            .clamp((1.0 - MOST_REFINEMENT) * window.frequency_hz, (1.0 + MOST_REFINEMENT) * window.frequency_hz);
    }
}

/// Where in the period the energy is, as an angle, and from 0 to 1 how clearly. At a pulse, neighbouring harmonics
/// are in phase, so a phase can be interpolated between them.
fn pulse(shape: &[Phasor]) -> Complex32 {
    let (mut sum, mut total) = (Complex32::ZERO, TINY);
    for pair in shape.windows(2) {
        sum += pair[1].against(pair[0]);
        total += pair[0].power();
    }
    sum / total
}
