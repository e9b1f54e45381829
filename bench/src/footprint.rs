//! The memory that one instance holds.

use sassafras_engine::CAPTURE_S;

use crate::sounds::{RATE_HZ, Sound};
use crate::systems::{self, BLOCK, Mode, System, Task};
use crate::{memory, table};

pub fn report(systems: &[System]) {
    table::begin(
        "Memory",
        &format!(
            "The heap of one instance: the engine's by a counting allocator, the peers' by glibc's `mallinfo2` after \
             playing the voice. The engine holds all three modes, and {CAPTURE_S} s of capture."
        ),
        "System | MB",
    );
    let row = |name: &str, bytes: Option<usize>| match bytes {
        Some(bytes) => println!("| {name} | {:.2} |", bytes as f64 / 1e6),
        None => println!("| {name} | not measured: it needs glibc 2.33 |"),
    };
    let voice = Sound::voice(RATE_HZ);
    for rate_hz in [RATE_HZ, 2.0 * RATE_HZ, 4.0 * RATE_HZ] {
        let (before, mut engine) = (memory::held(), systems::engine(rate_hz));
        systems::engine_seconds(&mut engine, &voice, &Task::TRANSPOSE.settings(Mode::Studio));
        let bytes = memory::held() - before;
        row(&format!("Engine at {} kHz", rate_hz / 1e3), Some(bytes));
    }
    for peer in systems.iter().filter(|system| !matches!(system, System::Engine(_))) {
        let (before, mut processor) = (memory::held_by_malloc(), peer.processor(Task::TRANSPOSE, RATE_HZ));
        voice.blocks(BLOCK).for_each(&mut processor);
        let bytes = memory::held_by_malloc().zip(before).map(|(after, before)| after.saturating_sub(before));
        row(&peer.name(), bytes);
    }
}

/// To be taken first, while the process holds no freed pages that the engine could be given.
pub fn report_touched() {
    table::begin(
        "Touched memory",
        "What the process's resident size grows by while a new instance plays a minute. The first also brings in the code and \
         the tables that all share.",
        "Instance | MB",
    );
    let (band, mut engines) = (Sound::band().repeated(20), Vec::new());
    for name in ["The first", "The second"] {
        let (before, mut engine) = (memory::resident(), systems::engine(RATE_HZ));
        systems::engine_seconds(&mut engine, &band, &Task::TRANSPOSE.settings(Mode::Studio));
        let grown =
            memory::resident().zip(before).map(|(after, before)| table::at_most((after - before) as f64 / 1e6, 33.0));
        println!("| {name} | {} |", grown.as_deref().unwrap_or("not measured: it needs Linux"));
        engines.push(engine);
    }
}
