//! The slowest blocks against the mean one.

use std::time::Instant;

use crate::sounds::Sound;
use crate::systems::{MODES, Mode, System, Task};
use crate::table;

pub fn report() {
    table::begin(
        "Blocks",
        "Microseconds on the wall clock. Each block counts with its minimum over three identical runs, so that the \
         scheduler's noise drops out.",
        "Sound | Mode | Mean at 64 | 99.9 % at 64 | Ratio at 64 | Mean at 512 | 99.9 % at 512 | Ratio at 512",
    );
    // The percentile needs a thousand blocks.
    for sound in Sound::synthetic().map(|sound| sound.repeated(4)) {
        for mode in MODES {
            let (system, target) = (System::Engine(mode), if mode == Mode::Studio { 3.0 } else { 5.0 });
            let cells = [64, 512].map(|size| {
                let (mean, slow) = mean_and_slow_us(system, &sound, size);
                let ratio =
                    if size == 64 { table::at_most(slow / mean, target) } else { format!("{:.2}", slow / mean) };
                format!("{mean:.1} | {slow:.1} | {ratio}")
            });
            println!("| {} | {} | {} |", sound.name, system.name(), cells.join(" | "));
        }
    }
}

fn mean_and_slow_us(system: System, sound: &Sound, size: usize) -> (f64, f64) {
    let mut times = vec![f64::INFINITY; sound.blocks(size).count()];
    for _ in 0..3 {
        let mut processor = system.processor(Task::TRANSPOSE);
        for (time, block) in times.iter_mut().zip(sound.blocks(size)) {
            let start = Instant::now();
            processor(block);
            *time = time.min(1e6 * start.elapsed().as_secs_f64());
        }
    }
    times.sort_by(f64::total_cmp);
    (times.iter().sum::<f64>() / times.len() as f64, times[(999 * times.len()).div_ceil(1000) - 1])
}
