//! The mouse and the keyboard on single controls.

use super::*;

#[test]
fn a_drag_is_one_gesture_that_stops_on_semitones_and_shift_frees_it() {
    let mut window = Window::open();
    window.drag("Pitch", 47.0, Modifiers::NONE);
    window.drag("Formant", -60.0, Modifiers::SHIFT);
    assert!(window.get(Setting::Pitch) == 5.0 && (window.get(Setting::Formant) + 0.6).abs() < 0.01);
    assert_eq!(window.gestures(), [Setting::Pitch, Setting::Formant]);
}

#[test]
fn a_handle_follows_the_pointer_and_sets_its_band() {
    let mut window = Window::open();
    window.click("Spectrum view");
    let before = window.point_at("Color 4");
    window.drag("Color 4", -40.0, Modifiers::NONE);
    assert!((window.point_at("Color 4") - before - vec2(0.0, 40.0)).length() < 1.0);
    assert!(window.get(Setting::Color4) < -10.0);
    assert_eq!(window.gestures(), [Setting::Color4]);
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
    assert_eq!((window.get(Setting::Pitch), window.gestures()), (3.0, vec![Setting::Pitch]));
    window.harness.get_by_role_and_label(Role::Slider, "Pitch").focus();
    window.harness.run_steps(3);
    window.press(Key::ArrowDown, Modifiers::NONE);
    assert_eq!((window.get(Setting::Pitch), window.gestures().len()), (2.0, 1));
    [true, false, true, false].into_iter().for_each(|pressed| window.button(pos, pressed));
    assert_eq!((window.get(Setting::Pitch), window.gestures().len()), (0.0, 1));
}

#[test]
fn a_typed_value_is_set_and_a_wrong_one_is_explained() {
    let mut window = Window::open();
    window.click("Tone tab");
    window.type_value("Shift", "-120 Hz");
    window.type_value("Pitch", "99");
    assert_eq!((window.get(Setting::Shift), window.gestures()), (-120.0, vec![Setting::Shift]));
    assert!(window.harness.query_by_label_contains("-36 to 36 st").is_some());
}

#[test]
fn monitor_is_a_third_choice_beside_studio_and_live() {
    let mut window = Window::open();
    for (name, values) in
        [("Live", [1.0, 0.0]), ("Monitor", [1.0, 1.0]), ("Studio", [0.0, 0.0]), ("Monitor", [0.0, 1.0])]
    {
        window.click(&format!("Mode {name}"));
        assert_eq!([Setting::Mode, Setting::Monitor].map(|control| window.get(control)), values);
    }
}

#[test]
fn switches_and_choices_set_their_parameters_and_catch_up_lets_go() {
    let mut window = Window::open();
    ["Freeze", "Mode Live", "Stretch tab", "Retrigger", "Bar", "Catch Up"]
        .into_iter()
        .for_each(|name| window.click(name));
    assert_eq!(
        [Setting::Freeze, Setting::Mode, Setting::Retrigger, Setting::CatchUp].map(|control| window.get(control)),
        [1.0, 1.0, 3.0, 1.0]
    );
    assert_eq!((window.gestures().len(), window.get(Setting::CatchUp)), (4, 0.0));
}

#[test]
fn every_parameter_has_a_named_control_inside_the_smallest_window() {
    let mut window = Window::open();
    let mut missing: Vec<_> = DECLARATIONS.iter().map(|parameter| parameter.name).collect();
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
fn a_click_gives_a_knob_the_keyboard() {
    let mut window = Window::open();
    let pos = window.point_at("Pitch");
    [true, false].into_iter().for_each(|pressed| window.button(pos, pressed));
    window.harness.run_steps(2);
    window.press(Key::ArrowUp, Modifiers::NONE);
    assert_eq!(window.get(Setting::Pitch), 1.0);
}

#[test]
fn the_main_controls_are_on_every_page_and_a_tab_tells_of_a_change_on_its_own() {
    let mut window = Window::open();
    let changed = |window: &Window| -> Vec<String> {
        let tabs = window.harness.query_all_by_label_contains(" tab").map(|tab| tab.accesskit_node());
        tabs.filter(|tab| tab.description().is_some()).filter_map(|tab| tab.label()).collect()
    };
    window.type_value("Pitch", "5");
    assert_eq!(changed(&window), [""; 0]);
    window.click("Voice 2 on");
    window.click("Morph tab");
    window.type_value("Morph Color", "50");
    assert_eq!(changed(&window), ["Harmony tab", "Morph tab"]);
    for name in ["Pitch", "Formant", "Tune", "Mix", "Key", "Scale", "Freeze"] {
        assert!(window.harness.query_all_by_label(name).next().is_some(), "{name}");
    }
}

#[test]
fn escape_closes_every_panel() {
    let mut window = Window::open();
    window.click("Tuning tab");
    for name in ["Presets", "Key", "Scale", "Scala file"] {
        window.click(name);
        assert!(egui::Popup::is_any_open(&window.harness.ctx), "{name}");
        window.press(Key::Escape, Modifiers::NONE);
        assert!(!egui::Popup::is_any_open(&window.harness.ctx), "{name}");
    }
}
