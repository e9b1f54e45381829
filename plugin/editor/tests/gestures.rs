//! Real gestures on the editor, and what its host receives.

use std::cell::{Cell, RefCell};

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use sassafras_editor::{Editor, Feed, Host, MIN_SIZE, Outage, feed};
use sassafras_engine::{Control, Engine, PARAMETERS, Scala, Settings};
use sassafras_presets::Library;

/// Holds the editor to the order of begin, set and end.
#[derive(Default)]
struct Daw {
    settings: Cell<Settings>,
    open: RefCell<Vec<Control>>,
    ended: RefCell<Vec<Control>>,
    scala: RefCell<Option<Scala>>,
}

impl Host for Daw {
    fn settings(&self) -> Settings {
        self.settings.get()
    }
    fn scala(&self) -> Option<Scala> {
        self.scala.borrow().clone()
    }
    fn set_scala(&self, scala: Option<Scala>) {
        self.scala.replace(scala);
    }
    fn begin(&self, control: Control) {
        assert!(!self.open.borrow().contains(&control));
        self.open.borrow_mut().push(control);
    }
    fn set(&self, control: Control, value: f32) {
        assert!(self.open.borrow().contains(&control));
        self.settings.set(self.settings.get().with(control, value));
    }
    fn end(&self, control: Control) {
        assert_eq!(self.open.borrow_mut().extract_if(.., |open| *open == control).count(), 1);
        self.ended.borrow_mut().push(control);
    }
}

struct Window {
    harness: Harness<'static, (Editor, Daw)>,
    folder: tempfile::TempDir,
}

impl Window {
    fn open() -> Self {
        Self::on(&feed().1)
    }

    fn on(feed: &Feed) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let editor = Editor::new(feed, Library::at(folder.path().into()), Default::default());
        let builder = Harness::builder().with_size(MIN_SIZE).with_step_dt(0.02);
        Self {
            harness: builder.build_ui_state(|ui, (editor, daw)| editor.show(ui, daw), (editor, Daw::default())),
            folder,
        }
    }

    fn get(&self, control: Control) -> f32 {
        self.harness.state().1.settings().get(control)
    }

    /// The gestures that have ended, once the editor has come to rest.
    fn gestures(&mut self) -> Vec<Control> {
        self.harness.run_steps(30);
        assert!(self.harness.state().1.open.borrow().is_empty());
        self.harness.state().1.ended.take()
    }

    fn send(&mut self, event: Event, modifiers: Modifiers) {
        self.harness.event_modifiers(event, modifiers);
        self.harness.run_steps(1);
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.send(
            Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE },
            Modifiers::NONE,
        );
    }

    fn point_at(&mut self, name: &str) -> Pos2 {
        let pos = self.harness.get_by_role_and_label(Role::Slider, name).rect().center();
        self.send(Event::PointerMoved(pos), Modifiers::NONE);
        pos
    }

    fn drag(&mut self, name: &str, up: f32, modifiers: Modifiers) {
        let from = self.point_at(name);
        self.button(from, true);
        for step in 1..=4_u8 {
            self.send(Event::PointerMoved(from - vec2(0.0, up * f32::from(step) / 4.0)), modifiers);
        }
        self.button(from - vec2(0.0, up), false);
        self.harness.run_steps(30);
    }

    fn click(&mut self, name: &str) {
        self.harness.get_by_role_and_label(Role::Button, name).click();
        self.harness.run_steps(3);
    }

    fn press(&mut self, key: Key, modifiers: Modifiers) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(3);
    }

    fn type_value(&mut self, name: &str, text: &str) {
        self.harness.get_by_role_and_label(Role::Slider, name).focus();
        self.harness.run_steps(2);
        self.press(Key::Enter, Modifiers::NONE);
        self.send(Event::Text(text.into()), Modifiers::NONE);
        self.press(Key::Enter, Modifiers::NONE);
    }

    fn type_name(&mut self, text: &str) {
        self.harness.get_all_by_role(Role::TextInput).last().unwrap().focus();
        self.harness.run_steps(2);
        self.press(Key::A, Modifiers::COMMAND);
        self.send(Event::Text(text.into()), Modifiers::NONE);
        self.harness.run_steps(2);
    }
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut window = Window::open();
    window.drag("Pitch", 40.0, Modifiers::NONE);
    window.drag("Formant", -60.0, Modifiers::SHIFT);
    assert!((window.get(Control::Pitch) - 12.0).abs() < 0.01 && (window.get(Control::Formant) + 1.2).abs() < 0.01);
    assert_eq!(window.gestures(), [Control::Pitch, Control::Formant]);
}

#[test]
fn a_handle_follows_the_pointer_and_sets_its_band() {
    let mut window = Window::open();
    let before = window.point_at("Color 4");
    window.drag("Color 4", -40.0, Modifiers::NONE);
    assert!((window.point_at("Color 4") - before - vec2(0.0, 40.0)).length() < 1.0);
    assert!(window.get(Control::Color4) < -10.0);
    assert_eq!(window.gestures(), [Control::Color4]);
}

#[test]
fn wheel_and_keys_step_and_a_double_click_resets() {
    let mut window = Window::open();
    let pos = window.point_at("Pitch");
    for _ in 0..3 {
        let (unit, phase) = (MouseWheelUnit::Line, egui::TouchPhase::Move);
        window.send(
            Event::MouseWheel {
                unit,
                delta: vec2(0.0, 1.0),
                phase,
                source: egui::MouseWheelSource::Wheel,
                modifiers: Modifiers::NONE,
            },
            Modifiers::NONE,
        );
    }
    assert_eq!((window.get(Control::Pitch), window.gestures()), (3.0, vec![Control::Pitch]));
    window.harness.get_by_role_and_label(Role::Slider, "Pitch").focus();
    window.harness.run_steps(3);
    window.press(Key::ArrowDown, Modifiers::NONE);
    assert_eq!((window.get(Control::Pitch), window.gestures().len()), (2.0, 1));
    [true, false, true, false].into_iter().for_each(|pressed| window.button(pos, pressed));
    assert_eq!((window.get(Control::Pitch), window.gestures().len()), (0.0, 1));
}

#[test]
fn a_typed_value_is_set_and_a_wrong_one_is_explained() {
    let mut window = Window::open();
    window.type_value("Shift", "-120 Hz");
    window.type_value("Pitch", "99");
    assert_eq!((window.get(Control::Shift), window.gestures()), (-120.0, vec![Control::Shift]));
    assert!(window.harness.query_by_label_contains("-36 to 36 st").is_some());
}

#[test]
fn monitor_is_a_third_choice_beside_studio_and_live() {
    let mut window = Window::open();
    for (name, values) in
        [("Live", [1.0, 0.0]), ("Monitor", [1.0, 1.0]), ("Studio", [0.0, 0.0]), ("Monitor", [0.0, 1.0])]
    {
        window.click(&format!("Mode {name}"));
        assert_eq!([Control::Mode, Control::Monitor].map(|control| window.get(control)), values);
    }
}

#[test]
fn switches_and_choices_set_their_parameters_and_catch_up_lets_go() {
    let mut window = Window::open();
    ["Freeze", "Mode Live", "Retrigger", "Bar", "Catch Up"].into_iter().for_each(|name| window.click(name));
    assert_eq!(
        [Control::Freeze, Control::Mode, Control::Retrigger, Control::CatchUp].map(|control| window.get(control)),
        [1.0, 1.0, 3.0, 1.0]
    );
    assert_eq!((window.gestures().len(), window.get(Control::CatchUp)), (4, 0.0));
}

#[test]
fn automation_moves_the_controls_and_undo_leaves_it_alone() {
    let mut window = Window::open();
    window.type_value("Pitch", "5");
    let daw = &window.harness.state().1;
    daw.settings.set(daw.settings().with(Control::Tilt, 3.0));
    window.click("Undo");
    assert_eq!(window.harness.get_by_role_and_label(Role::Slider, "Tilt").accesskit_node().numeric_value(), Some(3.0));
    assert_eq!(window.get(Control::Pitch), 0.0);
    window.press(Key::Z, Modifiers::COMMAND | Modifiers::SHIFT);
    assert_eq!([Control::Pitch, Control::Tilt].map(|control| window.get(control)), [5.0, 3.0]);
}

#[test]
fn a_and_b_keep_their_own_settings() {
    let mut window = Window::open();
    window.type_value("Pitch", "5");
    window.click("B");
    window.type_value("Pitch", "-7");
    window.click("A");
    assert_eq!(window.get(Control::Pitch), 5.0);
    window.click("B");
    assert_eq!(window.get(Control::Pitch), -7.0);
}

#[test]
fn presets_step_save_rename_and_delete() {
    let mut window = Window::open();
    let library = Library::at(window.folder.path().into());
    let users =
        || library.entries().into_iter().filter(|entry| entry.is_user).map(|entry| entry.name).collect::<Vec<_>>();
    window.click("Next preset");
    let second = library.load(&library.entries()[1].name).unwrap().settings;
    assert_eq!(window.harness.state().1.settings(), second);

    window.click("Presets");
    window.type_name("Mine");
    window.click("Save");
    assert_eq!(library.load("Mine").unwrap().settings, second);
    window.type_name("Ours");
    window.click("Rename");
    window.click("Delete");
    assert_eq!(users(), ["Ours"]);
    window.click("Really delete");
    assert!(users().is_empty());
}

#[test]
fn a_broken_preset_is_explained_and_changes_nothing() {
    let mut window = Window::open();
    std::fs::write(window.folder.path().join("Typo.toml"), "gain = -3\npich = 3\n").unwrap();
    window.click("Presets");
    window.click("Typo");
    assert!(window.gestures().is_empty());
    assert!(window.harness.query_by_label_contains("Typo.toml").is_some());
}

#[test]
fn every_parameter_has_a_named_control_inside_the_smallest_window() {
    let mut window = Window::open();
    let mut missing: Vec<_> = PARAMETERS.iter().map(|parameter| parameter.name).collect();
    let tabs: Vec<_> =
        window.harness.query_all_by_label_contains(" tab").filter_map(|tab| tab.accesskit_node().label()).collect();
    for tab in tabs {
        window.click(&tab);
        let inside = egui::Rect::from_min_size(Pos2::ZERO, MIN_SIZE.into());
        missing.retain(|name| {
            !window.harness.query_all_by_label_contains(name).any(|node| inside.contains_rect(node.rect()))
        });
    }
    assert_eq!(missing, [""; 0]);
}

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
        assert!((window.get(Control::BodyPitch) - want_hz).abs() < 0.2);
        assert_eq!(window.harness.query_by_label_contains("there is no sound").is_some(), want_hz == 220.0);
    }
    assert!(window.gestures().contains(&Control::BodyDecay) && window.get(Control::Body) == 100.0);
}

#[test]
fn the_keyboard_switches_notes_and_an_arrow_moves_a_voice_by_a_step() {
    let mut window = Window::open();
    ["Harmony tab", "Note F#"].into_iter().for_each(|name| window.click(name));
    window.harness.get_by_role_and_label(Role::Slider, "Voice 2").focus();
    window.harness.run_steps(3);
    window.press(Key::ArrowUp, Modifiers::NONE);
    assert_eq!(
        [Control::NoteFSharp, Control::NoteF, Control::Voice2].map(|control| window.get(control)),
        [0.0, 1.0, 1.0]
    );
}

#[test]
fn a_scala_file_is_chosen_and_undone_and_a_bad_one_leaves_the_scale_as_it_was() {
    let mut window = Window::open();
    let degrees = |window: &Window| window.harness.state().1.scala().map(|scala| scala.degree_count());
    window.click("Tune tab");
    for (name, text) in [("good.scl", "Fifths\n2\n3/2\n2\n"), ("bad.scl", "Fifths\n2\n3/2\ntwo\n")] {
        let path = window.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        window.click("Scala file");
        window.type_name(path.to_str().unwrap());
        window.click("Open");
        assert_eq!(degrees(&window), Some(2));
    }
    assert!(window.harness.query_by_label_contains("line 4").is_some());
    window.click("Undo");
    assert_eq!(degrees(&window), None);
}

#[test]
fn find_key_listens_and_then_offers_key_scale_and_reference() {
    let ((mut publisher, feed), mut engine) = (feed(), Engine::new(16_000.0, 1).unwrap());
    let (mut window, mut phase) = (Window::on(&feed), 0.0_f32);
    ["Tune tab", "Find key"].into_iter().for_each(|name| window.click(name));
    for (index, step) in [0_i8, 2, 4, 5, 7, 7, 9, 7, 5, 4, 2, 4, 0, -1, 0, 4, 7, 4, 2, 0, 0].into_iter().enumerate() {
        for _ in 0..20 {
            let mut block = [0.0; 320].map(|_: f32| {
                phase = (phase + 297.0 * (f32::from(step) / 12.0).exp2() / 16_000.0).fract();
                0.3 * (std::f32::consts::TAU * phase).sin()
            });
            engine.process(&mut [&mut block], &Settings::default());
            publisher.publish(&engine, 320);
        }
        window.harness.run_steps(1);
        assert!(index != 2 || window.harness.query_by_label_contains("unsure").is_some());
    }
    assert_eq!(window.harness.state().1.settings(), Settings::default());
    window.click("Use this key");
    assert_eq!(
        [Control::Key, Control::Scale, Control::Reference].map(|control| window.get(control).round()),
        [2.0, 1.0, 445.0]
    );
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

#[test]
fn a_search_finds_a_preset_and_undo_and_a_b_take_its_name_along() {
    let memory = std::sync::Arc::<parking_lot::Mutex<sassafras_editor::Memory>>::default();
    let mut window = Window::open();
    window.harness.state_mut().0 = Editor::new(&feed().1, Library::at(window.folder.path().into()), memory.clone());
    window.click("Presets");
    window.send(Event::Text("PIANO melody".into()), Modifiers::NONE);
    window.harness.run_steps(2);
    assert!(window.harness.query_by_label("Old Upright").is_some() && window.harness.query_by_label("Giant").is_none());
    window.press(Key::Enter, Modifiers::NONE);
    for (button, name) in [
        ("B", "Old Upright"),
        ("Next preset", "Pure Strings"),
        ("Undo", "Old Upright"),
        ("Redo", "Pure Strings"),
        ("A", "Old Upright"),
    ] {
        window.click(button);
        assert_eq!(memory.lock().preset_name, name, "after {button}");
    }
}

#[test]
fn a_click_gives_a_knob_the_keyboard() {
    let mut window = Window::open();
    let pos = window.point_at("Pitch");
    [true, false].into_iter().for_each(|pressed| window.button(pos, pressed));
    window.harness.run_steps(2);
    window.press(Key::ArrowUp, Modifiers::NONE);
    assert_eq!(window.get(Control::Pitch), 1.0);
}
