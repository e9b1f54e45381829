//! MIDI notes set `F`: the last one bends the sound, or each gets a part of its own.

use crate::dsp::Clock;
use crate::dsp::math::{lerp, ratio_of_semitones, toward_zero};
use crate::model::{Bend, Keys, MAX_PARTS, Part, Performance};
use crate::{MidiUse, Setting, Settings};

/// A sound with no single pitch is played as it is by middle C.
const UNPITCHED_KEY: f32 = 60.0;
/// How long a part takes to die away.
const RELEASE_S: f32 = 0.04;
/// The furthest that a key moves the sound, in semitones.
pub const WIDEST: f32 = 48.0;

pub struct Notes {
    hop_s: f32,
    state: State,
}

#[derive(Default)]
struct State {
    /// The sound's own centre, as last known.
    own_key: Option<f32>,
    /// The gliding key of MIDI Pitch, where it is bound, and its step in a hop.
    key: f32,
    aim: f32,
    step: f32,
    /// From 0, when the sound has its own pitch, to 1.
    share: f32,
    velocity: f32,
    /// Each part's bent key, none for the sound's own, and its gain. Empty before the first hop.
    parts: Option<[(Option<f32>, f32); MAX_PARTS]>,
}

impl Notes {
    pub fn new(clock: Clock) -> Self {
        Self { hop_s: clock.hop_s(), state: State::default() }
    }

    pub fn reset(&mut self) {
        self.state = State::default();
    }

    /// `centre` is the sound's own, before Pitch. A voice keeps its last through a consonant; other sounds do not.
    pub fn hear(&mut self, centre: Option<f32>, is_voice: bool) {
        self.state.own_key = centre.or(self.state.own_key.filter(|_| is_voice));
    }

    /// What MIDI Pitch adds. With no key down, the sound glides back to its own pitch.
    pub fn bend(&mut self, settings: &Settings, keys: &Keys) -> Bend {
        let state = &mut self.state;
        let pace = self.hop_s / (1e-3 * settings.get(Setting::Glide)).max(self.hop_s);
        if let Some(key) = keys.last.filter(|_| settings.midi_use() == MidiUse::Pitch) {
            let number = f32::from(key.number);
            if state.share == 0.0 {
                (state.key, state.velocity) = (number, key.velocity);
            }
            if number != std::mem::replace(&mut state.aim, number) {
                state.step = (number - state.key).abs();
            }
            state.key = number + toward_zero(state.key - number, pace * state.step);
            state.velocity = lerp(state.velocity, key.velocity, 0.3);
            state.share = (state.share + pace).min(1.0);
        } else {
            state.share = toward_zero(state.share, pace.min(self.hop_s / RELEASE_S));
        }
        let interval = (state.key + keys.bend_semitones - own_key(state.own_key, settings)).clamp(-WIDEST, WIDEST);
        Bend {
            semitones: state.share * interval,
            db: 20.0 * libm::log10f(lerp(1.0, state.velocity, state.share).max(1e-3)),
        }
    }

    /// The parts of MIDI Chord, or else the one part. `bent` is what has been added to the sound's centre already.
    pub fn parts(
        &mut self,
        settings: &Settings,
        Performance { cues, bends, .. }: &Performance,
        bent: f32,
    ) -> [Part; MAX_PARTS] {
        let is_chord = settings.midi_use() == MidiUse::Chord;
        let own_key = own_key(self.state.own_key, settings) + bent;
        let parts = self.state.parts.get_or_insert([(None, 0.0); MAX_PARTS]);
        std::array::from_fn(|index| {
            let (key, gain) = &mut parts[index];
            match cues.keys.parts[index] {
                Some(pressed) if is_chord => {
                    (*key, *gain) = (Some(f32::from(pressed.number) + bends[index]), pressed.velocity)
                }
                _ if !is_chord && index == 0 => (*key, *gain) = (None, 1.0),
                _ => *gain = toward_zero(*gain, self.hop_s / RELEASE_S),
            }
            let interval = key.map_or(0.0, |key| (key - own_key).clamp(-WIDEST, WIDEST));
            let slide = ratio_of_semitones(interval * settings.get(Setting::FormantFollow) / 100.0);
            Part { ratio: ratio_of_semitones(interval), slide, gain: *gain }
        })
    }
}

/// The key that plays the sound as it is.
fn own_key(centre: Option<f32>, settings: &Settings) -> f32 {
    centre.map_or(UNPITCHED_KEY, |centre| centre - settings.reference_semitones())
}
