//! Signalsmith Stretch at its default preset, if the `signalsmith` feature is on.

use crate::systems::{Processor, Task};

pub const IS_BUILT: bool = cfg!(feature = "signalsmith");

#[cfg(feature = "signalsmith")]
pub fn processor(task: Task, rate_hz: f32) -> Processor {
    let mut stretch = signalsmith_stretch::Stretch::preset_default(2, rate_hz as u32);
    stretch.set_transpose_factor_semitones(task.semitones, None);
    let (mut input, mut output) = (Vec::new(), Vec::new());
    Box::new(move |[left, right]| {
        input.clear();
        input.extend(left.iter().zip(right).flat_map(|(left, right)| [*left, *right]));
        output.resize(2 * (left.len() as f64 * task.stretch).round() as usize, 0.0);
        stretch.process(&input, &mut output);
    })
}

#[cfg(not(feature = "signalsmith"))]
pub fn processor(_: Task, _: f32) -> Processor {
    unreachable!("Signalsmith Stretch is listed only when it is built")
}
