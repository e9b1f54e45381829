//! Follows one pitched source from frame to frame: refines its pitch from the harmonics' phases, keeps those phases
//! relative to the pitch pulse, and describes the result as A, F, C and W.

use super::period::PeriodMeter;
use crate::clock::Clock;
use crate::dsp::math::{TINY, angle, lerp, wrap};
use crate::dsp::{Complex32, Phasor, Tape};
use crate::model::{Harmonics, Onset, Pitch};

/// A pitch further than this from the one expected, relatively, is a new note.
const NEW_NOTE: f32 = 0.08;
/// The refined pitch stays this near the tracker's, so that noise cannot lead it astray.
const LEASH: f32 = 0.03;
/// How much of its distance from the pulse the phase makes up in a hop. More turns noise into jitter.
const STEERING: f32 = 0.1;
/// A vaguer pulse than this steers less. A pure tone has none.
const CLEAR_PULSE: f32 = 0.25;
/// How far the window follows the refined pitch rather than the tracker's. With more it rings when a note swells.
const TRUST: f32 = 0.3;
/// A note whose pitch is found within this time of an attack began with that attack.
const LONGEST_ATTACK_S: f32 = 0.04;

pub struct VoiceFollower {
    meter: PeriodMeter,
    rate_hz: f32,
    hop_s: f32,
    before: Harmonics,
    /// Of the note.
    age_s: f32,
}

impl VoiceFollower {
    pub fn new(clock: Clock, lookahead: usize) -> Self {
        Self {
            meter: PeriodMeter::new(clock, lookahead),
            rate_hz: clock.rate_hz,
            hop_s: clock.hop_s(),
            before: Harmonics::default(),
            age_s: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.before.shape.clear();
    }

    /// Measures the harmonics at `position`, one hop after the last. `onset` is the nearest attack.
    pub fn follow(
        &mut self,
        tape: &Tape,
        position: i64,
        pitch: Option<Pitch>,
        onset: Option<Onset>,
        now: &mut Harmonics,
    ) {
        match pitch {
            Some(pitch) => {
                let expected_hz = self.before.frequency_hz * (1.0 + pitch.glide * self.hop_s);
                if self.before.is_pitched() && (pitch.frequency_hz / expected_hz - 1.0).abs() < NEW_NOTE {
                    self.go_on(
                        tape,
                        position,
                        pitch,
                        expected_hz,
                        onset.filter(|_| self.age_s > LONGEST_ATTACK_S),
                        now,
                    );
                    self.age_s = (self.age_s + self.hop_s).min(1.0);
                } else {
                    self.begin(tape, position, pitch, now);
                    self.age_s = 0.0;
                    let age_s = onset.map_or(0.0, |onset| (position - onset.position) as f32 / self.rate_hz);
                    let age_s = if age_s.abs() < LONGEST_ATTACK_S { age_s } else { 0.0 };
                    now.periods = age_s * pitch.frequency_hz;
                    now.steering = wrap(now.phase - now.periods);
                }
            }
            None => now.clear(),
        }
        self.before.copy_from(now);
    }

    fn begin(&mut self, tape: &Tape, position: i64, pitch: Pitch, now: &mut Harmonics) {
        now.clear();
        now.frequency_hz = pitch.frequency_hz;
        self.meter.measure(tape, position, pitch, None, &mut now.shape);
        now.shift_phase(angle(pulse(&now.shape)));
    }

    fn go_on(
        &mut self,
        tape: &Tape,
        position: i64,
        pitch: Pitch,
        expected_hz: f32,
        attack: Option<Onset>,
        now: &mut Harmonics,
    ) {
        let frequency_hz = lerp(pitch.frequency_hz, expected_hz, TRUST);
        let expected = 0.5 * (self.before.frequency_hz + frequency_hz) * self.hop_s;
        now.audibility.clear();
        self.meter.measure(tape, position, Pitch { frequency_hz, ..pitch }, attack, &mut now.shape);
        (now.frequency_hz, now.phase, now.continues) = (frequency_hz, 0.0, true);
        now.shift_phase(wrap(self.before.phase + expected));

        let slide = now.slide_from(&self.before.shape);
        let to_pulse = pulse(&now.shape);
        now.periods = expected + slide;
        now.steering = STEERING * (angle(to_pulse) - slide) * (to_pulse.norm() / CLEAR_PULSE).min(1.0);
        now.shift_phase(slide + now.steering);
        let refined_hz = now.periods / self.hop_s * (1.0 + 0.5 * pitch.glide * self.hop_s);
        now.frequency_hz = refined_hz.clamp((1.0 - LEASH) * pitch.frequency_hz, (1.0 + LEASH) * pitch.frequency_hz);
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
