//! Where the engine's time goes.

use sassafras_engine::stopwatch;

use crate::sounds::Sound;
use crate::systems::{self, MODES, Task};
use crate::table;

pub fn report(sounds: &[Sound]) {
    let names = stopwatch::take().map(|(name, _)| name);
    table::begin(
        "Stages",
        "Each stage's share in %, on the wall clock. Each tenth of a second counts with the stage's minimum over three \
         identical runs.",
        &format!("Sound | Mode | {}", names.join(" | ")),
    );
    for sound in sounds {
        let part = sound.rate_hz as usize / 10;
        for mode in MODES {
            let settings = Task::TRANSPOSE.settings(mode);
            let mut parts = vec![names.map(|_| f64::INFINITY); sound.blocks(part).count()];
            for _ in 0..3 {
                let mut engine = systems::engine(sound.rate_hz);
                stopwatch::enable(true);
                for (times, [left, right]) in parts.iter_mut().zip(sound.blocks(part)) {
                    for block in left.chunks(systems::BLOCK).zip(right.chunks(systems::BLOCK)) {
                        systems::process(&mut engine, block.into(), &[], &settings);
                    }
                    for (time, (_, taken)) in times.iter_mut().zip(stopwatch::take()) {
                        *time = time.min(taken.as_secs_f64());
                    }
                }
                stopwatch::enable(false);
            }
            let total: f64 = parts.iter().flatten().sum();
            let share = |stage: usize| 100.0 * parts.iter().map(|times| times[stage]).sum::<f64>() / total;
            let cells: Vec<_> = (0..names.len()).map(|stage| format!("{:.1}", share(stage))).collect();
            println!("| {} | {mode:?} | {} |", sound.name, cells.join(" | "));
        }
    }
}
