//! The Windows command under Wine, against this system's. `cargo xtask windows` runs it.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sassafras_cli::audio::{Encoding, Format, Reader, Writer};
use sassafras_tools::phrase::{SAMPLE_RATE_HZ, sing};

/// A sung line, alone and then over itself at other speeds, which makes chords.
fn write_sound(path: &Path) -> Result<()> {
    let voice = sing();
    let over = |step: usize| {
        (0..voice.len()).map(|at| 0.5 * voice[at] + 0.3 * voice[at * step / 4 % voice.len()]).collect::<Vec<_>>()
    };
    let mut writer =
        Writer::create(path, Format { sample_rate_hz: SAMPLE_RATE_HZ, channels: 2, encoding: Encoding::Float32 })?;
    writer.write(&[&voice, &voice])?;
    writer.write(&[over(5), over(6)])?;
    writer.finish()
}

#[test]
#[ignore = "needs Wine and the Windows command"]
fn a_render_on_windows_matches_this_systems() -> Result<()> {
    let (folder, windows) = (tempfile::tempdir()?, std::env::var("SASSAFRAS_EXE").context("SASSAFRAS_EXE")?);
    let native = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release").join("sassafras");
    write_sound(&folder.path().join("in.wav"))?;
    let mut worst_db = f64::NEG_INFINITY;
    for options in [
        "--set=pitch=7",
        "--set=pitch=-5 --set=mode=Live",
        "--set=pitch=3 --set=monitor=On",
        "--stretch=1.5",
        "--preset=Choir",
    ] {
        let render = |command: &mut Command| -> Result<Vec<f32>> {
            let status =
                command.args(["render", "in.wav", "out.wav"]).args(options.split(' ')).current_dir(&folder).status()?;
            ensure!(status.success(), "{command:?} failed");
            Ok(Reader::open(&folder.path().join("out.wav"))?.read_to_end()?.concat())
        };
        let (here, there) = (render(&mut Command::new(&native))?, render(Command::new("wine").arg(&windows))?);
        assert_eq!(here.len(), there.len());
        let error: f64 = here.iter().zip(&there).map(|(here, there)| f64::from(here - there).powi(2)).sum();
        let error_db = 10.0 * (error / here.iter().map(|sample| f64::from(*sample).powi(2)).sum::<f64>()).log10();
        println!("{options}: {error_db:.1} dB");
        worst_db = worst_db.max(error_db);
    }
    assert!(worst_db < -80.0);
    Ok(())
}
