//! The keys of a MIDI keyboard, and the parts that sing them.

pub const MAX_PARTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key {
    /// 69 is the A at 440 Hz.
    pub number: u8,
    pub velocity: f32,
}

/// What is sounding on the keyboard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Keys {
    /// A key keeps its part for as long as it sounds.
    pub parts: [Option<Key>; MAX_PARTS],
    pub last: Option<Key>,
    pub bend_semitones: f32,
    /// From 0 to 1. The breath controller is none until it has been used.
    pub aftertouch: f32,
    pub breath: Option<f32>,
}

/// One of the voices that play a frame's sound at once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    /// Multiplies `F`.
    pub ratio: f32,
    /// Slides the color further.
    pub slide: f32,
    pub gain: f32,
}

impl Part {
    pub const SILENT: Self = Self { ratio: 1.0, slide: 1.0, gain: 0.0 };
    /// The sound as it is, once.
    pub const SOLO: [Self; MAX_PARTS] = {
        let mut parts = [Self::SILENT; MAX_PARTS];
        parts[0].gain = 1.0;
        parts
    };

    /// How loud parts are together.
    pub(crate) fn total_gain(parts: &[Self]) -> f32 {
        parts.iter().map(|part| part.gain * part.gain).sum::<f32>().sqrt()
    }
}

/// A frequency on the keyboard's scale of semitones.
pub fn key_of_hz(hz: f32) -> f32 {
    69.0 + 12.0 * libm::log2f(hz / 440.0)
}

pub(crate) fn hz_of_key(key: f32) -> f32 {
    440.0 * libm::exp2f((key - 69.0) / 12.0)
}
