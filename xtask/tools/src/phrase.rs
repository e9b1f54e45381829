//! A sung phrase with vibrato: harmonics under vowel formants, with a little breath.

use std::f64::consts::{PI, TAU};

pub const SAMPLE_RATE_HZ: u32 = 48_000;

/// The frequency and bandwidth, in hertz, of each resonance of the mouth.
type Vowel = [(f64, f64); 5];

const AH: Vowel = [(780.0, 110.0), (1200.0, 120.0), (2850.0, 160.0), (3800.0, 220.0), (4900.0, 300.0)];
const EH: Vowel = [(480.0, 90.0), (2000.0, 130.0), (2800.0, 160.0), (3800.0, 220.0), (4900.0, 300.0)];
const EE: Vowel = [(340.0, 90.0), (2400.0, 140.0), (3100.0, 170.0), (3900.0, 220.0), (4900.0, 300.0)];
const OH: Vowel = [(470.0, 90.0), (850.0, 110.0), (2800.0, 160.0), (3700.0, 220.0), (4900.0, 300.0)];

struct Note {
    midi: f64,
    seconds: f64,
    vowel: Vowel,
}

const MELODY: [Note; 6] = [
    Note { midi: 57.0, seconds: 0.9, vowel: AH },
    Note { midi: 60.0, seconds: 0.5, vowel: EH },
    Note { midi: 64.0, seconds: 1.4, vowel: EE },
    Note { midi: 62.0, seconds: 0.5, vowel: OH },
    Note { midi: 60.0, seconds: 0.5, vowel: EH },
    Note { midi: 57.0, seconds: 2.2, vowel: AH },
];

/// How long pitch and vowel take from one note to the next.
const GLIDE_SECONDS: f64 = 0.09;
const VIBRATO_HZ: f64 = 5.5;
const VIBRATO_SEMITONES: f64 = 0.45;
/// A singer starts a note straight, and lets the vibrato grow for this long.
const VIBRATO_ONSET_SECONDS: f64 = 0.5;
const FADE_SECONDS: f64 = 0.15;
/// The harmonics fade out between these two, so that none switches on or off as the pitch moves.
const TOP_HZ: (f64, f64) = (6000.0, 8000.0);
/// Root mean square levels. They leave the effect 6 dB or more below full scale.
const VOICE_LEVEL: f64 = 0.12;
const BREATH_LEVEL: f64 = 0.002;

/// The phrase, in mono at [`SAMPLE_RATE_HZ`]. It is the same every time.
pub fn sing() -> Vec<f32> {
    let rate_hz = f64::from(SAMPLE_RATE_HZ);
    let length_seconds: f64 = MELODY.iter().map(|note| note.seconds).sum();
    let (mut phase, mut noise) = (0.0, fastrand::Rng::with_seed(1));
    (0..(length_seconds * rate_hz) as usize)
        .map(|sample| {
            let seconds = sample as f64 / rate_hz;
            let (pitch_hz, vowel) = singer_at(seconds);
            phase = (phase + TAU * pitch_hz / rate_hz) % TAU;
            let breath = (noise.f64() - 0.5) * 12_f64.sqrt();
            let fade = ease(seconds / FADE_SECONDS) * ease((length_seconds - seconds) / FADE_SECONDS);
            (fade * (VOICE_LEVEL * voice(pitch_hz, phase, &vowel) + BREATH_LEVEL * breath)) as f32
        })
        .collect()
}

/// The pitch in hertz and the vowel at a moment of the phrase.
fn singer_at(seconds: f64) -> (f64, Vowel) {
    let (mut index, mut age) = (0, seconds);
    while index + 1 < MELODY.len() && age >= MELODY[index].seconds {
        age -= MELODY[index].seconds;
        index += 1;
    }
    let (from, to) = (&MELODY[index.saturating_sub(1)], &MELODY[index]);
    let glide = |from: f64, to: f64| from + (to - from) * ease(age / GLIDE_SECONDS);
    let depth = VIBRATO_SEMITONES * ease(age / VIBRATO_ONSET_SECONDS) * ease((to.seconds - age) / GLIDE_SECONDS);
    let midi = glide(from.midi, to.midi) + depth * (TAU * VIBRATO_HZ * seconds).sin();
    let vowel = std::array::from_fn(|n| (glide(from.vowel[n].0, to.vowel[n].0), glide(from.vowel[n].1, to.vowel[n].1)));
    (440.0 * ((midi - 69.0) / 12.0).exp2(), vowel)
}

/// One sample of the harmonics, at a root mean square of 1. The source falls 6 dB an octave, and each formant is a
/// resonator of two poles, which sets a harmonic's amplitude and its phase.
fn voice(pitch_hz: f64, phase: f64, vowel: &Vowel) -> f64 {
    let (mut sum, mut power) = (0.0, 0.0);
    for harmonic in (1..=(TOP_HZ.1 / pitch_hz) as u32).map(f64::from) {
        let hz = harmonic * pitch_hz;
        let (mut amplitude, mut lag) = (ease((TOP_HZ.1 - hz) / (TOP_HZ.1 - TOP_HZ.0)) / harmonic, 0.0);
        for (formant_hz, bandwidth_hz) in vowel {
            let (real, imaginary) = (1.0 - (hz / formant_hz).powi(2), hz * bandwidth_hz / formant_hz.powi(2));
            amplitude /= real.hypot(imaginary);
            lag += imaginary.atan2(real);
        }
        sum += amplitude * (harmonic * phase - lag).cos();
        power += amplitude * amplitude / 2.0;
    }
    sum / power.sqrt()
}

/// Rises smoothly from 0 to 1 as `progress` does, and stays there.
fn ease(progress: f64) -> f64 {
    0.5 - 0.5 * (PI * progress.clamp(0.0, 1.0)).cos()
}
