//! The buffers of one call, in any shape that a host may give them.

use std::ptr;

use anyhow::{Result, ensure};
use fastrand::Rng;
use sassafras_tools::Sound;
use sassafras_tools::vst3::Bus;

/// The channels of the input, the sidechain and the output.
pub type Layout = [usize; 3];

/// So many samples lie on each side of a channel, to show a write beyond it.
const MARGIN: usize = 16;
/// What the margins hold, and an output before it is written.
const STALE: f32 = f32::INFINITY;

/// Which of a host's stretches of memory each channel of a bus is. `None` is a null pointer.
type Channels = Option<Vec<Option<usize>>>;

#[derive(Clone, Debug)]
pub struct Shape {
    /// The main input and the sidechain, or fewer.
    pub inputs: Vec<Channels>,
    pub outputs: Vec<Channels>,
}

/// The first stretch of each bus's own memory. A bus has at most four channels.
const FIRST: Layout = [0, 4, 8];
const STRETCHES: usize = 12;

impl Shape {
    /// Mostly as agreed, and otherwise with one or more faults.
    pub fn draw(layout: Layout, random: &mut Rng) -> Self {
        let [main, side, mut output] = [0, 1, 2].map(|bus| {
            let count = match random.u8(..12) {
                0 => return None,
                1..4 => random.usize(..=4),
                _ => layout[bus],
            };
            Some((0..count).map(|channel| (random.u8(..12) > 0).then_some(FIRST[bus] + channel)).collect::<Vec<_>>())
        });
        // In place, in place with the sides swapped, or over the sidechain.
        let place: fn(usize) -> usize = match random.u8(..6) {
            0..2 => |channel| channel,
            2 => |channel| channel ^ 1,
            3 => |channel| FIRST[1] + channel,
            _ => |channel| FIRST[2] + channel,
        };
        output.iter_mut().flatten().flatten().for_each(|stretch| *stretch = place(*stretch - FIRST[2]));
        let (mut inputs, mut outputs) = (vec![main, side], vec![output]);
        inputs.truncate([0, 1, 1].get(random.usize(..12)).copied().unwrap_or(2));
        outputs.truncate(usize::from(random.u8(..16) > 0));
        Self { inputs, outputs }
    }

    /// Whether each channel of the first of these buses has memory.
    pub fn present(buses: &[Channels]) -> Vec<bool> {
        buses.iter().take(1).flatten().flatten().map(Option::is_some).collect()
    }

    /// Fills the inputs from `sample`, which takes a bus, a channel and a sample's index. It lets the plugin `process` them, and gives
    /// the output's channels, which are empty where they are null. Nothing else may have been written.
    pub fn play(
        &self,
        samples: usize,
        sample: impl Fn(usize, usize, usize) -> f32,
        process: impl FnOnce([Vec<Bus>; 2]) -> Result<()>,
    ) -> Result<Sound> {
        let (mut memory, inside) = (vec![vec![STALE; samples + 2 * MARGIN]; STRETCHES], MARGIN..MARGIN + samples);
        for (bus, channels) in self.inputs.iter().enumerate() {
            for (channel, stretch) in channels.iter().flatten().enumerate() {
                if let Some(stretch) = stretch {
                    inside.clone().for_each(|at| memory[*stretch][at] = sample(bus, channel, at - MARGIN));
                }
            }
        }
        let mut expected = memory.clone();
        let starts: Vec<_> = memory.iter_mut().map(|stretch| stretch[MARGIN..].as_mut_ptr()).collect();
        let point = |stretch: &Option<usize>| stretch.map_or(ptr::null_mut(), |stretch| starts[stretch]);
        let table = |channels: &Channels| channels.as_ref().map(|channels| channels.iter().map(point).collect());
        process([&self.inputs, &self.outputs].map(|buses| buses.iter().map(table).collect()))?;

        let outputs = || self.outputs.iter().flatten().flatten();
        for stretch in outputs().flatten() {
            expected[*stretch][inside.clone()].copy_from_slice(&memory[*stretch][inside.clone()]);
        }
        ensure!(memory == expected, "a sample is NaN, or the plugin has written outside its outputs");
        Ok(outputs()
            .map(|stretch| stretch.map_or(Vec::new(), |stretch| memory[stretch][inside.clone()].to_vec()))
            .collect())
    }
}
