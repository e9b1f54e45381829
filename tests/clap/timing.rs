//! Layouts, latency, tail and automation: all that decides where a sample lands.

use anyhow::Result;
use sassafras_engine::{Engine, Mode, Setting, Settings};
use sassafras_tools::Sound;
use sassafras_tools::host::{Host, MAX_BLOCK_SAMPLES, Notice};

use crate::support::{BUNDLE, RATE_HZ, active, error_db, loaded, tone};

#[test]
fn defaults_give_the_input_back_at_the_reported_latency() -> Result<()> {
    for mode in [("Mode", "Studio"), ("Mode", "Live"), ("Monitor", "On")] {
        // One instance moves from track to track.
        let mut host = loaded(&[mode])?;
        for (rate_hz, channels) in [(48_000, 2), (44_100, 1), (96_000, 2)] {
            host.activate(rate_hz, channels)?;
            let input = tone(217.0, channels);
            let error_db = error_db(&host.bounce(&input, &[])?, &input);
            assert!(error_db < -100.0, "{mode:?}, {channels} channels at {rate_hz} Hz: {error_db} dB");
        }
    }
    Ok(())
}

#[test]
fn bypass_gives_the_input_back_at_the_same_latency() -> Result<()> {
    let mut host = active(2, &[("Bypass", "On"), ("Pitch", "7"), ("Gain", "-12")])?;
    assert_eq!(host.latency_samples()?, active(2, &[])?.latency_samples()?);
    let input = tone(217.0, 2);
    assert!(error_db(&host.bounce(&input, &[])?, &input) < -100.0);
    Ok(())
}

#[test]
fn an_impossible_sample_rate_passes_the_input_and_does_no_harm() -> Result<()> {
    let mut host = loaded(&[])?;
    let input = tone(217.0, 1);
    for rate_hz in [1000, 768_000] {
        host.activate(rate_hz, 1)?;
        assert_eq!(host.latency_samples()?, 0);
        assert!(host.play(&input, &[], 512)? == input);
    }
    host.activate(RATE_HZ, 1)?;
    assert!(error_db(&host.bounce(&input, &[])?, &input) < -100.0);
    Ok(())
}

#[test]
fn activation_announces_the_latency_and_asks_for_no_restart() -> Result<()> {
    let mut host = active(2, &[])?;
    assert_eq!(host.take_notices(), [Notice::LatencyChanged]);
    host.play(&tone(217.0, 2), &[], 512)?;
    assert_eq!(host.take_notices(), []);
    Ok(())
}

#[test]
fn a_change_of_mode_or_monitor_announces_the_new_latency() -> Result<()> {
    let engine = Engine::new(RATE_HZ as f32, 1)?;
    let mut host = active(1, &[])?;
    host.take_notices();
    let [studio, live] = [Mode::Studio, Mode::Live].map(|mode| engine.latency_samples(mode));
    let monitor = engine.latency_with(&Settings::default().with(Setting::Monitor, 1.0));
    for (name, value, latency) in
        [("Mode", "Live", live), ("Monitor", "On", monitor), ("Monitor", "Off", live), ("Mode", "Studio", studio)]
    {
        let (before, input) = (host.latency_samples()?, tone(200.0, 1));
        host.type_in(name, value)?;
        assert!(error_db(&host.bounce(&input, &[])?, &input) < -100.0, "the old latency holds until the restart");
        assert_eq!(host.latency_samples()?, before);
        assert_eq!(host.take_notices(), [Notice::RestartRequested]);
        host.activate(RATE_HZ, 1)?;
        assert_eq!(host.take_notices(), [Notice::LatencyChanged]);
        assert_eq!(host.latency_samples()?, latency);
    }
    Ok(())
}

#[test]
fn qtractor_finds_the_latency_by_itself_and_times_automation_by_the_output() -> Result<()> {
    let (mut host, input) = (Host::load_as(&BUNDLE, "qtractorClapPlugin")?, tone(217.0, 2));
    host.activate(RATE_HZ, 2)?;
    host.type_in("Mode", "Live")?;
    host.play(&input, &[], 512)?;
    assert_eq!(host.latency_samples()?, Engine::new(RATE_HZ as f32, 2)?.latency_samples(Mode::Live));
    assert!(error_db(&host.bounce(&input, &[])?, &input) < -100.0);
    assert_eq!(host.take_notices(), [], "either notice makes Qtractor delete the automation");
    let step = host.change(10_000, "Gain", "-20")?;
    let output = host.play(&vec![vec![0.5; 12_000]; 2], &[step], 512)?;
    assert!((output[0][9999] - 0.5).abs() < 1e-4 && (output[0][10_240] - 0.05).abs() < 1e-4);
    Ok(())
}

#[test]
fn the_tail_is_known_before_the_first_block() -> Result<()> {
    let expected = Engine::new(RATE_HZ as f32, 2)?.tail_samples(&Settings::default());
    let mut host = active(2, &[])?;
    assert_eq!(host.tail_samples()?, expected, "once active");
    host.play(&vec![Vec::new(); 2], &[], 512)?;
    assert_eq!(host.tail_samples()?, expected, "once started");
    host.play(&tone(217.0, 2), &[], 512)?;
    assert_eq!(host.tail_samples()?, expected, "while playing");
    Ok(())
}

#[test]
fn nothing_sounds_after_the_tail() -> Result<()> {
    let mut host = active(1, &[("Pitch", "-7")])?;
    host.play(&tone(217.0, 1), &[], 512)?;
    let tail_samples = host.tail_samples()?.expect("the tail ends");
    let output = host.play(&vec![vec![0.0; tail_samples + RATE_HZ as usize / 2]], &[], 512)?;
    let peak = |samples: &[f32]| samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let (during, after) = output[0].split_at(tail_samples);
    assert!(peak(during) > 0.05 && peak(after) < 1e-6, "{} in the tail, {} after it", peak(during), peak(after));
    Ok(())
}

/// The engine's own output, with each value set between two blocks that meet at its sample.
fn engine_output(input: &Sound, changes: &[(usize, Setting, f32)]) -> Result<Sound> {
    let mut engine = Engine::new(RATE_HZ as f32, input.len())?;
    let (mut output, mut settings, mut start) = (input.clone(), Settings::default(), 0);
    let mut play = |block: std::ops::Range<usize>, settings: &Settings| {
        let mut channels: Vec<_> = output.iter_mut().map(|channel| &mut channel[block.clone()]).collect();
        engine.process(&mut channels, settings);
    };
    for &(sample, control, value) in changes {
        play(start..sample, &settings);
        // A host holds a value as its knob's travel, which can round the last digit.
        settings.set(control, control.declaration().denormalize(control.declaration().normalize(value)));
        start = sample;
    }
    play(start..input[0].len(), &settings);
    Ok(output)
}

#[test]
fn automation_lands_on_its_sample_at_any_block_size() -> Result<()> {
    let changes = [
        (5003, Setting::Gain, -12.0),
        (12_345, Setting::Pitch, 9.0),
        (20_011, Setting::Mix, 50.0),
        (20_012, Setting::Gain, 3.0),
        (30_001, Setting::Bypass, 1.0),
    ];
    let input = tone(217.0, 2);
    let expected = engine_output(&input, &changes)?;
    for block_samples in [1, 97, MAX_BLOCK_SAMPLES] {
        let mut host = active(2, &[])?;
        let automation = changes.map(|(sample, control, value)| {
            host.change(sample, control.declaration().name, &control.declaration().format(value))
        });
        let output = host.play(&input, &automation.into_iter().collect::<Result<Vec<_>>>()?, block_samples)?;
        let error_db = error_db(&output, &expected);
        assert!(error_db < -120.0, "blocks of {block_samples}: {error_db} dB");
    }
    Ok(())
}
