//! How many harmonics pruning drops, and what that saves.

use sassafras_engine::Settings;

use crate::sounds::Sound;
use crate::systems::{self, BLOCK, Mode, Task};
use crate::{table, timing};

pub fn report(sounds: &[Sound]) {
    table::begin(
        "Pruning",
        "Studio. Harmonics are counted in the frames that the bank plays. The time saved is a share of the whole engine's \
         without pruning.",
        "Sound | Frames on the bank, % | Harmonics in a frame | Dropped, % | Time saved, %",
    );
    let settings = Task::TRANSPOSE.settings(Mode::Studio);
    for sound in sounds {
        let times = timing::best_of(5, &[true, false], |prunes| {
            let mut engine = systems::engine(sound.rate_hz);
            engine.set_pruning(*prunes);
            systems::engine_seconds(&mut engine, sound, &settings)
        });
        println!("| {} | {} | {:.1} |", sound.name, census(sound, &settings), 100.0 * (1.0 - times[0] / times[1]));
    }
}

/// The three cells that count frames and harmonics.
fn census(sound: &Sound, settings: &Settings) -> String {
    let mut engine = systems::engine(sound.rate_hz);
    let (mut frames, mut harmonics, mut dropped) = (0.0, 0.0, 0.0);
    for block in sound.blocks(BLOCK) {
        systems::process(&mut engine, block, &[], settings);
        let lead = || engine.snapshot().played().lead_partials();
        frames += f64::from(lead().next().is_some());
        harmonics += lead().count() as f64;
        dropped += lead().filter(|partial| partial.amplitude == 0.0).count() as f64;
    }
    if frames == 0.0 {
        return "0 | - | -".into();
    }
    let share = 100.0 * frames / sound.blocks(BLOCK).count() as f64;
    format!("{share:.0} | {:.0} | {:.1}", harmonics / frames, 100.0 * dropped / harmonics)
}
