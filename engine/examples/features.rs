//! For `cargo xtask train`: reads a mono sound as little-endian floats, and writes the melody network's features likewise.
//! The arguments are the sample rate, and a parameter to turn on, such as `monitor`, if any.

use std::io::{Read, Write};

use sassafras_engine::{Declaration, Settings, feature_table};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut arguments, mut settings, mut bytes) = (std::env::args().skip(1), Settings::default(), Vec::new());
    let rate_hz = arguments.next().ok_or("name a sample rate")?.parse()?;
    for id in arguments {
        settings.set(Declaration::find(&id)?.setting, 1.0);
    }
    std::io::stdin().read_to_end(&mut bytes)?;
    let sound: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let table: Vec<u8> = feature_table(&sound, rate_hz, &settings).into_iter().flat_map(f32::to_le_bytes).collect();
    Ok(std::io::stdout().write_all(&table)?)
}
