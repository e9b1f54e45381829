//! The engine's speed and memory, as Markdown tables. `cargo xtask bench` runs it.
//!
//! - `means`, `blocks`, `footprint`, `stages`, `pruning`, `bank`, `loads`: one table each.
//! - `crowd`, `files`: the tables that take minutes. `--long COMMAND` gives these alone.
//! - `systems`: the engine and its peers behind one face. `signalsmith` and `rubber_band` are the peers.
//! - `sounds`: what they are fed.
//! - `timing`, `memory`, `table`: how the figures are taken and printed.

mod bank;
mod blocks;
mod crowd;
mod files;
mod footprint;
mod loads;
mod means;
mod memory;
mod pruning;
mod rubber_band;
mod signalsmith;
mod sounds;
mod stages;
mod systems;
mod table;
mod timing;

use std::env;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::sounds::Sound;
use crate::systems::System;

fn main() -> Result<()> {
    if let [flag, command] = &env::args_os().skip(1).collect::<Vec<_>>()[..]
        && flag == "--long"
    {
        crowd::report()?;
        return files::report(Path::new(command));
    }
    let start = Instant::now();
    let read = |path| Sound::read(Path::new(&path)).with_context(|| format!("cannot read {path:?}"));
    let recordings: Vec<Sound> = env::args_os().skip(1).map(read).collect::<Result<_>>()?;

    println!("# Benchmark\n");
    println!(
        "Stereo, in blocks of {} samples, transposed by {} semitones, unless a table says otherwise. A mean \
         is the thread's processor time in the best of several interleaved turns, without the setting up. \
         Recordings are played at their own rate, and synthetic sounds at 48 kHz.",
        systems::BLOCK,
        systems::SEMITONES
    );
    let mut systems = Vec::from(systems::MODES.map(System::Engine));
    if signalsmith::IS_BUILT {
        systems.push(System::Signalsmith);
    } else {
        println!("\nSignalsmith Stretch is left out: it was not built. It needs a C++ compiler and libclang.");
    }
    match rubber_band::Api::load() {
        Ok(api) => systems.extend([2, 3].map(|version| System::RubberBand(api, version))),
        Err(error) => println!("\nRubber Band is left out: librubberband 3 or later is not installed ({error})."),
    }

    footprint::report_touched();
    let sounds = if recordings.is_empty() { Sound::synthetic().into() } else { recordings };
    means::report(&systems, &sounds);
    blocks::report(&systems, &sounds);
    footprint::report(&systems);
    stages::report(&sounds);
    pruning::report(&sounds);
    bank::report();
    loads::report();
    println!("\nThe run took {:.0} s.", start.elapsed().as_secs_f64());
    Ok(())
}
