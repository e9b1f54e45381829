//! Many instances at once, for as long as a long song. They share their tables, and must share nothing else.

use std::hash::{DefaultHasher, Hasher};
use std::thread;

use anyhow::{Result, ensure};

use crate::sounds::{RATE_HZ, Sound};
use crate::systems::{self, BLOCK, Mode, Task};
use crate::{table, timing};

const THREADS: usize = 2;
const INSTANCES: usize = 32;
const MINUTES: f64 = 10.0;

pub fn report() -> Result<()> {
    let sounds = Sound::synthetic();
    let rounds = (60.0 * MINUTES / sounds.iter().map(Sound::length_s).sum::<f64>()).ceil() as usize;
    let (alone, seconds) = play(1, &sounds, rounds);
    let together = thread::scope(|scope| {
        let threads = [(); THREADS].map(|()| scope.spawn(|| play(INSTANCES / THREADS, &sounds, rounds)));
        threads.map(|thread| thread.join().expect("the engine does not panic"))
    });
    let alike = together.iter().flat_map(|(hashes, _)| hashes).filter(|hash| **hash == alone[0]).count();
    let cost = together.iter().map(|(_, seconds)| seconds).sum::<f64>() / INSTANCES as f64 / seconds;
    table::begin(
        "Many instances",
        &format!(
            "{INSTANCES} instances on {THREADS} threads take turns, block by block, through {MINUTES} minutes of all sounds."
        ),
        "With the same bits as one alone | Time of each, to one alone",
    );
    println!("| {alike} | {cost:.2} |");
    ensure!(alike == INSTANCES, "instances disturb each other");
    Ok(())
}

/// A hash of each instance's output, and the time of all.
fn play(count: usize, sounds: &[Sound], rounds: usize) -> (Vec<u64>, f64) {
    let settings = Task::TRANSPOSE.settings(Mode::Studio);
    let mut instances: Vec<_> = (0..count).map(|_| (systems::engine(RATE_HZ), DefaultHasher::new())).collect();
    let seconds = timing::seconds(|| {
        for block in (0..rounds).flat_map(|_| sounds).flat_map(|sound| sound.blocks(BLOCK)) {
            for (engine, hasher) in &mut instances {
                systems::process_into(engine, block, &[], &settings, |output| {
                    for channel in output {
                        hasher.write_u64(
                            channel.iter().fold(0, |sum: u64, sample| sum.rotate_left(7) ^ u64::from(sample.to_bits())),
                        );
                    }
                });
            }
        }
    });
    (instances.iter().map(|(_, hasher)| hasher.finish()).collect(), seconds)
}
