//! No work is lost: the host hears of each change, and undo and A/B bring a frozen sound back.

use std::f32::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use egui::{Role, vec2};
use sassafras_editor::Host;
use sassafras_engine::Scala;

use super::support::{Open, closed};
use crate::Sassafras;
use crate::tests::Daw;
use crate::window::Window;

#[test]
fn the_host_hears_once_of_a_drag_and_of_a_scala_file_and_not_of_a_look() {
    let count = Arc::new(AtomicUsize::new(0));
    let (counter, marks) = (count.clone(), || count.swap(0, Ordering::Relaxed));
    let mark_dirty = Arc::new(move || _ = counter.fetch_add(1, Ordering::Relaxed));
    let mut open = Open::new(&Window { mark_dirty, ..closed() });
    ["Tuning tab", "Harmony tab", "B"].into_iter().for_each(|name| open.click(Role::Button, name));
    open.settle();
    assert_eq!(marks(), 0);

    let end = open.pull(Role::Slider, "Pitch", vec2(0.0, -40.0));
    open.button(end, false);
    open.settle();
    assert_eq!(marks(), 1);

    for expected in [1, 0] {
        open.harness.state().gestures.set_scala(Scala::parse(b"Fifths\n2\n3/2\n2\n").ok());
        assert_eq!(marks(), expected);
    }
}

/// The plugin on a playing track, with its window open.
struct Track {
    plugin: Sassafras,
    daw: Daw,
    open: Open,
}

impl Track {
    fn new() -> Self {
        let mut plugin = Sassafras::default();
        let daw = Daw::activate(&mut plugin);
        let window = Window::new(plugin.parameters.clone(), plugin.feed.clone(), Default::default(), Arc::new(|| {}));
        Self { open: Open::new(&window), plugin, daw }
    }

    fn click(&mut self, name: &str) {
        self.open.click(Role::Button, name);
        self.open.settle();
    }

    /// Plays a second of a tone, and gives the pitch that comes out in its second half, to the nearest 10 Hz.
    fn heard_hz(&mut self, hz: f32) -> usize {
        let tone: Vec<f32> = (0..48_000_u16).map(|at| 0.3 * (TAU * hz * f32::from(at) / 48e3).sin()).collect();
        let [left, _] = self.daw.play(&mut self.plugin, &[tone.clone(), tone], None);
        let periods = left[24_000..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        (2 * periods + 5) / 10 * 10
    }

    fn freeze(&mut self, hz: f32) {
        self.heard_hz(hz);
        self.click("Freeze");
        self.heard_hz(hz);
    }

    /// Clicks each button, and expects that pitch while the input is at 500 Hz.
    #[track_caller]
    fn expect(&mut self, steps: &[(&str, usize)]) {
        for (index, (button, hz)) in steps.iter().enumerate() {
            self.click(button);
            assert_eq!(self.heard_hz(500.0), *hz, "after {button}, step {index}");
        }
    }
}

#[test]
fn undo_and_redo_bring_back_the_frozen_sound() {
    let mut track = Track::new();
    track.freeze(200.0);
    track.expect(&[("Next preset", 500), ("Undo", 200), ("Undo", 500), ("Redo", 200), ("Freeze", 500), ("Undo", 200)]);
    // A stopped host sends no block between the two.
    track.click("Next preset");
    track.expect(&[("Undo", 200)]);
}

#[test]
fn a_and_b_keep_their_own_frozen_sounds() {
    let mut track = Track::new();
    track.freeze(200.0);
    track.expect(&[("B", 200), ("Next preset", 500)]);
    track.freeze(300.0);
    track.expect(&[("A", 200), ("B", 300), ("Undo", 200), ("Redo", 300), ("Copy", 300), ("A", 300)]);
}
