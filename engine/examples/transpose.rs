//! Transposes a stream, as a host would: `cargo run -p sassafras-engine --example transpose`.

use std::f32::consts::TAU;

use sassafras_engine::{Engine, Setting, Settings, SetupError};

const RATE_HZ: f32 = 48_000.0;
const BLOCK_SAMPLES: usize = 256;

fn main() -> Result<(), SetupError> {
    let tone =
        |time_s: f32| (1..=10_u8).map(f32::from).map(|rank| 0.2 / rank * (TAU * 220.0 * rank * time_s).sin()).sum();
    let mut sound: Vec<f32> = (0..48_000_u16).map(|sample| tone(f32::from(sample) / RATE_HZ)).collect();

    // Everything is allocated here, so `process` may run on an audio thread.
    let mut engine = Engine::new(RATE_HZ, 1)?;
    let settings = Settings::default().with(Setting::Pitch, 7.0);
    for block in sound.chunks_mut(BLOCK_SAMPLES) {
        engine.process(&mut [block], &settings);
    }

    let snapshot = engine.snapshot();
    if let Some((heard_hz, played_hz)) = snapshot.live().note_hz().zip(snapshot.output_note_hz()) {
        println!("heard {heard_hz:.1} Hz, played {played_hz:.1} Hz");
    }
    println!("the output is {} samples late", engine.latency_with(&settings));
    Ok(())
}
