//! The engine and its peers, each as a function that takes stereo blocks.

use std::convert::Infallible;
use std::hint::black_box;

use sassafras_engine::{Engine, Setting, Settings, Stretcher};

use crate::sounds::Sound;
use crate::{rubber_band, signalsmith, timing};

pub const BLOCK: usize = 512;
pub const SEMITONES: f32 = 5.0;
pub const MODES: [Mode; 3] = [Mode::Studio, Mode::Live, Mode::Monitor];

/// The parameters Mode and Monitor together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Studio,
    Live,
    Monitor,
}

/// Takes a block of at most [`BLOCK`] samples, and discards what it makes of it.
pub type Processor = Box<dyn FnMut([&[f32]; 2])>;

#[derive(Clone, Copy)]
pub struct Task {
    pub name: &'static str,
    pub semitones: f32,
    pub stretch: f64,
}

impl Task {
    pub const TRANSPOSE: Self = Self { name: "Transpose", semitones: SEMITONES, stretch: 1.0 };
    pub const STRETCH: Self = Self { name: "Stretch", semitones: 0.0, stretch: 1.5 };
    pub const DEFAULT: Self = Self { name: "Default", semitones: 0.0, stretch: 1.0 };

    pub fn settings(self, mode: Mode) -> Settings {
        Settings::default()
            .with(Setting::Mode, f32::from(mode == Mode::Live))
            .with(Setting::Monitor, f32::from(mode == Mode::Monitor))
            .with(Setting::Pitch, self.semitones)
    }
}

#[derive(Clone, Copy)]
pub enum System {
    Engine(Mode),
    Signalsmith,
    /// With the version of its engine, 2 or 3.
    RubberBand(&'static rubber_band::Api, u8),
}

impl System {
    pub fn name(self) -> String {
        match self {
            Self::Engine(mode) => format!("{mode:?}"),
            Self::Signalsmith => "Signalsmith".into(),
            Self::RubberBand(_, version) => format!("Rubber Band R{version}"),
        }
    }

    /// The engine here is the plugin's, so it does not stretch.
    pub fn processor(self, task: Task, rate_hz: f32) -> Processor {
        match self {
            Self::Engine(mode) => {
                let (mut engine, settings) = (engine(rate_hz), task.settings(mode));
                Box::new(move |block| process(&mut engine, block, &[], &settings))
            }
            Self::Signalsmith => signalsmith::processor(task, rate_hz),
            Self::RubberBand(api, version) => api.processor(version, task, rate_hz),
        }
    }

    pub fn seconds(self, task: Task, sound: &Sound) -> f64 {
        match self {
            Self::Engine(mode) if task.stretch != 1.0 => stretch_seconds(mode, task, sound),
            _ => {
                let processor = &mut self.processor(task, sound.rate_hz);
                timing::seconds(|| sound.blocks(BLOCK).for_each(processor))
            }
        }
    }
}

pub fn engine(rate_hz: f32) -> Engine {
    Engine::new(rate_hz, 2).expect("every sound has a rate that the engine takes")
}

pub fn process(engine: &mut Engine, block: [&[f32]; 2], sidechain: &[&[f32]], settings: &Settings) {
    process_into(engine, block, sidechain, settings, |output| _ = black_box(output));
}

pub fn process_into(
    engine: &mut Engine,
    block: [&[f32]; 2],
    sidechain: &[&[f32]],
    settings: &Settings,
    take: impl FnOnce(&[&mut [f32]]),
) {
    let mut buffers = [[0.0; BLOCK]; 2];
    let mut channels = buffers.each_mut().map(|buffer| &mut buffer[..block[0].len()]);
    channels.iter_mut().zip(block).for_each(|(channel, samples)| channel.copy_from_slice(samples));
    engine.process_with_sidechain(&mut channels, sidechain, settings);
    take(&channels);
}

pub fn engine_seconds(engine: &mut Engine, sound: &Sound, settings: &Settings) -> f64 {
    timing::seconds(|| sound.blocks(BLOCK).for_each(|block| process(engine, block, &[], settings)))
}

fn stretch_seconds(mode: Mode, task: Task, sound: &Sound) -> f64 {
    let mut stretcher =
        Stretcher::new(sound.rate_hz, 2, task.stretch, &task.settings(mode)).expect("the task is within range");
    let discard = |block: &[&[f32]]| {
        black_box(block);
        Ok::<(), Infallible>(())
    };
    timing::seconds(|| {
        let Ok(()) = sound.blocks(BLOCK).try_for_each(|block| stretcher.push(&block, discard));
        let Ok(()) = stretcher.finish(discard);
    })
}
