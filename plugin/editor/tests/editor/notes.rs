//! The piano roll.

use egui::{Rect, Vec2};
use sassafras_engine::{Fit, Note};

use super::*;

impl Window {
    /// Three notes of a second each, in C major.
    fn with_notes() -> Self {
        let mut window = Self::open();
        let notes = [(1.0, 60.2), (2.0, 62.0), (3.0, 63.7)].map(|(start_s, key)| {
            let mut note = Note::new(start_s, start_s + 1.0);
            (note.key, note.curve) = (Some(key), [Some(key); 50].into());
            note
        });
        window.harness.state().1.notebook.replace(&[], &notes);
        ["Scale", "Major", "Notes tab"].into_iter().for_each(|name| window.click(name));
        window.harness.run_steps(20);
        window
    }

    fn notes(&self) -> Vec<Note> {
        self.harness.state().1.notebook.table().notes().to_vec()
    }

    /// In cents.
    fn played(&self) -> Vec<f32> {
        self.notes().iter().map(|note| (100.0 * (note.key.unwrap() + note.pitch)).round()).collect()
    }

    fn bar(&self, number: u8) -> Rect {
        self.harness.get_by_role_and_label(Role::ListItem, &format!("Note {number}")).rect()
    }

    fn pull(&mut self, from: Pos2, by: Vec2, modifiers: Modifiers) {
        self.send(Event::PointerMoved(from), modifiers);
        self.button(from, true);
        [0.5, 0.75, 1.0].into_iter().for_each(|share| self.send(Event::PointerMoved(from + share * by), modifiers));
        let released =
            Event::PointerButton { pos: from + by, button: PointerButton::Primary, pressed: false, modifiers };
        self.send(released, modifiers);
        self.harness.run_steps(30);
    }
}

#[test]
fn a_dragged_note_snaps_to_the_scale_unless_shift_is_held_and_each_drag_is_one_step() {
    let mut window = Window::with_notes();
    window.pull(window.bar(1).center(), vec2(0.0, -3.3 * window.bar(1).height()), Modifiers::NONE);
    window.pull(window.bar(2).center(), vec2(0.0, 1.5 * window.bar(2).height()), Modifiers::SHIFT);
    assert_eq!(window.played(), [6400.0, 6050.0, 6370.0]);
    assert!(window.harness.state().1.note_changes.get() > 0);
    for (name, played) in [
        ("Undo", [6400.0, 6200.0]),
        ("Undo", [6020.0, 6200.0]),
        ("Redo", [6400.0, 6200.0]),
        ("Next preset", [6400.0, 6200.0]),
    ] {
        window.click(name);
        assert_eq!(window.played()[..2], played, "{name}");
    }
}

#[test]
fn several_notes_are_selected_pulled_to_the_scale_muted_joined_split_and_reset() {
    let mut window = Window::with_notes();
    let (before, all) = (window.notes(), window.bar(1).union(window.bar(3)).expand(10.0));
    window.pull(all.min, all.size(), Modifiers::NONE);
    window.click("To scale");
    assert_eq!(window.played(), [6000.0, 6200.0, 6400.0]);
    window.press(Key::ArrowUp, Modifiers::NONE);
    assert_eq!(window.played(), [6200.0, 6400.0, 6500.0]);
    window.press(Key::M, Modifiers::NONE);
    assert!(window.notes().iter().all(|note| note.gain_db == f32::NEG_INFINITY));
    window.press(Key::Delete, Modifiers::NONE);
    assert_eq!(window.notes(), before);
    for (key, starts) in [(Key::J, &[1.0][..]), (Key::S, &[1.0, 2.5])] {
        window.press(key, Modifiers::NONE);
        assert_eq!(window.notes().iter().map(|note| note.start_s).collect::<Vec<_>>(), starts);
    }
    (0..6).for_each(|_| window.press(Key::Z, Modifiers::COMMAND));
    assert_eq!(window.notes(), before);
}

#[test]
fn a_value_is_typed_for_the_selected_note() {
    let mut window = Window::with_notes();
    window.pull(window.bar(2).center(), Vec2::ZERO, Modifiers::NONE);
    window.harness.get_by_label("Formant of the notes").click();
    window.harness.run_steps(3);
    window.send(Event::Text("-3".into()), Modifiers::NONE);
    window.press(Key::Enter, Modifiers::NONE);
    assert_eq!(window.notes().iter().map(|note| note.formant).collect::<Vec<_>>(), [0.0, -3.0, 0.0]);
}

#[test]
fn a_stale_edit_is_shifted_onto_its_note_or_cleared() {
    let mut window = Window::with_notes();
    let mut stale = Note::new(5.0, 6.0);
    (stale.key, stale.pitch, stale.fit) = (Some(62.0), 2.0, Fit::Other);
    window.harness.state().1.notebook.replace(&[], &[stale]);
    window.harness.run_steps(20);
    assert!(window.harness.query_by_label_contains("1 stale").is_some());
    window.pull(window.bar(4).center(), vec2(window.bar(2).left() - window.bar(4).left() + 4.0, 0.0), Modifiers::NONE);
    assert_eq!(
        (window.played(), window.notes()[1].start_s, window.notes()[1].fit),
        (vec![6020.0, 6400.0, 6370.0], 2.0, Fit::Same)
    );
    ["Undo", "Clear stale"].into_iter().for_each(|name| window.click(name));
    assert_eq!(window.played(), [6020.0, 6200.0, 6370.0]);
}

#[test]
fn the_notes_are_saved_as_a_midi_file() {
    let mut window = Window::with_notes();
    let path = window.folder.path().join("tune.mid");
    window.click("Save as MIDI");
    window.type_name(path.to_str().unwrap());
    window.click("Save");
    assert_eq!(std::fs::read(path).unwrap(), sassafras_notes::write_midi(&window.notes(), &Default::default()));
}

#[test]
fn a_host_without_a_timeline_is_named() {
    let ((mut publisher, feed), mut engine) = (feed(), Engine::new(16_000.0, 1).unwrap());
    let mut window = Window::on(&feed);
    window.click("Notes tab");
    for position_samples in [None, Some(0)] {
        engine.set_transport(sassafras_engine::Transport { position_samples, ..Default::default() });
        engine.process(&mut [&mut [0.0; 512]], &Settings::default());
        publisher.publish(&engine, 512);
        window.harness.run_steps(2);
        assert_eq!(window.harness.query_by_label_contains("no timeline").is_some(), position_samples.is_none());
    }
}
