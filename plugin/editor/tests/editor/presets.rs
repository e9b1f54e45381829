//! Presets, A/B and undo.

use super::*;

#[test]
fn automation_moves_the_controls_and_undo_leaves_it_alone() {
    let mut window = Window::open();
    window.type_value("Pitch", "5");
    let daw = &window.harness.state().1;
    daw.settings.set(daw.settings().with(Setting::Tilt, 3.0));
    ["Undo", "Tone tab"].into_iter().for_each(|name| window.click(name));
    assert_eq!(window.harness.get_by_role_and_label(Role::Slider, "Tilt").accesskit_node().numeric_value(), Some(3.0));
    assert_eq!(window.get(Setting::Pitch), 0.0);
    window.press(Key::Z, Modifiers::COMMAND | Modifiers::SHIFT);
    assert_eq!([Setting::Pitch, Setting::Tilt].map(|control| window.get(control)), [5.0, 3.0]);
}

#[test]
fn a_and_b_keep_their_own_settings() {
    let mut window = Window::open();
    window.type_value("Pitch", "5");
    window.click("B");
    window.type_value("Pitch", "-7");
    window.click("A");
    assert_eq!(window.get(Setting::Pitch), 5.0);
    window.click("B");
    assert_eq!(window.get(Setting::Pitch), -7.0);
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
fn a_preset_leaves_the_songs_key_and_a_saved_one_brings_its_own_back() {
    let mut window = Window::open();
    let choose = |window: &mut Window, name: &str| {
        window.click("Presets");
        window.send(Event::Text(name.into()), Modifiers::NONE);
        window.press(Key::Enter, Modifiers::NONE);
    };
    window.click("Presets");
    window.type_name("Mine");
    ["Save", "Presets"].into_iter().for_each(|name| window.click(name));

    let daw = &window.harness.state().1;
    daw.settings.set(Settings::default().with(Setting::Key, 5.0).with(Setting::Scale, 2.0).with(Setting::NoteE, 0.0));
    daw.set_scala(Scala::parse(b"Fifths\n2\n3/2\n2\n").ok());
    choose(&mut window, "Choir");
    let values = [Setting::Key, Setting::Scale, Setting::NoteE, Setting::Tune].map(|setting| window.get(setting));
    assert_eq!((values, window.harness.state().1.scala().is_some()), ([5.0, 2.0, 0.0, 70.0], true));
    assert!(window.harness.query_by_label_contains("four more voices").is_some(), "the preset counts as unchanged");

    choose(&mut window, "Mine");
    assert_eq!((window.harness.state().1.settings(), window.harness.state().1.scala()), (Settings::default(), None));
}

#[test]
fn the_arrows_step_through_the_list_and_enter_saves_a_name() {
    let mut window = Window::open();
    let library = Library::at(window.folder.path().into());
    window.click("Presets");
    [Key::ArrowDown, Key::ArrowDown, Key::ArrowDown, Key::ArrowUp]
        .into_iter()
        .for_each(|key| window.press(key, Modifiers::NONE));
    let third = library.load(&library.entries()[2].name).unwrap().settings;
    assert_eq!(window.harness.state().1.settings(), third);
    window.type_name("Mine");
    window.press(Key::Enter, Modifiers::NONE);
    assert_eq!(library.load("Mine").unwrap().settings, third);
    assert!(!egui::Popup::is_any_open(&window.harness.ctx));
}
