//! What VST3 asks of a plugin, one promise at a time.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use sassafras_engine::Setting;
use sassafras_tools::Sound;
use sassafras_tools::vst3::{Call, HostContext, Instance};
use vst3::Steinberg::Vst::{Event_::EventTypes_, ParameterInfo_::ParameterFlags_};

use crate::format::{load_vst3, note_on};
use crate::support::{RATE_HZ, level_db, tone};

const OTHER_HOST: HostContext = HostContext::Named("Sassafras tests");

fn active(context: HostContext, settings: &[(Setting, f32)]) -> Result<Instance> {
    let plugin = load_vst3(context)?;
    settings.iter().for_each(|(setting, value)| plugin.set(setting.declaration().name, travel(*setting, *value)));
    plugin.activate(RATE_HZ, 512)?;
    Ok(plugin)
}

fn travel(setting: Setting, value: f32) -> f64 {
    f64::from(setting.declaration().normalize(value))
}

fn lane(plugin: &Instance, name: &str, points: &[(usize, f64)]) -> Call {
    Call { lanes: vec![(plugin.info_of(name).id, points.to_vec())], ..Call::default() }
}

fn play(plugin: &Instance, call: &Call, mut sound: Sound) -> Result<Sound> {
    call.play(&plugin.processor, &mut sound)?;
    Ok(sound)
}

#[test]
fn every_layout_is_taken_and_any_other_is_answered_with_the_nearest() -> Result<()> {
    let plugin = load_vst3(OTHER_HOST)?;
    for [input, side, output] in [[1, 1, 1], [2, 2, 2], [1, 2, 1], [2, 1, 2], [1, 1, 2], [1, 2, 2]] {
        assert!(plugin.arrange(&[input, side], output) && plugin.layout() == [input, side, output]);
        assert!(plugin.arrange(&[input, 0], output) && plugin.arrange(&[input], output));
    }
    for ([input, output], nearest) in [([6, 6], [2, 2]), ([0, 1], [1, 1]), ([2, 1], [2, 2]), ([1, 4], [1, 2])] {
        assert!(!plugin.arrange(&[input, 0], output));
        assert_eq!([plugin.layout()[0], plugin.layout()[2]], nearest);
    }
    Ok(())
}

#[test]
fn the_controller_gives_back_a_value_that_the_processor_still_waits_for() -> Result<()> {
    let plugin = active(OTHER_HOST, &[])?;
    let state = plugin.save_state()?;
    play(&plugin, &Call::default(), tone(200.0, 2))?;
    plugin.set("Pitch", 0.75);
    assert_eq!(plugin.value_of("Pitch"), 0.75);
    play(&plugin, &lane(&plugin, "Pitch", &[(0, 0.25)]), tone(200.0, 2))?;
    assert_eq!(plugin.value_of("Pitch"), 0.25);
    plugin.set("Pitch", 0.75);
    plugin.load_state(state)?;
    assert_eq!(plugin.value_of("Pitch"), 0.5);
    Ok(())
}

#[test]
fn choices_are_lists() -> Result<()> {
    let plugin = load_vst3(OTHER_HOST)?;
    let is_list = |name: &str| plugin.info_of(name).flags & ParameterFlags_::kIsList != 0;
    assert_eq!(["Scale", "Retrigger", "Mode", "Pitch", "Bypass"].map(is_list), [true, true, true, false, false]);
    Ok(())
}

#[test]
fn a_call_without_samples_brings_its_controllers_and_notes() -> Result<()> {
    let plugin = active(OTHER_HOST, &[(Setting::Midi, 1.0)])?;
    let call = Call { events: vec![note_on(0, 57)], ..lane(&plugin, "MIDI Ch. 1 Pitch Bend", &[(0, 1.0)]) };
    play(&plugin, &call, Sound::new())?;
    // A 220, and the wheel's two semitones.
    assert!(level_db(&play(&plugin, &Call::default(), tone(200.0, 2))?[0][24_000..], 246.94) > -20.0);
    Ok(())
}

#[test]
fn notes_and_controllers_pass_through_in_time_with_the_sound() -> Result<()> {
    let plugin = active(OTHER_HOST, &[])?;
    let call = Call { events: vec![note_on(300, 57)], ..lane(&plugin, "MIDI Ch. 1 CC 1", &[(100, 1.0)]) };
    let sent = call.play(&plugin.processor, &mut tone(200.0, 2))?;
    let sent = sent.iter().map(|event| (event.sampleOffset as usize - plugin.latency_samples(), event.r#type));
    assert!(sent.eq([(100, EventTypes_::kLegacyMIDICCOutEvent as u16), (300, EventTypes_::kNoteOnEvent as u16)]));
    Ok(())
}

/// Changes Mode from an audio thread, and gives for each restart that follows whether it came on the UI thread. The time only
/// keeps a failure from hanging.
fn restarts(context: HostContext, idle: impl Fn(&Instance)) -> Result<Vec<bool>> {
    let plugin = active(context, &[])?;
    plugin.callbacks.restarts.lock().unwrap().clear();
    let (call, processor) = (lane(&plugin, "Mode", &[(0, 1.0)]), plugin.processor.clone());
    thread::spawn(move || call.play(&processor, &mut tone(200.0, 2)).map(drop)).join().expect("it plays")?;
    let start = Instant::now();
    while plugin.callbacks.restarts.lock().unwrap().is_empty() && start.elapsed() < Duration::from_secs(30) {
        // Long enough for the plugin's own thread to get in first, if it would.
        thread::sleep(Duration::from_millis(300));
        idle(&plugin);
    }
    Ok(plugin.callbacks.restarts.lock().unwrap().clone())
}

#[test]
fn a_new_latency_is_announced_on_the_ui_thread() -> Result<()> {
    assert_eq!(restarts(OTHER_HOST, |plugin| plugin.set("Mode", 1.0))?, [true], "at the host's next call");
    if cfg!(target_os = "linux") {
        assert_eq!(restarts(HostContext::RunLoop, |plugin| plugin.callbacks.idle())?, [true], "by the run loop");
        assert_eq!(restarts(HostContext::Named("Ardour"), |_| {})?, [false], "Ardour 7 offers no way there");
    }
    Ok(())
}

/// The level of a steady input at each sample of the output, while Gain follows these points.
fn levels_db(context: HostContext, points: &[(usize, f32)]) -> Result<(Vec<f32>, usize)> {
    let plugin = active(context, &[])?;
    let points: Vec<_> = points.iter().map(|(sample, db)| (*sample, travel(Setting::Gain, *db))).collect();
    let output = play(&plugin, &lane(&plugin, "Gain", &points), vec![vec![0.5; 24_000]; 2])?;
    Ok((output[0].iter().map(|sample| 20.0 * (2.0 * sample).log10()).collect(), plugin.latency_samples()))
}

#[test]
fn a_step_of_gain_belongs_to_the_output_in_ardour_and_elsewhere_to_the_input() -> Result<()> {
    for (name, is_timed_by_input) in [("Ardour", false), ("Mixbus32C", false), ("REAPER", true)] {
        let (levels_db, latency) = levels_db(HostContext::Named(name), &[(10_000, -20.0)])?;
        let step = 10_000 + if is_timed_by_input { latency } else { 0 };
        assert!(levels_db[step - 1].abs() < 0.01 && (levels_db[step + 240] + 20.0).abs() < 0.01, "{name}");
    }
    Ok(())
}

#[test]
fn between_two_points_of_automation_a_number_moves_in_a_straight_line() -> Result<()> {
    // A decibel in 10 ms.
    let (levels_db, _) = levels_db(HostContext::Named("Ardour"), &[(9600, 0.0), (19_200, -20.0)])?;
    for (sample, level_db) in levels_db.iter().enumerate().take(19_200).skip(9600) {
        assert!((level_db + (sample - 9600) as f32 / 480.0).abs() < 0.5, "{level_db} dB at {sample}");
    }
    Ok(())
}
