//! The window's size and the preset's name, as the user sets them and a project holds them.

use egui::{Role, vec2};
use egui_kittest::kittest::Queryable;
use nice_plug::prelude::{Editor, Params};
use sassafras_editor::DEFAULT_SIZE;

use super::support::{Open, closed};
use crate::window::Window;
use crate::window::size::SMALLEST;

fn load(window: &Window, fields: &[(&str, &str)]) {
    window.parameters.deserialize_fields(&fields.iter().map(|&(key, text)| (key.into(), text.into())).collect());
}

#[test]
fn the_grip_asks_for_a_size_down_to_the_smallest() {
    for (by, size) in [(vec2(100.0, 40.0), [1180.0, 760.0]), (vec2(-500.0, -400.0), SMALLEST)] {
        let mut open = Open::new(&closed());
        open.pull(Role::Splitter, "Resize the window", by);
        assert_eq!(open.asked_size(), Some(size.into()));
        assert_eq!(open.daw.take_calls(), []);
    }
}

#[test]
fn a_project_reopens_at_its_size_in_points() {
    let (saved, restored) = (closed(), closed());
    saved.saved().set_size([1300.0, 800.0]);
    restored.parameters.deserialize_fields(&saved.parameters.serialize_fields());
    assert_eq!(restored.saved().size(), [1300.0, 800.0]);
    *restored.scale.lock() = 2.0;
    let pixels = restored.size().to_physical(2.0);
    assert_eq!([pixels.width, pixels.height], [2600, 1600]);
}

#[test]
fn a_missing_or_impossible_size_does_no_harm() {
    let size_after = |fields: &[(&str, &str)]| {
        let window = closed();
        load(&window, fields);
        window.saved().size()
    };
    assert_eq!(size_after(&[]), DEFAULT_SIZE);
    for text in ["", "wide", "1000", "NaNx700", "1000xinf"] {
        assert_eq!(size_after(&[("window.size", text)]), DEFAULT_SIZE, "{text}");
    }
    assert_eq!(size_after(&[("window.size", "-5x1e9")]), [SMALLEST[0], 4320.0]);
}

#[test]
fn a_state_reaches_an_open_window() {
    let window = closed();
    let mut open = Open::new(&window);
    load(&window, &[("window.size", "1200x700"), ("window.preset", "Mine")]);
    open.harness.step();
    assert_eq!(open.asked_size(), Some(vec2(1200.0, 700.0)));
    assert_eq!(window.memory.lock().preset_name, "Mine");
}

#[test]
fn the_chosen_presets_name_is_saved() {
    let (saved, restored) = (closed(), closed());
    let mut open = Open::new(&saved);
    open.click(Role::Button, "Next preset");
    open.settle();
    let name = saved.memory.lock().preset_name.clone();
    assert_ne!(name, "");
    restored.parameters.deserialize_fields(&saved.parameters.serialize_fields());
    Open::new(&restored).settle();
    assert_eq!(restored.memory.lock().preset_name, name);
}

#[test]
fn a_damaged_frozen_sound_is_reported_when_the_window_opens() {
    let window = closed();
    load(&window, &[("~frozen", "U0FTWgE")]);
    assert!(Open::new(&window).harness.query_by_label_contains("the frozen sound is damaged").is_some());
}
