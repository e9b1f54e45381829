//! What passes between a playing engine and the editor.

use super::*;

#[test]
fn publishing_never_allocates_and_stops_with_the_window() {
    let ((mut publisher, feed), mut engine) = (feed(), Engine::new(48_000.0, 1).unwrap());
    let (window, mut sound) =
        (Window::on(&feed), (0..480_000).map(|at| (at % 200) as f32 / 400.0 - 0.25).collect::<Vec<_>>());
    // The window does not draw meanwhile, so the queue overflows.
    let allocations = allocation_counter::measure(|| {
        for block in sound.chunks_mut(512) {
            engine.process(&mut [block], &Settings::default());
            publisher.publish(&engine, 512);
        }
    });
    assert_eq!((allocations.count_total, feed.is_watched()), (0, true));
    drop(window);
    assert!(!feed.is_watched());
}

#[test]
fn a_failed_engine_is_announced_until_it_restarts() {
    let (publisher, feed) = feed();
    publisher.set_outage(Some(Outage::Panic));
    let mut window = Window::on(&feed);
    assert!(window.harness.query_by_label_contains("passing the dry sound").is_some());
    publisher.set_outage(None);
    window.harness.run_steps(2);
    assert!(window.harness.query_by_label_contains("passing the dry sound").is_none());
}

#[test]
fn learn_fits_the_body_to_the_last_note_or_says_why_not() {
    let ((mut publisher, feed), mut engine) = (feed(), Engine::new(16_000.0, 1).unwrap());
    let mut window = Window::on(&feed);
    window.click("Resonator tab");
    let pluck = |at: u16| (-f32::from(at) / 4000.0).exp() * (std::f32::consts::TAU * f32::from(at % 64) / 64.0).sin();
    for (mut sound, want_hz) in [(vec![0.0; 32_000], 220.0), ((0..32_000).map(pluck).collect(), 250.0)] {
        engine.process(&mut [&mut sound], &Settings::default());
        window.click("Learn");
        publisher.publish(&engine, 16_000);
        window.harness.run_steps(3);
        assert!((window.get(Setting::BodyPitch) - want_hz).abs() < 0.2);
        assert_eq!(window.harness.query_by_label_contains("there is no sound").is_some(), want_hz == 220.0);
    }
    assert!(window.gestures().contains(&Setting::BodyDecay) && window.get(Setting::Body) == 100.0);
}

/// An engine behind a window.
struct Track {
    window: Window,
    publisher: sassafras_editor::Publisher,
    engine: Engine,
}

impl Track {
    fn new() -> Self {
        let (publisher, feed) = feed();
        Self { window: Window::on(&feed), publisher, engine: Engine::new(16_000.0, 1).unwrap() }
    }

    /// Plays a saw of 200 Hz, and says how often there was news.
    fn play(&mut self, seconds: usize, gain: f32) -> usize {
        let blocks = (0..5 * seconds).filter(|_| {
            let mut block: Vec<f32> = (0..3200_u16).map(|at| gain * (f32::from(at % 80) / 80.0 - 0.494)).collect();
            self.publisher.steer(&mut self.engine);
            self.engine.process(&mut [&mut block], &self.window.harness.state().1.settings());
            self.publisher.publish(&self.engine, 3200);
            self.window.harness.run_steps(1);
            self.publisher.take_news()
        });
        blocks.count()
    }

    fn says(&mut self, words: &str) -> bool {
        self.window.harness.run_steps(50);
        self.window.harness.query_all_by_label_contains(words).next().is_some()
    }
}

#[test]
fn a_control_that_does_nothing_says_why_and_a_missing_input_is_named() {
    let mut track = Track::new();
    track.window.click("Vibrato tab");
    track.window.point_at("LFO Rate");
    assert!(track.says("No effect now: LFO Pitch and LFO Level are at 0."));
    track.play(4, 0.5);
    for (tab, name, is_idle) in [("Levels tab", "Rest", false), ("Tone tab", "Inharmonicity", true)] {
        track.window.click(tab);
        track.window.point_at(name);
        assert_eq!(track.says("No effect now"), is_idle, "{name}");
    }
    track.window.click("Morph tab");
    track.window.type_value("Morph Color", "50");
    assert!(track.says("No sound reaches the sidechain"));
    track.window.click("Undo");
    ["MIDI tab", "MIDI Chord"].into_iter().for_each(|name| track.window.click(name));
    assert!(track.says("No MIDI note has arrived"));
    track.engine.receive(sassafras_engine::Midi::NoteOn { key: 60, velocity: 1.0 });
    track.play(1, 0.5);
    assert!(!track.says("No MIDI note has arrived"));
}

#[test]
fn the_playhead_is_dragged_and_a_preset_returns_it_to_live() {
    let mut track = Track::new();
    track.play(5, 0.5);
    track.window.click("Stretch tab");
    let middle = track.window.harness.get_by_role_and_label(Role::Splitter, "Playhead").rect().center();
    track.window.send(Event::PointerMoved(middle), Modifiers::NONE);
    [true, false].into_iter().for_each(|pressed| track.window.button(middle, pressed));
    track.play(1, 0.5);
    assert!((track.engine.lag_s() - 3.0).abs() < 0.01);
    track.window.click("Next preset");
    track.play(1, 0.5);
    assert_eq!(track.engine.lag_s(), 0.0);
}

#[test]
fn a_long_silence_is_no_news() {
    let mut track = Track::new();
    assert_eq!([track.play(1, 0.0), track.play(2, 0.5)], [1, 10]);
    track.play(10, 0.0);
    assert_eq!(track.play(2, 0.0), 0);
}

#[test]
fn a_freeze_that_leaves_the_singer_behind_says_so_and_one_click_comes_back() {
    let mut track = Track::new();
    track.play(1, 0.5);
    track.window.click("Freeze");
    track.play(3, 0.5);
    assert!(track.says("Frozen") && !track.says("behind the song"));
    track.window.click("Freeze");
    track.play(1, 0.5);
    assert!(track.engine.lag_s() > 2.5 && track.says("behind the song"));
    assert!(track.says("record Catch Up") && !track.says("the output is the input"));
    track.window.click("Back to live");
    track.play(1, 0.5);
    assert!(track.engine.lag_s() == 0.0 && !track.says("behind the song") && track.says("the output is the input"));
}

#[test]
fn a_voice_that_is_panned_on_a_mono_output_says_what_to_do() {
    let mut track = Track::new();
    track.play(1, 0.5);
    track.window.click("Harmony tab");
    track.window.type_value("Voice 1 Level", "0");
    assert!(!track.says("Strict I/O"));
    track.window.type_value("Voice 1 Pan", "80");
    assert!(track.says("Strict I/O"));
}

/// A saw with a vibrato of 60 cents about a note, at 16 kHz.
fn wobbling(hz: f32, seconds: usize) -> Vec<f32> {
    let mut phase = 0.0_f32;
    let sample = |at: usize| {
        let cents = 60.0 * (std::f32::consts::TAU * 5.5 * at as f32 / 16e3).sin();
        phase = (phase + hz * (cents / 1200.0).exp2() / 16e3).fract();
        (1..9_u8).map(f32::from).map(|rank| 0.2 / rank * (std::f32::consts::TAU * rank * phase).sin()).sum()
    };
    (0..16_000 * seconds).map(sample).collect()
}

#[test]
fn the_readout_holds_still_on_a_note_with_vibrato_and_writes_it_in_the_key() {
    let (mut track, mut readings) = (Track::new(), Vec::new());
    let settings = Settings::default().with(Setting::Key, 5.0).with(Setting::Scale, 1.0).with(Setting::Pitch, 2.0);
    track.window.harness.state().1.settings.set(settings);
    for block in wobbling(233.08 * 1.0116, 4).chunks_mut(320) {
        track.engine.process(&mut [block], &settings);
        track.publisher.publish(&track.engine, 320);
        track.window.harness.run_steps(1);
        readings.push(
            ["B♭3 +", "C4 +"]
                .map(|note| track.window.harness.query_by_label_contains(note).and_then(|node| node.value())),
        );
    }
    let mut held = readings.split_off(75);
    held.dedup();
    assert!(held.len() == 1 && held[0].iter().all(Option::is_some), "{held:?}");
}

#[test]
fn the_pitch_is_as_fine_after_long_blocks_as_after_short_ones() {
    let curve = |block_samples: usize| {
        let mut track = Track::new();
        for block in wobbling(220.0, 2)[..30_720].chunks_mut(block_samples) {
            track.engine.process(&mut [block], &Settings::default());
            track.publisher.publish(&track.engine, block_samples);
        }
        track.window.harness.run_steps(30);
        let lines = track.window.harness.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Path(path) if path.stroke.width == 2.0 => Some(path.points.clone()),
            _ => None,
        });
        lines.max_by_key(Vec::len).unwrap()[..50].to_vec()
    };
    let (fine, long) = (curve(64), curve(2048));
    let spread = |curve: &[Pos2]| curve.windows(2).map(|pair| (pair[0].y - pair[1].y).abs()).fold(0.0, f32::max);
    assert!(spread(&fine) > 1.0 && (spread(&long) / spread(&fine) - 1.0).abs() < 0.2, "{fine:?} {long:?}");
}
