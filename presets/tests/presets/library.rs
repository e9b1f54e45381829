//! The user's presets.

use std::fs;

use sassafras_engine::{Setting, Settings};
use sassafras_presets::Library;
use tempfile::TempDir;

fn library_with(files: &[(&str, &str)]) -> (TempDir, Library) {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let library = Library::at(folder.path().to_owned());
    (folder, library)
}

fn user_names(library: &Library) -> Vec<String> {
    library.entries().into_iter().filter(|entry| entry.is_user).map(|entry| entry.name).collect()
}

fn pitch(semitones: f32) -> Settings {
    Settings::default().with(Setting::Pitch, semitones)
}

#[test]
fn the_first_save_makes_the_folder_and_leaves_one_file_without_mode_or_bypass() {
    let parent = TempDir::new().unwrap();
    let folder = parent.path().join("new/presets");
    let library = Library::at(folder.clone());
    let settings = pitch(1.0 / 3.0).with(Setting::Partials, f32::NEG_INFINITY);
    library
        .save(" Voix v1.2 ", &settings.with(Setting::Mode, 1.0).with(Setting::Monitor, 1.0).with(Setting::Bypass, 1.0))
        .unwrap();
    let preset = library.load("voix V1.2").unwrap();
    assert_eq!((preset.name.as_str(), preset.category.as_str(), preset.settings), ("Voix v1.2", "User", settings));
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

#[test]
fn a_broken_file_is_listed_and_saving_over_it_keeps_its_description() {
    let (_folder, library) = library_with(&[("Mine.TOML", "oops\ndescription = For bass"), ("notes.txt", "")]);
    assert_eq!(user_names(&library), ["Mine"]);
    assert!(library.load("Mine").unwrap_err().to_string().contains("line 1"));
    library.save("mine", &pitch(2.0)).unwrap();
    let preset = library.load("Mine").unwrap();
    assert_eq!((preset.description.as_str(), preset.settings), ("For bass", pitch(2.0)));
    assert_eq!(user_names(&library), ["Mine"]);
}

#[test]
fn factory_and_impossible_names_are_refused() {
    let (folder, library) = library_with(&[("Mine.toml", "pitch = 1")]);
    let (long, devices) = ("x".repeat(61), ["NUL", "CON", "con.old", "Aux ", "COM1", "lpt²", "CONIN$"]);
    for name in
        ["default", "Giant ", "", " ", "a/b", "a\\b", "why?", "a\nb", ".hidden", &long].into_iter().chain(devices)
    {
        assert!(library.save(name, &pitch(2.0)).is_err(), "{name:?}");
        assert!(library.rename("Mine", name).is_err(), "{name:?}");
    }
    assert!(library.delete("Giant").unwrap_err().to_string().contains("factory"));
    assert!(library.rename("Giant", "Big").unwrap_err().to_string().contains("factory"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(library.load("Mine").unwrap().settings, pitch(1.0));
}

#[test]
fn renaming_keeps_the_text_and_never_overwrites() {
    let text = "# A comment\nname = Old\npitch = 1";
    let (folder, library) = library_with(&[("One.toml", text), ("Two.toml", "pitch = 2")]);
    assert!(library.rename("One", "two").unwrap_err().to_string().contains("already"));
    library.rename("One", "three").unwrap();
    library.rename("three", "Three").unwrap();
    assert_eq!(user_names(&library), ["Three", "Two"]);
    assert_eq!(fs::read_to_string(folder.path().join("Three.toml")).unwrap(), text);
    assert_eq!(library.load("Three").unwrap().name, "Three");
    assert_eq!(library.load("Two").unwrap().settings, pitch(2.0));
}

#[test]
fn deleting_takes_only_the_named_preset() {
    let (_folder, library) = library_with(&[("One.toml", "pitch = 1"), ("Two.toml", "pitch = 2")]);
    library.delete("one").unwrap();
    assert!(library.delete("Twoo").unwrap_err().to_string().contains("the nearest is \"Two\""));
    assert_eq!(user_names(&library), ["Two"]);
}

#[test]
fn a_file_with_a_factory_name_stays_within_reach() {
    let (_folder, library) = library_with(&[("Giant.toml", "pitch = 1")]);
    assert_eq!(user_names(&library), ["Giant (user)"]);
    assert_eq!(library.load("Giant (user)").unwrap().settings, pitch(1.0));
    assert_eq!(library.load("Giant").unwrap().category, "Voice");
}

#[test]
fn a_failed_save_names_the_file_and_leaves_nothing_behind() {
    let (folder, library) = library_with(&[]);
    fs::create_dir(folder.path().join("Mine.toml")).unwrap();
    assert!(library.save("Mine", &pitch(1.0)).unwrap_err().to_string().contains("Mine.toml"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
