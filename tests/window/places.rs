//! Where the editor's controls are at its default size. A window on a screen has only pixels, so this lays the same editor out
//! without one, and asks for the names that a screen reader would get.

use std::collections::BTreeMap;

use egui_kittest::Harness;
use egui_kittest::kittest::{By, NodeT, Queryable};
use sassafras_editor::{DEFAULT_SIZE, Editor, Host, feed};
use sassafras_engine::Settings;
use sassafras_notes::Notebook;
use sassafras_presets::Library;

#[derive(Default)]
struct Idle(Notebook);

impl Host for Idle {
    fn settings(&self) -> Settings {
        Settings::default()
    }

    fn notebook(&self) -> Option<&Notebook> {
        Some(&self.0)
    }
}

/// The middle of each control by its name, on whichever page it is.
pub fn all() -> BTreeMap<String, (i32, i32)> {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let mut editor = Editor::new(&feed().1, Library::at(folder.path().into()), Default::default());
    let mut harness = Harness::builder().with_size(DEFAULT_SIZE).build_ui(|ui| {
        // The harness leaves a margin, and a plugin's window has none.
        let window = egui::UiBuilder::new().max_rect(ui.ctx().content_rect());
        editor.show(&mut ui.new_child(window), &Idle::default())
    });
    let tabs: Vec<_> =
        harness.query_all_by_label_contains(" tab").filter_map(|tab| tab.accesskit_node().label()).collect();
    let mut places = BTreeMap::new();
    for tab in tabs {
        harness.get_by_label(&tab).click();
        harness.run_steps(3);
        for node in
            harness.query_all(By::new().predicate(|node| node.label().is_some() && node.bounding_box().is_some()))
        {
            let middle = node.rect().center();
            places.extend(node.accesskit_node().label().map(|name| (name, (middle.x as i32, middle.y as i32))));
        }
    }
    places
}
