//! The deprecated names still do what they did.
#![allow(deprecated)]

use sassafras_engine::analysis::{Analysis, Recall, Sidechain};
use sassafras_engine::clock::{Clock, Schedule};
use sassafras_engine::dsp::{Drift, Tape, silent_block};
use sassafras_engine::model::{Cues, Frame, Player};
use sassafras_engine::synthesis::{Masking, Subtractor, Synthesis};
use sassafras_engine::time::{Capture, Time};
use sassafras_engine::{Control, Engine, Mode, PARAMETERS, Parameter, Setting, Settings, Source};

use crate::measure::*;
use crate::sounds::*;

/// A driver of one's own, with a `change` to each frame. Gives its output without the latency.
fn drive(input: &[f32], mode: Mode, speed: f32, change: impl Fn(&mut Frame)) -> Vec<f32> {
    let (clock, schedule) = (Clock::new(RATE as f32), Schedule::of(mode));
    let (mut analysis, mut masking) = (Analysis::new(clock, schedule, 1), Masking::default());
    let (mut subtractor, mut synthesis) = (Subtractor::new(clock), Synthesis::new(clock, schedule, 1));
    let (mut time, mut recall) = (Time::new(clock, schedule, 1), Recall::new(clock, schedule, 1));
    let (mut capture, settings) = (Capture::new(clock, 1, 3.0), Settings::default().with(Control::Speed, speed));
    capture.restart(0, -clock.samples(schedule.lookahead));
    let (mut live, mut past) = (analysis.blank_frame(), analysis.blank_frame());
    let (mut hop, mut output) = (silent_block(clock.hop_samples), Vec::new());
    for (index, samples) in input.chunks_exact(clock.hop_samples).enumerate() {
        hop[0].copy_from_slice(samples);
        capture.input.record(&hop);
        analysis.hear(&hop, &capture.input, Source::Auto, &mut live);
        masking.apply(&mut live.voice.harmonics, false);
        subtractor.subtract(&live.voice.harmonics, &capture.input, &mut capture.residual);
        capture.record(&live);
        let motion = time.advance(&settings, Cues::default(), &capture);
        let frame = match time.read(motion, &settings, &capture) {
            Some(reading) => {
                recall.read(&reading, &capture.input, index % schedule.ensemble.step == 0, &mut past);
                &mut past
            }
            None => {
                recall.pass(&mut live, capture.near(capture.live()).note, &capture.input, &analysis);
                &mut live
            }
        };
        change(frame);
        synthesis.play(frame, &capture.residual, &mut hop);
        output.extend_from_slice(&hop[0]);
        synthesis.finish(frame);
    }
    output.split_off(clock.samples(schedule.latency() - 1) as usize)
}

#[test]
fn the_stages_give_a_voice_and_a_chord_back() {
    for input in [sung(1.0, 200.0, |_| 0.0, |_| 1.0), chord(1.0)] {
        for mode in [Mode::Studio, Mode::Live] {
            let error = error_db(&drive(&input, mode, 100.0, |_| ())[at(0.4)..at(0.8)], &input[at(0.4)..at(0.8)]);
            assert!(error < -60.0, "{mode:?}: {error}");
        }
    }
}

#[test]
fn the_stages_transpose_and_slow_a_voice_and_a_chord() {
    for input in [sung(1.5, 196.0, |_| 0.0, |_| 1.0), chord(1.5)] {
        for speed in [100.0, 50.0] {
            let output = drive(&input, Mode::Studio, speed, |frame| {
                frame.voice.sound.frequency_hz = 1.1 * frame.voice.harmonics.frequency_hz;
                frame.ensemble.sound.frequency_hz = 1.1 * frame.ensemble.heard_hz;
            });
            assert_near(cents(Spectrum::of(&output[at(0.8)..]).peak(150.0, 240.0).0, 215.6), 0.0, 2.0, speed);
            assert_near(gain_db(&output[at(0.8)..], &input), 0.0, 1.0, speed);
        }
    }
}

#[test]
fn an_engine_shows_its_frames_without_allocating() {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    engine.process(&mut [&mut sung(0.5, 200.0, |_| 0.0, |_| 1.0)], &tape(12.0));
    assert_eq!(allocation_counter::measure(|| _ = engine.sight()).count_total, 0);
    let (heard_hz, played_hz) = engine.frame().note_hz().unwrap();
    assert_near(heard_hz.into(), 200.0, 0.1, "heard");
    assert_near(played_hz.into(), 400.0, 0.2, "played");
    assert_eq!(engine.sight().live.player, Player::Bank);
}

#[test]
fn a_sidechain_is_measured_and_drift_is_taken_out_and_put_back() {
    let clock = Clock::new(RATE as f32);
    let mut sidechain = Sidechain::new(clock, Schedule::of(Mode::Studio), 1);
    let (mut drift, mut tape) = (Drift::new(clock.rate_hz, clock.hop_samples, at(0.1)), Tape::new(1, at(0.1)));
    let (input, mut heard_hz) = (add(&partials(1.0, &string(200.0, 0.0)), &vec![0.2; at(1.0)]), None);
    for samples in input.chunks_exact(clock.hop_samples) {
        let mut hop = [samples.to_vec(), vec![0.0; samples.len()]];
        heard_hz = sidechain.hear(&mut hop.clone()).heard_hz();
        drift.remove(&mut hop);
        tape.record(&hop);
        drift.restore(tape.end() - clock.samples(1), 1.0, &mut hop);
        assert!(error_db(&hop[0], samples) < -120.0);
    }
    assert_near(heard_hz.unwrap().into(), 200.0, 0.1, "pitch");
    let mut last = vec![0.0; at(0.1)];
    tape.read(0, tape.end() - at(0.1) as i64, &mut last);
    assert!(last.iter().sum::<f32>().abs() < 1e-3 * last.len() as f32);
}

#[test]
fn each_control_is_the_setting_of_its_name_and_their_list_never_grows() {
    assert_eq!(PARAMETERS.len(), 77);
    for parameter in PARAMETERS {
        let setting = Setting::from(parameter.control);
        assert_eq!(format!("{setting:?}"), format!("{:?}", parameter.control));
        assert_eq!(Control::try_from(setting), Ok(parameter.control));
        assert_eq!(Parameter::find(parameter.name), Ok(parameter));
    }
    assert_eq!(Control::Pitch.parameter().parse("7 st"), Ok(7.0));
    assert!(Parameter::find("pich").unwrap_err().to_string().contains("\"pitch\""));
}
