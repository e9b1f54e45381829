//! The command on a long file, beside one that is a tenth as long.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Result, ensure};

use crate::sounds::{RATE_HZ, Sound};
use crate::{memory, table};

/// The files are made beside the `command`, and removed.
pub fn report(command: &Path) -> Result<()> {
    table::begin(
        "Long files",
        "`sassafras render` on an hour of the voice as a mono WAV file, against six minutes of it: wall clock, and peak \
         resident size.",
        "Task | Time | Memory | MB for the hour",
    );
    let [short, long, output] =
        ["short", "long", "output"].map(|name| command.with_file_name(format!("bench-{name}.wav")));
    write_voice(&short, 6.0)?;
    write_voice(&long, 60.0)?;
    for (name, arguments) in [("Transpose", ["--set", "pitch=5"]), ("Stretch", ["--stretch", "1.5"])] {
        let render = |input: &Path| watch(Command::new(command).arg("render").args([input, &output]).args(arguments));
        let ((short_s, short_mb), (long_s, long_mb)) = (render(&short)?, render(&long)?);
        println!(
            "| {name} | {} | {} | {long_mb:.1} |",
            table::at_most(long_s / short_s, 11.0),
            table::at_most(long_mb / short_mb, 1.1)
        );
    }
    Ok([short, long, output].iter().try_for_each(fs::remove_file)?)
}

fn write_voice(path: &Path, minutes: f64) -> Result<()> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ as u32,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let (mut writer, [voice, _]) = (hound::WavWriter::create(path, spec)?, Sound::voice(RATE_HZ).channels);
    for sample in voice.iter().cycle().take((60.0 * minutes * f64::from(RATE_HZ)) as usize) {
        writer.write_sample((8192.0 * sample) as i16)?;
    }
    Ok(writer.finalize()?)
}

/// Runs it, and gives its seconds and its peak memory in MB, which is NaN if the system does not tell.
fn watch(command: &mut Command) -> Result<(f64, f64)> {
    let (start, mut child, mut peak_mb) = (Instant::now(), command.spawn()?, f64::NAN);
    loop {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "the command failed");
            return Ok((start.elapsed().as_secs_f64(), peak_mb));
        }
        peak_mb = memory::peak_resident(child.id()).map_or(peak_mb, |bytes| bytes as f64 / 1e6);
        thread::sleep(Duration::from_millis(20));
    }
}
