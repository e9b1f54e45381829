//! The engine's mean time beside its peers'.

use crate::sounds::Sound;
use crate::systems::{Mode, System, Task};
use crate::{table, timing};

pub fn report(systems: &[System], sounds: &[Sound]) {
    let signalsmith = systems.iter().position(|system| matches!(system, System::Signalsmith));
    let unit = signalsmith.unwrap_or(0);
    let (unit_name, names) = (systems[unit].name(), systems.iter().map(|system| system.name()).collect::<Vec<_>>());
    table::begin(
        "Beside the peers",
        &format!(
            "Time as a multiple of {unit_name}'s. Stretch makes a sound {} times as long. There \
             the engine is `Stretcher`, and its time includes `finish`, whose fixed cost weighs on a short sound; the \
             peers are not flushed. Signalsmith has its default preset, and Rubber Band runs in real-time mode on one \
             thread.",
            Task::STRETCH.stretch
        ),
        &format!("Task | Sound | {} | {unit_name}, % of a core", names.join(" | ")),
    );
    for task in [Task::TRANSPOSE, Task::STRETCH, Task::DEFAULT] {
        for sound in sounds {
            let times = timing::best_of(3, systems, |system| system.seconds(task, sound));
            let cells = systems.iter().zip(&times).map(|(system, time)| match system {
                System::Engine(mode) if signalsmith.is_some() => {
                    table::at_most(time / times[unit], target(task, *mode))
                }
                _ => format!("{:.2}", time / times[unit]),
            });
            let (cells, load) = (cells.collect::<Vec<_>>().join(" | "), 100.0 * times[unit] / sound.length_s());
            println!("| {} | {} | {cells} | {load:.2} |", task.name, sound.name);
        }
    }
}

fn target(task: Task, mode: Mode) -> f64 {
    match mode {
        Mode::Studio if task.stretch == 1.0 => 0.8,
        Mode::Monitor if task.stretch == 1.0 => 1.8,
        _ => 1.2,
    }
}
