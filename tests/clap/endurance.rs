//! One instance through all that a host can do to it, in a seeded order.

use anyhow::Result;
use sassafras_engine::{Engine, Mode};
use sassafras_tools::Sound;
use sassafras_tools::host::{Host, MAX_BLOCK_SAMPLES, Notice};

use crate::support::{Dice, error_db, loaded, tone};

const RATES_HZ: [u32; 9] = [8000, 11_025, 22_050, 44_100, 48_000, 88_200, 96_000, 192_000, 384_000];
const MODES: [(&str, Mode); 2] = [("Studio", Mode::Studio), ("Live", Mode::Live)];
const SETTINGS: [(&str, &str); 3] = [("Pitch", "4"), ("Formant", "-2"), ("Morph Color", "60")];

/// A fifth of a second, with the sidechain present, without channels, or absent.
fn play(host: &mut Host, rate_hz: u32, layout: [usize; 2], sidechain: usize, blocks: &[usize]) -> Result<Sound> {
    let sound = |period_samples: f64, channels| -> Sound {
        let whole = tone(48_000.0 / period_samples, channels);
        whole.iter().map(|channel| channel.iter().copied().cycle().take(rate_hz as usize / 5).collect()).collect()
    };
    let sidechains = [Some(sound(160.0, layout[1])), Some(Sound::new()), None];
    host.play_in_blocks(&sound(240.0, layout[0]), sidechains[sidechain].as_ref(), &[], blocks)
}

#[test]
fn after_any_order_of_changes_an_instance_equals_a_new_one() -> Result<()> {
    let mut dice = Dice(8);
    let mut host = loaded(&SETTINGS)?;
    let mut rates_hz = RATES_HZ.repeat(2);
    while !rates_hz.is_empty() {
        let rate_hz = rates_hz.swap_remove(dice.below(rates_hz.len()));
        let layout = [1 + dice.below(2), 1 + dice.below(2)];
        host.activate_with_sidechain(rate_hz, layout[0], layout[1])?;
        let mut blocks = vec![0, 1, MAX_BLOCK_SAMPLES];
        for _ in 0..8 {
            let longest = MAX_BLOCK_SAMPLES >> dice.below(8);
            blocks.insert(dice.below(blocks.len()), dice.below(longest));
        }
        let modes = [(); 3].map(|()| MODES[dice.below(2)]);
        for (name, mode) in modes {
            host.type_in("Mode", name)?;
            let output = play(&mut host, rate_hz, layout, dice.below(3), &blocks)?;
            assert!(output.iter().flatten().all(|sample| sample.abs() < 4.0), "{rate_hz} Hz, {layout:?}, {name}");
            if host.take_notices().contains(&Notice::RestartRequested) {
                host.activate_with_sidechain(rate_hz, layout[0], layout[1])?;
            }
            let latency_samples = Engine::new(rate_hz as f32, layout[0])?.latency_samples(mode);
            assert_eq!(host.latency_samples()?, latency_samples, "{rate_hz} Hz, {name}");
        }

        let (name, _) = modes[2];
        let mut new = loaded(&SETTINGS)?;
        new.type_in("Mode", name)?;
        new.activate_with_sidechain(rate_hz, layout[0], layout[1])?;
        let sidechain = dice.below(3);
        let expected = play(&mut new, rate_hz, layout, sidechain, &[512])?;
        assert!(expected[0].iter().any(|sample| sample.abs() > 0.01), "{rate_hz} Hz is heard");
        host.reset()?;
        let error_db = error_db(&play(&mut host, rate_hz, layout, sidechain, &blocks)?, &expected);
        assert!(error_db < -120.0, "{error_db} dB at {rate_hz} Hz, {layout:?}, {name}, in blocks of {blocks:?}");
    }
    Ok(())
}
