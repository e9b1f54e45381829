//! Chooses a Scala file: from a folder's list, or by its typed path.

use std::path::{Path, PathBuf};

use egui::{Button, Popup, PopupCloseBehavior, Rect, ScrollArea, TextEdit, Ui};
use sassafras_presets::read_scala;

use crate::edits::Edits;
use crate::widgets::{button, is_entered, theme};

const ROW_HEIGHT: f32 = 18.0;
const WIDTH: f32 = 380.0;

#[derive(Default)]
pub struct Chooser {
    typed: String,
    /// Of the folder that is shown, each with its label: the one above, those within, and its Scala files.
    entries: Vec<(String, PathBuf)>,
}

pub fn show(ui: &Ui, rect: Rect, edits: &mut Edits, chooser: &mut Chooser) {
    let scala = edits.belongings().scala;
    let label =
        scala.as_ref().map_or("Scala file…".to_owned(), |scala| format!("Scala: {} notes", scala.degree_count()));
    let hint = scala
        .as_ref()
        .map_or("Replaces Scale with a .scl file's, which is kept with the project.", |scala| scala.description());
    let mut response = button(ui, rect, "Scala file", &label, scala.is_some().then_some(theme::FREQUENCY));
    if !hint.is_empty() {
        response = response.on_hover_text(hint);
    }
    if response.clicked() && chooser.entries.is_empty() {
        chooser.list(&std::env::home_dir().unwrap_or_default());
    }
    let popup = Popup::from_toggle_button_response(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.show(|ui| chooser.show(ui, edits, scala.is_some()));
}

impl Chooser {
    fn show(&mut self, ui: &mut Ui, edits: &mut Edits, has_scala: bool) {
        ui.set_width(WIDTH);
        let mut chosen = None;
        ScrollArea::vertical().max_height(240.0).auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            self.entries.len(),
            |ui, rows| {
                for (label, path) in &self.entries[rows] {
                    if ui.add(Button::selectable(false, label).truncate()).clicked() {
                        chosen = Some(path.clone());
                    }
                }
            },
        );
        ui.horizontal(|ui| {
            let label = ui.label("Path");
            let field = ui.add(TextEdit::singleline(&mut self.typed).desired_width(200.0)).labelled_by(label.id);
            if ui.button("Open").clicked() || is_entered(ui, &field) {
                chosen = Some(self.typed.trim().trim_matches('"').into());
            }
            if ui.add_enabled(has_scala, Button::new("Remove")).clicked() {
                edits.set_scala(None);
                ui.close();
            }
        });
        match chosen {
            Some(folder) if folder.is_dir() => self.list(&folder),
            Some(file) => match read_scala(&file) {
                Ok(scala) => {
                    edits.set_scala(Some(scala));
                    edits.forgive();
                    ui.close();
                }
                Err(error) => edits.complain(error),
            },
            None => {}
        }
    }

    fn list(&mut self, folder: &Path) {
        let entry = |path: PathBuf| {
            let name = path.file_name()?.to_string_lossy().into_owned();
            let (is_folder, is_scale) = (path.is_dir(), name.to_lowercase().ends_with(".scl"));
            (!name.starts_with('.') && (is_folder || is_scale))
                .then(|| (if is_folder { name + "/" } else { name }, path))
        };
        self.entries =
            folder.read_dir().into_iter().flatten().flatten().filter_map(|found| entry(found.path())).collect();
        self.entries.sort_by_cached_key(|(label, _)| (!label.ends_with('/'), label.to_lowercase()));
        self.entries.splice(..0, folder.parent().map(|above| ("../".to_owned(), above.to_owned())));
        self.typed = folder.display().to_string();
    }
}
