//! What the DAW receives. Pitch runs from -36 to 36 semitones, so 0 is a travel of 0.5.

use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Role, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;
use sassafras_engine::Setting::{self, Bypass, Freeze, Mode, Pitch};

use super::support::Call::{self, Begin, End, Set};
use super::support::{Open, closed};

/// The travels of `calls`, which must be one whole gesture on `control`.
fn travels(calls: &[Call], control: Setting) -> Vec<f32> {
    let [first, sets @ .., last] = calls else { panic!("no gesture in {calls:?}") };
    assert_eq!([*first, *last], [Begin(control), End(control)]);
    let travel = |call: &Call| match *call {
        Set(moved, travel) if moved == control => travel,
        _ => panic!("{call:?} within {calls:?}"),
    };
    sets.iter().map(travel).collect()
}

#[test]
fn a_drag_is_one_gesture() {
    let mut open = Open::new(&closed());
    assert_eq!(open.settle(), [], "opening changes nothing");
    let pos = open.pull(Role::Slider, "Pitch", vec2(0.0, -60.0));
    open.button(pos, false);
    let travels = travels(&open.settle(), Pitch);
    assert!(travels.len() == 4 && travels.is_sorted(), "{travels:?}");
    assert!((travels[3] - 42.0 / 72.0).abs() < 1e-4, "{travels:?}");
    assert!((open.shown("Pitch") - 6.0).abs() < 0.01);
}

#[test]
fn turns_of_the_wheel_are_one_gesture() {
    let mut open = Open::new(&closed());
    open.point_at(Role::Slider, "Pitch");
    for _ in 0..3 {
        open.send(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, 1.0),
            modifiers: Modifiers::NONE,
            phase: TouchPhase::Move,
            source: MouseWheelSource::Unknown,
        });
    }
    assert_eq!(travels(&open.settle(), Pitch), [37.0 / 72.0, 38.0 / 72.0, 39.0 / 72.0]);
}

#[test]
fn automation_moves_a_knob_and_a_double_click_resets_it() {
    let mut open = Open::new(&closed());
    open.daw.automate(Pitch, 0.25);
    assert_eq!(open.settle(), [], "automation is not sent back");
    assert_eq!(open.shown("Pitch"), -18.0);
    open.click(Role::Slider, "Pitch");
    open.click(Role::Slider, "Pitch");
    assert_eq!(travels(&open.settle(), Pitch), [0.5]);
}

#[test]
fn a_typed_value_and_its_undoing_are_a_gesture_each() {
    let mut open = Open::new(&closed());
    open.harness.get_by_role_and_label(Role::Slider, "Pitch").focus();
    open.harness.run_steps(2);
    open.press(Key::Enter);
    open.send(Event::Text("-9 st".into()));
    open.press(Key::Enter);
    assert_eq!(travels(&open.settle(), Pitch), [0.375]);
    open.click(Role::Button, "Undo");
    assert_eq!(travels(&open.settle(), Pitch), [0.5]);
}

#[test]
fn switches_and_choices_send_the_ends_of_their_travel() {
    let mut open = Open::new(&closed());
    for (name, control, travel) in
        [("Bypass", Bypass, 1.0), ("Freeze", Freeze, 1.0), ("Mode Live", Mode, 1.0), ("Bypass", Bypass, 0.0)]
    {
        open.click(Role::Button, name);
        assert_eq!(travels(&open.settle(), control), [travel], "{name}");
    }
}

#[test]
fn a_value_counts_although_the_host_never_hands_it_back() {
    let mut open = Open::new(&closed());
    let pos = open.pull(Role::Slider, "Pitch", vec2(0.0, -60.0));
    open.button(pos, false);
    open.harness.run_steps(5);
    assert_eq!(open.daw.take_calls().last(), Some(&End(Pitch)));
    open.harness.run_steps(60);
    assert!((open.shown("Pitch") - 6.0).abs() < 0.01);
}

#[test]
fn closing_in_a_drag_ends_the_gesture_and_keeps_its_undo() {
    let window = closed();
    let mut open = Open::new(&window);
    open.pull(Role::Slider, "Pitch", vec2(0.0, -60.0));
    assert!(!open.daw.take_calls().contains(&End(Pitch)));
    let daw = open.daw.clone();
    drop(open);
    assert_eq!(daw.take_calls(), [End(Pitch)]);
    daw.play_block();

    let mut open = Open::new(&window);
    open.click(Role::Button, "Undo");
    assert_eq!(travels(&open.settle(), Pitch), [0.5]);
}

#[test]
fn a_window_in_which_nothing_happens_asks_for_no_frames() {
    let mut open = Open::new(&closed());
    open.click(Role::Button, "Stretch tab");
    open.click(Role::Button, "Catch Up");
    open.send(Event::PointerGone);
    assert_eq!(travels(&open.settle(), Setting::CatchUp), [1.0, 0.0]);
    open.harness.run_steps(60);
    assert_eq!(open.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay, std::time::Duration::MAX);
}
