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
    window.click("Body tab");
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
    track.window.point_at("LFO Rate");
    assert!(track.says("No effect now: LFO Pitch and LFO Level are at 0."));
    track.play(4, 0.5);
    for (name, is_idle) in [("Rest", false), ("Inharmonicity", true)] {
        track.window.point_at(name);
        assert_eq!(track.says("No effect now"), is_idle, "{name}");
    }
    track.window.click("Play tab");
    track.window.type_value("Morph Color", "50");
    assert!(track.says("No sound reaches the sidechain"));
    track.window.click("Undo");
    ["MIDI", "Chord"].into_iter().for_each(|name| track.window.click(name));
    assert!(track.says("No MIDI note has arrived"));
    track.engine.receive(sassafras_engine::Midi::NoteOn { key: 60, velocity: 1.0 });
    track.play(1, 0.5);
    assert!(!track.says("No MIDI note has arrived"));
}

#[test]
fn the_playhead_is_dragged_and_a_preset_returns_it_to_live() {
    let mut track = Track::new();
    track.play(5, 0.5);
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
