//! Real gestures on the editor, and what its host receives.

mod gestures;
mod notes;
mod playing;
mod presets;
mod tuning;

use std::cell::{Cell, RefCell};

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use sassafras_editor::{Editor, Feed, Host, MIN_SIZE, Outage, feed};
use sassafras_engine::{DECLARATIONS, Engine, Scala, Setting, Settings};
use sassafras_notes::Notebook;
use sassafras_presets::Library;

/// Holds the editor to the order of begin, set and end.
#[derive(Default)]
struct Daw {
    settings: Cell<Settings>,
    open: RefCell<Vec<Setting>>,
    ended: RefCell<Vec<Setting>>,
    scala: RefCell<Option<Scala>>,
    notebook: Notebook,
    note_changes: Cell<u32>,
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
    fn notebook(&self) -> Option<&Notebook> {
        Some(&self.notebook)
    }
    fn notes_changed(&self) {
        self.note_changes.update(|count| count + 1);
    }
    fn begin_setting(&self, control: Setting) {
        assert!(!self.open.borrow().contains(&control));
        self.open.borrow_mut().push(control);
    }
    fn set_setting(&self, control: Setting, value: f32) {
        assert!(self.open.borrow().contains(&control));
        self.settings.set(self.settings.get().with(control, value));
    }
    fn end_setting(&self, control: Setting) {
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

    fn get(&self, control: Setting) -> f32 {
        self.harness.state().1.settings().get(control)
    }

    /// The gestures that have ended, once the editor has come to rest.
    fn gestures(&mut self) -> Vec<Setting> {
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
