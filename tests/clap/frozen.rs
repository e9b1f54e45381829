//! A frozen sound is part of the project.

use anyhow::Result;
use sassafras_tools::Sound;
use sassafras_tools::host::Host;

use crate::support::{RATE_HZ, active, framed, level_db, loaded, tone};

const HZ: f64 = 200.0;
/// A tone of [`HZ`] as [`tone`] makes it, frozen at 8 kHz.
const FIXTURE: &str = include_str!("../fixtures/state-frozen-1.json");

fn frozen() -> Result<Host> {
    let mut host = active(2, &[("Tilt", "0.01")])?;
    let press = host.change(30_000, "Freeze", "On")?;
    host.play(&tone(HZ, 2), &[press], 512)?;
    Ok(host)
}

fn bounce_silence(host: &mut Host, channels: usize, rate_hz: u32) -> Result<Sound> {
    host.bounce(&vec![vec![0.0; rate_hz as usize]; channels], &[])
}

/// A second of a tone that is 2 cents off has lost 4 dB of its fifth harmonic in this measure.
#[track_caller]
fn assert_holds_the_tone(host: &mut Host, channels: usize, rate_hz: u32) -> Result<()> {
    for (output, input) in bounce_silence(host, channels, rate_hz)?.iter().zip(tone(HZ, channels)) {
        for hz in [HZ, 5.0 * HZ] {
            let miss_db = level_db(output, hz * f64::from(RATE_HZ) / f64::from(rate_hz)) - level_db(&input, hz);
            assert!(miss_db.abs() < 1.0, "{miss_db} dB at {hz} Hz and a rate of {rate_hz}");
        }
    }
    Ok(())
}

#[test]
fn a_new_instance_bounces_it_from_silence_at_any_rate_and_mode() -> Result<()> {
    let state = frozen()?.save_state()?;
    assert!(state.len() < 1_000_000);
    for (rate_hz, mode, is_loaded_first) in
        [(48_000, "Studio", false), (22_050, "Live", true), (96_000, "Studio", true)]
    {
        let mut host = if is_loaded_first { loaded(&[])? } else { active(2, &[])? };
        host.load_state(&state)?;
        assert!(host.save_state()? == state);
        if is_loaded_first {
            host.type_in("Mode", mode)?;
            host.activate(rate_hz, 2)?;
        }
        assert_holds_the_tone(&mut host, 2, rate_hz)?;
        assert!(mode == "Live" || host.save_state()? == state, "saving again loses nothing");
    }
    Ok(())
}

#[test]
fn it_outlives_a_reset_and_a_reactivation_until_freeze_goes_off() -> Result<()> {
    let mut host = frozen()?;
    host.reset()?;
    assert_holds_the_tone(&mut host, 2, RATE_HZ)?;
    host.activate(44_100, 2)?;
    assert_holds_the_tone(&mut host, 2, 44_100)?;

    let (release, press) = (host.change(0, "Freeze", "Off")?, host.change(20_000, "Freeze", "On")?);
    host.play(&vec![vec![0.0; 30_000]; 2], &[release, press], 512)?;
    host.reset()?;
    assert!(host.save_state()?.len() < 10_000);
    assert!(bounce_silence(&mut host, 2, 44_100)?.iter().flatten().all(|sample| *sample == 0.0));
    Ok(())
}

#[test]
fn a_damaged_or_cut_sound_is_dropped_and_the_parameters_load() -> Result<()> {
    let state = frozen()?.save_state()?;
    let with = |byte: u8| [&state[..50_000], &[byte], &state[50_001..]].concat();
    let shortened = framed(&[&state[8..50_000], &state[60_000..]].concat());
    for damaged in [with(state[50_000] ^ 1), with(b'"'), with(0xFF), shortened, state[..state.len() / 2].to_vec()] {
        let mut host = frozen()?;
        host.type_in("Tilt", "5")?;
        host.load_state(&damaged)?;
        assert_eq!([host.shown("Tilt")?, host.shown("Freeze")?], ["0.01 dB/oct", "On"]);
        assert!(bounce_silence(&mut host, 2, RATE_HZ)?.iter().flatten().all(|sample| *sample == 0.0));
    }
    Ok(())
}

#[test]
fn the_first_format_of_a_frozen_sound_loads() -> Result<()> {
    let mut host = active(1, &[])?;
    host.load_state(&framed(FIXTURE.as_bytes()))?;
    assert_holds_the_tone(&mut host, 1, RATE_HZ)
}

#[test]
fn the_host_is_told_once_of_a_new_sound_by_a_callback_or_a_timer_and_not_of_a_loaded_one() -> Result<()> {
    for ignores_callbacks in [false, true] {
        let is_dirty = |host: &mut Host| {
            if ignores_callbacks {
                host.tick()?;
            } else {
                host.take_notices();
            }
            host.take_dirty()
        };
        let mut host = frozen()?;
        assert!(is_dirty(&mut host)?);
        assert_holds_the_tone(&mut host, 2, RATE_HZ)?;
        host.reset()?;
        assert_holds_the_tone(&mut host, 2, RATE_HZ)?;
        let state = host.save_state()?;
        host.load_state(&state)?;
        assert_holds_the_tone(&mut host, 2, RATE_HZ)?;
        assert!(!is_dirty(&mut host)?);

        let catch_up = host.change(10_000, "Catch Up", "On")?;
        host.play(&tone(300.0, 2), &[catch_up], 512)?;
        assert!(is_dirty(&mut host)?);
    }
    Ok(())
}
