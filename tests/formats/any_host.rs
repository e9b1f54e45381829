//! A host that does at random what real ones do, in any order. Nothing may crash, no sample may be other than finite, and a
//! sound that goes in on one side has to come out there, and nowhere else.
//!
//! `SASSAFRAS_HOSTS=100..200` plays other seeds.

use std::f64::consts::TAU;
use std::ops::Range;
use std::time::Duration;
use std::{env, panic, thread};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use sassafras_engine::{DECLARATIONS, Setting};
use sassafras_tools::Sound;
use sassafras_tools::host::Host;
use sassafras_tools::vst3::{Call, Instance};

use crate::buffers::{Layout, Shape};
use crate::format::{Audio, Format, note_on, state_of};
use crate::support::{RATE_HZ, level_db, loaded};

const STEPS: usize = 40;
const SAVED_STATES: [&str; 4] = [
    include_str!("../fixtures/state-0.1.0.json"),
    include_str!("../fixtures/state-0.3.0.json"),
    include_str!("../fixtures/state-frozen-1.json"),
    include_str!("../fixtures/state-scala-1.json"),
];
/// The tones of the main input and of the sidechain. They are the same samples at any sample rate.
const TONES_HZ: [f64; 2] = [440.0, 1300.0];
const TONE_DB: f64 = -12.0;

struct AnyHost<F> {
    plugin: F,
    random: Rng,
    /// The id of each automatable parameter, which is the same in both formats.
    ids: Vec<u32>,
    layout: Layout,
    /// While the plugin is active.
    rate_hz: Option<u32>,
    is_input_on: [bool; 2],
    /// The window that the editor may be put in, and whether it is.
    parent: Option<usize>,
    is_open: bool,
    position_samples: Option<i64>,
}

impl<F: Format> AnyHost<F> {
    fn run(seed: u64, parent: Option<usize>) -> Result<()> {
        let ids = loaded(&[])?.parameters()?.into_iter().filter(|it| it.is_automatable).map(|it| it.id.get()).collect();
        let mut host = Self {
            plugin: F::load()?,
            random: Rng::with_seed(seed),
            ids,
            layout: [2; 3],
            rate_hz: None,
            is_input_on: [true; 2],
            parent,
            is_open: false,
            position_samples: None,
        };
        let result = (0..STEPS).try_for_each(|step| host.step().with_context(|| format!("seed {seed}, step {step}")));
        if host.is_open {
            host.plugin.close();
        }
        host.plugin.deactivate();
        result
    }

    fn step(&mut self) -> Result<()> {
        match self.random.u8(..12) {
            0..2 => self.arrange(),
            2 => {
                let (index, is_on) = (self.random.usize(..2), self.random.u8(..3) > 0);
                self.is_input_on[index] = !self.plugin.switch_input(index, is_on) || is_on;
            }
            3 => self.activate()?,
            4 => {
                self.plugin.deactivate();
                self.rate_hz = None;
            }
            5 | 6 => self.work_on_the_main_thread()?,
            7..9 => self.play_anything()?,
            _ => self.play_one_side()?,
        }
        self.plugin.idle();
        Ok(())
    }

    /// It does not deactivate the plugin first.
    fn arrange(&mut self) {
        let wanted = [(); 3].map(|()| self.random.choice([0, 1, 1, 1, 1, 2, 2, 2, 4, 6]).unwrap_or(2));
        self.layout = self.plugin.arrange(wanted).unwrap_or(self.layout);
    }

    /// It may be active already, and its longest block is no promise.
    fn activate(&mut self) -> Result<()> {
        self.rate_hz = self.random.choice([16_000, 44_100, RATE_HZ, RATE_HZ]);
        self.plugin.activate(self.rate_hz.unwrap_or(RATE_HZ), self.random.choice([1, 64, 512, 8192]).unwrap_or(1))
    }

    fn work_on_the_main_thread(&mut self) -> Result<()> {
        match self.parent.filter(|_| self.random.bool()) {
            Some(_) if std::mem::take(&mut self.is_open) => self.plugin.close(),
            Some(parent) => {
                // SAFETY: the parent outlives the run, which ends by closing the editor.
                unsafe { self.plugin.open(parent)? };
                self.is_open = true;
                thread::sleep(Duration::from_millis(self.random.u64(..60)));
            }
            None => self.load_any_state()?,
        }
        Ok(())
    }

    fn load_any_state(&mut self) -> Result<()> {
        let saved = SAVED_STATES[self.random.usize(..SAVED_STATES.len())].as_bytes();
        match self.random.u8(..4) {
            0 => self.plugin.load_state(saved),
            // It may refuse one that has been cut short.
            1 => self.plugin.load_state(&saved[..self.random.usize(..saved.len())]).or(Ok(())),
            _ => {
                let count = DECLARATIONS.len() / 5;
                let moved = self.random.choose_multiple(DECLARATIONS, count).into_iter();
                let values = moved.map(|parameter| (parameter.setting, parameter.denormalize(self.random.f32())));
                self.plugin.load_state(&state_of(values))
            }
        }
    }

    /// Blocks of changing shapes, with automation, notes and jumps, while the main thread is at work. The plugin may be inactive.
    fn play_anything(&mut self) -> Result<()> {
        let (audio, mut random, layout, ids) = (self.plugin.audio(), self.random.fork(), self.layout, self.ids.clone());
        let work = move || {
            (0..8).try_for_each(|_| {
                let (shape, samples) = (Shape::draw(layout, &mut random), block_length(&mut random));
                let call = any_call(&ids, samples, &mut random);
                play(&audio, &shape, &call, 0..samples, |_| true).map(drop).with_context(|| format!("{shape:?}"))
            })
        };
        thread::scope(|scope| {
            let blocks = scope.spawn(work);
            let result = self.work_on_the_main_thread();
            blocks.join().unwrap_or_else(|cause| panic::resume_unwind(cause)).and(result)
        })
    }

    /// A tone on one channel of the input, in buffers of one shape, at a pitch that shows whether the engine has played it.
    fn play_one_side(&mut self) -> Result<()> {
        if self.rate_hz.is_none() {
            self.activate()?;
        }
        let semitones = self.random.choice([0.0, 7.0]).unwrap_or(0.0);
        self.plugin.load_state(&state_of([(Setting::Pitch, semitones)]))?;
        let (shape, side, audio) =
            (Shape::draw(self.layout, &mut self.random), self.random.usize(..2), self.plugin.audio());
        // The jump returns the playhead to live.
        self.position_samples = Some(self.random.i64(-5000..1 << 24));
        let (mut output, mut done): (Sound, _) = (vec![Vec::new(); 4], 0);
        while done < RATE_HZ as usize / 2 {
            let block = done..done + block_length(&mut self.random);
            let call = Call { position_samples: self.position_samples.map(|at| at + done as i64), ..Call::default() };
            done = block.end;
            let channels = play(&audio, &shape, &call, block, |channel| channel == side)?;
            output.iter_mut().zip(channels).for_each(|(all, block)| all.extend(block));
        }
        for (channel, samples) in output.iter().enumerate().filter(|(_, samples)| !samples.is_empty()) {
            let (end, hz) = (&samples[samples.len() - 4800..], TONES_HZ[0] * f64::from(semitones / 12.0).exp2());
            let (is_heard, is_silent) =
                ((level_db(end, hz) - TONE_DB).abs() < 1.0, end.iter().all(|it| it.abs() < 0.01));
            ensure!(
                if self.source_of(channel, &shape) == Some(side) { is_heard } else { is_silent },
                "side {side} is at {:.1} dB in output {channel}, with {:?} and {shape:?}",
                level_db(end, hz),
                self.layout
            );
        }
        Ok(())
    }

    /// The channel of the input that belongs in a channel of the output. A mono input belongs in both.
    fn source_of(&self, output: usize, shape: &Shape) -> Option<usize> {
        let ([inputs, _, outputs], present) = (self.layout, Shape::present(&shape.inputs));
        let source = if inputs == 1 || present.len() == 1 { 0 } else { output };
        (self.is_input_on[0] && output < outputs && present.get(source) == Some(&true)).then_some(source)
    }
}

fn block_length(random: &mut Rng) -> usize {
    let longest = [0, 1, 100, 1000, 1000, 20_000][random.usize(..6)];
    random.usize(longest / 2..=longest)
}

/// Its points may lie at the block's end, as Ardour's do, or beyond it.
fn any_call(ids: &[u32], samples: usize, random: &mut Rng) -> Call {
    let mut call = Call { position_samples: random.bool().then(|| random.i64(-5000..1 << 24)), ..Call::default() };
    for _ in 0..random.usize(..4) {
        let points = [0, random.usize(..=samples), samples + random.usize(..2)].map(|sample| (sample, random.f64()));
        call.lanes.push((ids[random.usize(..ids.len())], points[random.usize(..3)..].to_vec()));
        call.events.push(note_on(random.usize(..=samples), random.u8(..128)));
    }
    call
}

/// Plays a block of the tones: on every channel of the sidechain, and on those of the main input that `sounds`.
fn play(
    audio: &impl Audio,
    shape: &Shape,
    call: &Call,
    block: Range<usize>,
    sounds: impl Fn(usize) -> bool,
) -> Result<Sound> {
    let sample = |bus: usize, channel: usize, at: usize| {
        let sine = (TAU * TONES_HZ[bus] * (block.start + at) as f64 / f64::from(RATE_HZ)).sin();
        if bus == 1 || sounds(channel) { (10_f64.powf(TONE_DB / 20.0) * sine) as f32 } else { 0.0 }
    };
    // SAFETY: the shape makes each channel as long as the block.
    let output = shape.play(block.len(), sample, |buses| unsafe { audio.process(call, block.len(), buses) })?;
    ensure!(
        output.iter().flatten().all(|sample| sample.is_finite()),
        "an output is not finite, or has not been written"
    );
    Ok(output)
}

fn run<F: Format>(usual_seeds: Range<u64>, parent: Option<usize>) -> Result<()> {
    let mut seeds = match env::var("SASSAFRAS_HOSTS") {
        Ok(text) => {
            let (first, end) =
                text.split_once("..").context("SASSAFRAS_HOSTS is a range of seeds, such as 100..200")?;
            first.parse()?..end.parse()?
        }
        Err(_) => usual_seeds,
    };
    seeds.try_for_each(|seed| AnyHost::<F>::run(seed, parent))
}

#[test]
fn the_vst3_survives_any_host() -> Result<()> {
    run::<Instance>(0..20, None)
}

#[test]
fn the_clap_survives_any_host() -> Result<()> {
    run::<Host>(0..20, None)
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a screen"]
fn both_survive_any_host_that_opens_and_closes_the_window() -> Result<()> {
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};

    let (screen, number) = x11rb::connect(None).context("there is no X server")?;
    let (parent, root) = (screen.generate_id()?, screen.setup().roots[number].root);
    screen.create_window(0, parent, root, 0, 0, 1080, 720, 0, WindowClass::INPUT_OUTPUT, 0, &CreateWindowAux::new())?;
    screen.map_window(parent)?.check()?;
    run::<Instance>(20..26, Some(parent as usize))?;
    run::<Host>(20..26, Some(parent as usize))
}
