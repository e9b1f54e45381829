//! Synthetic sounds, the same in every run, and recordings.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use fastrand::Rng;
use sassafras_engine::Engine;
use sassafras_engine::dsp::Complex32;

pub const RATE_HZ: f32 = 48_000.0;
/// How long a synthetic sound is.
const LENGTH_S: f32 = 3.0;
/// How much of a recording is used.
const RECORDING_S: usize = 10;

#[derive(Clone)]
pub struct Sound {
    pub name: String,
    pub rate_hz: f32,
    pub channels: [Vec<f32>; 2],
}

impl Sound {
    /// But for the dry voice, they are in a room, which fills the spectrum with peaks as a real track does.
    pub fn synthetic() -> [Self; 5] {
        let [vocal, chord, band, mix] = [Self::vocal(), Self::chord(), Self::band(), Self::mix()].map(Self::in_a_room);
        [Self::voice(RATE_HZ), vocal, chord, band, mix]
    }

    /// Three sung notes, with vibrato, formants and breath. It has the same harmonics at every rate.
    pub fn voice(rate_hz: f32) -> Self {
        let (mut sound, mut rng) = (Self::silence(rate_hz).named("Dry voice"), Rng::with_seed(1));
        let formants = |hz: f32| {
            let peaks = [(700.0, 130.0), (1200.0, 150.0), (2700.0, 250.0)];
            0.1 + peaks.iter().map(|(centre, width)| 1.0 / (1.0 + ((hz - centre) / width).powi(2))).sum::<f32>()
        };
        for (start_s, hz) in [(0.0, 147.0), (1.0, 196.0), (2.0, 220.0)] {
            sound.add_note(start_s, hz, 0.02, 0.4, |partial_hz| 0.3 * formants(partial_hz) * hz / partial_hz);
        }
        let breath = 0.001 * (rate_hz / RATE_HZ).sqrt();
        sound.channels.iter_mut().flatten().for_each(|sample| *sample += breath * (rng.f32() - 0.5));
        sound
    }

    /// The voice with breath about 25 dB under it, and a consonant before each note.
    fn vocal() -> Self {
        let (mut sound, mut rng) = (Self::voice(RATE_HZ).named("Vocal"), Rng::with_seed(4));
        for index in 0..sound.channels[0].len() {
            let level = if index as f32 / RATE_HZ % 1.0 > 0.88 { 0.15 } else { 0.02 };
            let breath = level * (rng.f32() - 0.5);
            sound.channels.iter_mut().for_each(|channel| channel[index] += breath);
        }
        sound
    }

    /// With a reverb 12 dB under it, of two thousand echoes that die away within a second.
    fn in_a_room(mut self) -> Self {
        let mut rng = Rng::with_seed(5);
        for channel in &mut self.channels {
            let dry = channel.clone();
            for _ in 0..2000 {
                let delay_s = 0.01 + 0.8 * rng.f32();
                let gain = 0.02 * (-7.0 * delay_s).exp() * if rng.bool() { 1.0 } else { -1.0 };
                channel[(delay_s * self.rate_hz) as usize..]
                    .iter_mut()
                    .zip(&dry)
                    .for_each(|(sum, dry)| *sum += gain * dry);
            }
        }
        self
    }

    /// Four notes, struck each second.
    fn chord() -> Self {
        let mut sound = Self::silence(RATE_HZ).named("Chord");
        for second in 0..LENGTH_S as u8 {
            for (hz, pan) in [(130.8, 0.3), (164.8, 0.7), (196.0, 0.4), (246.9, 0.6)] {
                sound.add_note(second.into(), hz, 0.0, pan, |partial_hz| 0.1 * (hz / partial_hz).powf(1.5));
            }
        }
        sound
    }

    /// The voice, far enough above the chord to be a lead.
    pub fn band() -> Self {
        let mut sound = Self::voice(RATE_HZ).named("Band");
        for (channel, chord) in sound.channels.iter_mut().zip(Self::chord().channels) {
            channel.iter_mut().zip(chord).for_each(|(sample, chord)| *sample += 0.1 * chord);
        }
        sound
    }

    /// The voice and the chord, with a bass and bursts of noise for drums.
    fn mix() -> Self {
        let (mut sound, mut rng) = (Self::chord().named("Mix"), Rng::with_seed(2));
        for second in 0..LENGTH_S as u8 {
            sound.add_note(second.into(), 65.4, 0.0, 0.5, |partial_hz| 0.25 * (65.4 / partial_hz).powi(2));
        }
        for (channel, voice) in sound.channels.iter_mut().zip(Self::vocal().channels) {
            for (index, (sample, voice)) in channel.iter_mut().zip(voice).enumerate() {
                let drum = 0.02 + 0.4 * (-40.0 * (index as f32 / RATE_HZ % 0.25)).exp();
                *sample += voice + drum * (rng.f32() - 0.5);
            }
        }
        sound
    }

    pub fn silence(rate_hz: f32) -> Self {
        Self { name: "Silence".into(), rate_hz, channels: [(); 2].map(|()| vec![0.0; (LENGTH_S * rate_hz) as usize]) }
    }

    pub fn denormals() -> Self {
        let (mut sound, mut rng) = (Self::silence(RATE_HZ).named("Denormals"), Rng::with_seed(3));
        sound.channels.iter_mut().flatten().for_each(|sample| *sample = 1e-39 * (rng.f32() - 0.5));
        sound
    }

    /// The start of a WAV or FLAC file, at its own rate. Mono goes to both channels.
    pub fn read(path: &Path) -> Result<Self> {
        let scale = |sample: i32, bits: u32| sample as f32 / 2f32.powi(bits as i32 - 1);
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let (rate, count, samples): (u32, usize, Vec<f32>) = if extension == "flac" {
            let mut reader = claxon::FlacReader::open(path)?;
            let info = reader.streaminfo();
            let samples = reader.samples().map(|sample| sample.map(|sample| scale(sample, info.bits_per_sample)));
            (info.sample_rate, info.channels as usize, samples.collect::<Result<_, _>>()?)
        } else if extension == "wav" {
            let mut reader = hound::WavReader::open(path)?;
            let spec = reader.spec();
            let samples: Result<_, _> = match spec.sample_format {
                hound::SampleFormat::Float => reader.samples().collect(),
                hound::SampleFormat::Int => {
                    reader.samples().map(|sample| Ok(scale(sample?, spec.bits_per_sample.into()))).collect()
                }
            };
            (spec.sample_rate, spec.channels.into(), samples?)
        } else {
            bail!("only WAV and FLAC files are supported");
        };
        Engine::new(rate as f32, count)?;
        ensure!(samples.len() >= count, "it holds no sound");
        let frames = samples.chunks_exact(count).take(RECORDING_S * rate as usize);
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            rate_hz: rate as f32,
            channels: [0, count - 1].map(|channel| frames.clone().map(|frame| frame[channel]).collect()),
        })
    }

    pub fn length_s(&self) -> f64 {
        self.channels[0].len() as f64 / f64::from(self.rate_hz)
    }

    pub fn repeated(&self, times: usize) -> Self {
        Self { channels: self.channels.each_ref().map(|channel| channel.repeat(times)), ..self.clone() }
    }

    pub fn blocks(&self, size: usize) -> impl Iterator<Item = [&[f32]; 2]> {
        self.channels[0].chunks(size).zip(self.channels[1].chunks(size)).map(<[_; 2]>::from)
    }

    fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Adds a second of a note with harmonics up to 16 kHz. `vibrato` is a share of its frequency.
    fn add_note(&mut self, start_s: f32, hz: f32, vibrato: f32, pan: f32, level: impl Fn(f32) -> f32) {
        let levels: Vec<f32> = (1..=(16_000.0 / hz) as u16).map(|rank| level(f32::from(rank) * hz)).collect();
        let (start, mut turns) = ((start_s * self.rate_hz) as usize, 0.0_f32);
        for index in 0..self.rate_hz as usize {
            let time = index as f32 / self.rate_hz;
            turns = (turns + hz * (1.0 + vibrato * (TAU * 5.5 * time).sin()) / self.rate_hz).fract();
            let step = Complex32::cis(TAU * turns);
            let wave = levels.iter().rev().fold(Complex32::ZERO, |sum, level| (sum + level) * step).im;
            let sample = wave * (50.0 * time.min(1.0 - time)).min(1.0);
            self.channels[0][start + index] += (1.0 - pan) * sample;
            self.channels[1][start + index] += pan * sample;
        }
    }
}
