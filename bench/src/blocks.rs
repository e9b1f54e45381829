//! The slowest blocks, against the mean block of Signalsmith Stretch.

use std::time::Instant;

use crate::sounds::Sound;
use crate::systems::{System, Task};
use crate::table;

const SIZE: usize = 64;

pub fn report(systems: &[System], sounds: &[Sound]) {
    let signalsmith = systems.iter().position(|system| matches!(system, System::Signalsmith));
    let (unit, names) = (signalsmith.unwrap_or(0), systems.iter().map(|system| system.name()).collect::<Vec<_>>());
    table::begin(
        "Blocks",
        &format!(
            "The 99.9th-percentile block of {SIZE} samples, as a multiple of {}'s mean one, on the wall clock. Each block \
             counts with its minimum over three identical runs, so that the scheduler's noise drops out.",
            names[unit]
        ),
        &format!("Sound | {} | That mean, µs", names.join(" | ")),
    );
    for sound in sounds {
        let times: Vec<(f64, f64)> = systems.iter().map(|system| mean_and_slow_us(*system, sound, SIZE)).collect();
        let cells = systems.iter().zip(&times).map(|(system, (_, slow))| match system {
            System::Engine(_) if signalsmith.is_some() => table::at_most(slow / times[unit].0, 10.0),
            _ => format!("{:.2}", slow / times[unit].0),
        });
        println!("| {} | {} | {:.1} |", sound.name, cells.collect::<Vec<_>>().join(" | "), times[unit].0);
    }
}

fn mean_and_slow_us(system: System, sound: &Sound, size: usize) -> (f64, f64) {
    let mut times = vec![f64::INFINITY; sound.blocks(size).count()];
    for _ in 0..3 {
        let mut processor = system.processor(Task::TRANSPOSE, sound.rate_hz);
        for (time, block) in times.iter_mut().zip(sound.blocks(size)) {
            let start = Instant::now();
            processor(block);
            *time = time.min(1e6 * start.elapsed().as_secs_f64());
        }
    }
    times.sort_by(f64::total_cmp);
    (times.iter().sum::<f64>() / times.len() as f64, times[(999 * times.len()).div_ceil(1000) - 1])
}
