//! A second input, present or absent.

use anyhow::Result;
use sassafras_tools::Sound;
use sassafras_tools::host::Change;

use crate::support::{RATE_HZ, error_db, level_db, loaded, tone};

/// The main input's channels, and the sidechain's.
const LAYOUTS: [[usize; 2]; 4] = [[2, 2], [1, 1], [1, 2], [2, 1]];
const OWN_HZ: f64 = 200.0;
const SIDECHAIN_HZ: f64 = 310.0;

fn morphed(layout: [usize; 2], sidechain: Option<&Sound>, events: &[Change], block_samples: usize) -> Result<Sound> {
    let mut host = loaded(&[("Morph Frequency", "100")])?;
    host.activate_with_sidechain(RATE_HZ, layout[0], layout[1])?;
    host.play_with_sidechain(&tone(OWN_HZ, layout[0]), sidechain, events, block_samples)
}

fn assert_pitch(output: &Sound, pitch_hz: f64, other_hz: f64) {
    for channel in output {
        let [heard_db, other_db] = [pitch_hz, other_hz].map(|hz| level_db(&channel[channel.len() / 2..], hz));
        assert!(heard_db > -30.0 && other_db < heard_db - 30.0, "{heard_db} dB at {pitch_hz} Hz, {other_db} dB beside");
    }
}

#[test]
fn the_sidechain_lends_its_pitch_in_every_layout() -> Result<()> {
    for layout in LAYOUTS {
        assert_pitch(&morphed(layout, Some(&tone(SIDECHAIN_HZ, layout[1])), &[], 512)?, SIDECHAIN_HZ, OWN_HZ);
    }
    Ok(())
}

#[test]
fn a_mono_track_hears_the_right_of_a_stereo_sidechain() -> Result<()> {
    let mut sidechain = tone(SIDECHAIN_HZ, 2);
    sidechain[0].fill(0.0);
    assert_pitch(&morphed([1, 2], Some(&sidechain), &[], 512)?, SIDECHAIN_HZ, OWN_HZ);
    Ok(())
}

#[test]
fn an_absent_sidechain_is_a_silent_one() -> Result<()> {
    for layout in LAYOUTS {
        let silent = morphed(layout, Some(&vec![vec![0.0; RATE_HZ as usize]; layout[1]]), &[], 512)?;
        assert_pitch(&silent, OWN_HZ, SIDECHAIN_HZ);
        // No port at all, and a port without channels.
        for absent in [None, Some(&Sound::new())] {
            assert!(morphed(layout, absent, &[], 512)? == silent, "{layout:?} with {absent:?}");
        }
    }
    Ok(())
}

#[test]
fn the_sidechain_stays_in_time_through_split_blocks() -> Result<()> {
    let sidechain = tone(SIDECHAIN_HZ, 2);
    let whole = morphed([2, 2], Some(&sidechain), &[], 512)?;
    let events: Vec<_> = (0..40).map(|index| Change::pitch_bend(1009 * index, 8192)).collect();
    for block_samples in [37, 4096] {
        let error = error_db(&morphed([2, 2], Some(&sidechain), &events, block_samples)?, &whole);
        assert!(error < -100.0, "{error} dB in blocks of {block_samples}");
    }
    Ok(())
}
