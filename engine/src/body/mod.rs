//! Body, after Ystad: a source and a resonator, as one stage after synthesis.
//!
//! - `string` says where the modes lie and how they die, and `waveguide` rings so.
//! - `breath` is her flute's source, and `balance` keeps the resonator near its input's loudness.
//! - `learn` fits the controls to a recording.

mod balance;
mod breath;
mod learn;
mod string;
mod waveguide;

pub use learn::{LearnError, learn};
pub use string::Modes;

use crate::dsp::Clock;
use crate::dsp::math::{lerp, ratio_of_semitones, smoothstep};
use crate::dsp::{Block, silent_block};
use crate::model::{Keys, MeasuredFrame, Targets};
use crate::{BodyTuning, Setting, Settings};
use balance::Balance;
use breath::Breath;
use waveguide::Waveguide;

/// How much of the way to a new pitch, and to a new pressure, is gone in a hop.
const PITCH_PACE: f32 = 0.25;
const PRESSURE_PACE: f32 = 0.15;
/// With Body Tuning on Input, a sound of this level blows at full pressure.
const FULL_INPUT: f32 = 0.3;
/// A note is ending once it is this far under its recent level, which falls by so much a hop.
const ENDING_DB: f32 = 2.0;
const HEIGHT_FALL_DB: f32 = 0.25;

/// What is asked of the body in one hop.
#[derive(Clone, Copy, Default)]
struct Request {
    mix: f32,
    modes: Modes,
    pressure: f32,
}

pub(crate) struct Body {
    /// Requests wait here, oldest first, until their frame's sound leaves the synthesis.
    waiting: Vec<Request>,
    /// The last hop's; none while the body is at rest.
    playing: Option<Request>,
    /// The pitch that Input or MIDI last gave.
    followed_hz: Option<f32>,
    /// The input's recent level.
    height_db: f32,
    waveguide: Waveguide,
    breath: Breath,
    balance: Balance,
    wet: Block,
    channels: usize,
}

impl Body {
    pub fn new(clock: Clock, delay_hops: usize, channels: usize) -> Self {
        Self {
            waiting: vec![Request::default(); delay_hops],
            playing: None,
            followed_hz: None,
            height_db: f32::MIN,
            waveguide: Waveguide::new(clock),
            breath: Breath::new(clock),
            balance: Balance::new(clock),
            wet: silent_block(clock.hop_samples),
            channels,
        }
    }

    pub fn reset(&mut self) {
        self.waiting.fill(Request::default());
        (self.playing, self.followed_hz, self.height_db) = (None, None, f32::MIN);
    }

    /// The modes that are ringing.
    pub fn modes(&self) -> Option<Modes> {
        self.playing.map(|request| request.modes)
    }

    /// Plays the synthesis's finished hop through the body.
    pub fn play(
        &mut self,
        settings: &Settings,
        keys: &Keys,
        frame: &MeasuredFrame,
        targets: &Targets,
        hop: &mut Block,
    ) {
        self.waiting[0] = if settings.is_on(Setting::Body) {
            self.request(settings, keys, frame, targets)
        } else {
            Request::default()
        };
        self.waiting.rotate_left(1);
        let request = self.waiting[0];
        let before = match self.playing.take() {
            Some(before) if before.mix > 0.0 => before,
            _ if request.mix == 0.0 => return,
            _ => {
                self.waveguide.reset(request.modes);
                self.breath.reset();
                self.balance.reset();
                Request { mix: 0.0, pressure: 0.0, ..request }
            }
        };
        let aim = if request.mix > 0.0 { request.modes } else { before.modes };
        let ratio = aim.frequency_hz / before.modes.frequency_hz;
        let frequency_hz = if (ratio - 1.0).abs() < 1e-5 {
            aim.frequency_hz
        } else {
            before.modes.frequency_hz * libm::powf(ratio, PITCH_PACE)
        };
        let pressure = Some(lerp(before.pressure, request.pressure, PRESSURE_PACE)).filter(|pressure| *pressure > 1e-5);
        let now = *self.playing.insert(Request {
            mix: request.mix,
            modes: Modes { frequency_hz, ..aim },
            pressure: pressure.unwrap_or(0.0),
        });

        self.wet.iter_mut().zip(&*hop).for_each(|(wet, dry)| wet.copy_from_slice(dry));
        self.breath.blow(frequency_hz, [before.pressure, now.pressure], &mut self.wet[..self.channels]);
        if before.mix == 0.0 {
            // An abrupt start would go round the loop as a click.
            for wet in &mut self.wet {
                let length = wet.len() as f32;
                wet.iter_mut()
                    .zip(0_i32..)
                    .for_each(|(sample, index)| *sample *= smoothstep(index as f32, 0.0, length));
            }
        }
        let excitation = balance::levels(&self.wet);
        self.waveguide.ring(now.modes, &mut self.wet);
        let gains = self.balance.advance(excitation, balance::levels(&self.wet), now.modes.decay_s);
        let step = 1.0 / hop[0].len() as f32;
        for (dry, wet) in hop.iter_mut().zip(&self.wet) {
            for ((dry, wet), index) in dry.iter_mut().zip(wet).zip(1_i32..) {
                let share = index as f32 * step;
                *dry = lerp(*dry, wet * lerp(gains[0], gains[1], share), lerp(before.mix, now.mix, share));
            }
        }
    }

    /// The pitch that is played, unless the note is ending: its last moments are measured badly, and would be held.
    fn hear(&mut self, frame: &MeasuredFrame, targets: &Targets) -> Option<f32> {
        self.height_db = frame.level_db().max(self.height_db - HEIGHT_FALL_DB);
        let heard_hz = frame.note_hz().filter(|_| frame.level_db() > self.height_db - ENDING_DB)?;
        let (played_hz, tracked) = (targets.note_hz(frame), frame.lead.pitch.filter(|_| frame.has_melody()));
        Some(tracked.map_or(played_hz, |pitch| pitch.frequency_hz * played_hz / heard_hz))
    }

    fn request(&mut self, settings: &Settings, keys: &Keys, frame: &MeasuredFrame, targets: &Targets) -> Request {
        let fixed = Modes::of(settings);
        let (followed_hz, pressure) = match settings.body_tuning() {
            BodyTuning::Fixed => (Some(fixed.frequency_hz), 1.0),
            BodyTuning::Input => (self.hear(frame, targets), (frame.foreground().amplitude / FULL_INPUT).min(1.0)),
            BodyTuning::Midi => (
                keys.last.map(|key| {
                    settings.get(Setting::Reference)
                        * ratio_of_semitones(f32::from(key.number) - 69.0 + keys.bend_semitones)
                }),
                keys.last.map_or(0.0, |key| keys.breath.unwrap_or(lerp(key.velocity, 1.0, keys.aftertouch))),
            ),
        };
        self.followed_hz = followed_hz.or(self.followed_hz);
        let frequency_hz = self.waveguide.nearest_hz(self.followed_hz.unwrap_or(fixed.frequency_hz));
        let share = |control: Setting| settings.get(control) / 100.0;
        Request {
            mix: share(Setting::Body),
            modes: Modes { frequency_hz, ..fixed },
            pressure: share(Setting::Breath) * pressure,
        }
    }
}
