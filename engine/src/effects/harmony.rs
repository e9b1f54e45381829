//! The harmony voices. Each sings the lead so many steps of the scale away, with the lead's vibrato, and its formants
//! unless they are shifted.

use super::scale::Scale;
use crate::dsp::Clock;
use crate::dsp::math::{approach, gain_of_db, ratio_of_semitones, turn, wrap};
use crate::model::{HarmonyVoice, LATEST_VOICE_S, Melody, Part};
use crate::{Setting, Settings};

/// The intervals are chosen anew once the centre has moved by so many semitones, and for as long as a note is this young
/// and its centre unsure.
const NEW_NOTE: f32 = 0.6;
const YOUNG_S: f32 = 0.06;
/// An interval changes by so many semitones a second: a third becomes the other third in 15 ms.
const INTERVAL_SPEED: f32 = 64.0;
/// At full Voice Spread, each voice's place, and its lasting error in semitones.
const PANS: [f32; Setting::VOICES.len()] = [-0.8, 0.8, -0.4, 0.4];
const ERRORS: [f32; Setting::VOICES.len()] = [0.015, -0.015, -0.008, 0.008];
/// Its pitch also drifts, by two sines of this depth at rates within these. They are quick enough to leave its mean over
/// any second within 3 cents, and too slow to be a vibrato.
const DRIFT: f32 = 0.07;
const DRIFT_HZ: [(f32, f32); 2] = [(0.9, 1.1), (1.7, 2.3)];
/// It is late by between this share of the most and all of that. Earlier, it would color the lead like a comb filter.
const EARLIEST: f32 = 0.35;

#[derive(Clone, Copy, Default)]
struct Singer {
    interval: f32,
    /// Of each sine.
    phases: [f32; 2],
    rates_hz: [f32; 2],
    lateness: f32,
}

/// The note that the intervals were chosen for.
#[derive(Clone, Copy)]
struct Sung {
    pitch: f32,
    age_s: f32,
}

pub struct Harmony {
    hop_s: f32,
    random: fastrand::Rng,
    singers: [Singer; Setting::VOICES.len()],
    sung: Option<Sung>,
}

impl Harmony {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), random: fastrand::Rng::with_seed(1), singers: Default::default(), sung: None }
    }

    /// Starts the drifts afresh, as they are in a bounce from here.
    pub fn reset(&mut self) {
        self.random.seed(1);
        self.sung = None;
    }

    /// The voices for a lead that has been `moved` by so many semitones, and that Tune may be pulling to an `aim`.
    pub fn advance(
        &mut self,
        settings: &Settings,
        scale: &Scale,
        melody: Option<Melody>,
        moved: f32,
        aim: Option<f32>,
    ) -> [HarmonyVoice; Setting::VOICES.len()] {
        let starts = self.sung.is_none() && melody.is_some();
        if starts {
            self.draw();
        }
        self.sung = melody.map(|melody| self.follow(aim.unwrap_or(melody.centre + moved), aim.is_some()));
        let (spread, follow) =
            (settings.get(Setting::VoiceSpread) / 100.0, settings.get(Setting::FormantFollow) / 100.0);
        std::array::from_fn(|index| {
            let (singer, (steps, level)) = (&mut self.singers[index], Setting::VOICES[index]);
            if settings.get(level) == f32::NEG_INFINITY {
                return HarmonyVoice::SILENT;
            }
            if let Some(sung) = self.sung {
                let wanted = interval(scale, sung.pitch, settings.get(steps));
                singer.interval = if starts {
                    wanted
                } else {
                    approach(
                        singer.interval,
                        wanted,
                        INTERVAL_SPEED * self.hop_s * (wanted - singer.interval).abs().max(1.0),
                    )
                };
            }
            singer.phases = [0, 1].map(|sine| wrap(singer.phases[sine] + singer.rates_hz[sine] * self.hop_s));
            let drift = ERRORS[index] + DRIFT * (turn(singer.phases[0]).im + turn(singer.phases[1]).im);
            let formant = settings.get(Setting::VOICE_FORMANTS[index]) + follow * singer.interval;
            let [ratio, slide] = [singer.interval + spread * drift, formant].map(ratio_of_semitones);
            let pan = (spread * PANS[index] + settings.get(Setting::VOICE_PANS[index]) / 100.0).clamp(-1.0, 1.0);
            let part = Part { ratio, slide, gain: gain_of_db(settings.get(level)) };
            HarmonyVoice { part, pan, delay_s: spread * singer.lateness * LATEST_VOICE_S }
        })
    }

    fn follow(&self, pitch: f32, is_tuned: bool) -> Sung {
        match self.sung.filter(|sung| (sung.pitch - pitch).abs() < NEW_NOTE && !is_tuned) {
            Some(sung) if sung.age_s >= YOUNG_S => sung,
            sung => Sung { pitch, age_s: sung.map_or(0.0, |sung| sung.age_s + self.hop_s) },
        }
    }

    /// Each singer comes in a little differently after each pause.
    fn draw(&mut self) {
        let mut between = |(low, high): (f32, f32)| low + (high - low) * self.random.f32();
        for singer in &mut self.singers {
            (singer.phases, singer.rates_hz) = ([(0.0, 1.0); 2].map(&mut between), DRIFT_HZ.map(&mut between));
            singer.lateness = between((EARLIEST, 1.0));
        }
    }
}

/// In semitones. Where the scale has no such note, a step is a semitone. A melody often passes between a chord's notes, and its
/// voices stay on them.
fn interval(scale: &Scale, pitch: f32, steps: f32) -> f32 {
    let keeps_to_chord = scale.chord().is_some() && steps != 0.0;
    let from = |degree: i32| if keeps_to_chord { scale.nearest_semitone(pitch) } else { scale.pitch(degree) };
    let between = |degree: i32| Some(scale.pitch(scale.step(degree, steps as i32)?) - from(degree));
    scale.nearest(pitch).and_then(between).unwrap_or(steps).clamp(-super::notes::WIDEST, super::notes::WIDEST)
}
