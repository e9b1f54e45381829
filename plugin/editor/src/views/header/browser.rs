//! The preset browser: previous and next, the list, and the user's own presets.

use egui::{Button, Key, Modifiers, Popup, PopupCloseBehavior, Rect, RichText, ScrollArea, TextEdit, Ui};
use sassafras_engine::Setting;
use sassafras_presets::{Entry, Library, Preset, PresetError};

use crate::edits::{Belongings, Edits};
use crate::views::Frame;
use crate::widgets::{Icon, button, icon_button, is_entered, take_left, take_right, theme};

const COLUMN_WIDTH: f32 = 156.0;
/// Short categories share a column, up to so many presets.
const COLUMN_ENTRIES: usize = 16;

pub struct Browser {
    library: Library,
    entries: Vec<Entry>,
    /// The name that `preset` was looked up for; a loaded state can change the one in memory.
    shown_name: Option<String>,
    preset: Option<Preset>,
    /// Where previous and next go on from, so that they can pass a broken file.
    cursor: String,
    typed_name: String,
    search: String,
    /// In lower case, all that a search looks through for each entry. It is read when the first letter is typed.
    texts: Vec<String>,
    /// Whether Delete has been clicked once.
    is_deleting: bool,
    /// Whether the arrow keys have chosen a preset since the search last changed.
    has_stepped: bool,
    /// Whether the preset that this frame loaded returns the playhead to live.
    returns_to_live: bool,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        let (cursor, typed_name, search, texts) = Default::default();
        Self {
            entries: library.entries(),
            library,
            shown_name: None,
            preset: None,
            cursor,
            typed_name,
            search,
            texts,
            is_deleting: false,
            has_stepped: false,
            returns_to_live: false,
        }
    }

    /// The preset's line, for as long as it is true of the settings.
    pub fn description(&self, edits: &Edits) -> &str {
        self.preset.as_ref().filter(|preset| is_alike(preset, edits)).map_or("", |preset| &preset.description)
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, Frame { edits, requests, .. }: &mut Frame) {
        if self.shown_name.as_ref() != Some(edits.preset_name) {
            self.look_up(edits.preset_name);
        }
        for (part, name, icon, step) in [
            (take_left(&mut rect, 28.0), "Previous preset", Icon::Previous, self.entries.len().saturating_sub(1)),
            (take_right(&mut rect, 28.0), "Next preset", Icon::Next, 1),
        ] {
            if icon_button(ui, part, name, icon, !self.entries.is_empty()).clicked() {
                let index = self.entries.iter().position(|entry| entry.name == self.cursor).unwrap_or(0);
                self.load(&self.entries[(index + step) % self.entries.len()].name.clone(), edits);
            }
        }

        let label = match &self.preset {
            Some(preset) if is_alike(preset, edits) => preset.name.clone(),
            Some(preset) => format!("{} *", preset.name),
            None => edits.preset_name.clone(),
        };
        let response = button(ui, rect.expand2(egui::vec2(6.0, 0.0)), "Presets", &label, None);
        if response.clicked() {
            (self.entries, self.is_deleting) = (self.library.entries(), false);
            (self.search, self.texts) = Default::default();
        }
        let popup =
            Popup::from_toggle_button_response(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.align(egui::RectAlign::BOTTOM).gap(4.0).show(|ui| {
            let has_moved = self.follow_arrows(ui, edits);
            self.show_search(ui, edits, response.clicked());
            self.show_list(ui, edits, has_moved);
            ui.add_space(6.0);
            ui.horizontal(|ui| self.show_actions(ui, edits));
        });
        if std::mem::take(&mut self.returns_to_live) {
            requests.sought_lag_s = Some(0.0);
        }
    }

    /// Up and Down load the neighbours among the presets that are found. It says whether one was pressed.
    fn follow_arrows(&mut self, ui: &Ui, edits: &mut Edits) -> bool {
        let presses = |key: Key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as isize;
        let (step, found) = (presses(Key::ArrowDown) - presses(Key::ArrowUp), self.found());
        if step == 0 || found.is_empty() {
            return false;
        }
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        let now = found.iter().position(|entry| entry.name == self.cursor);
        let index = now.map_or(step.min(0), |index| index as isize + step).rem_euclid(found.len() as isize);
        self.load(&found[index as usize].name, edits);
        self.has_stepped = true;
        true
    }

    fn look_up(&mut self, name: &str) {
        self.shown_name = Some(name.to_owned());
        let first = self.entries.first().map_or("", |entry| &entry.name);
        self.cursor = if name.is_empty() { first } else { name }.to_owned();
        self.preset = self.library.load(&self.cursor).ok();
        self.typed_name = if self.is_users(name) { name.to_owned() } else { String::new() };
        self.is_deleting = false;
    }

    fn is_users(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| entry.is_user && entry.name == name)
    }

    fn load(&mut self, name: &str, edits: &mut Edits) {
        name.clone_into(&mut self.cursor);
        let loaded = self.library.load(name).map(|preset| {
            // A frozen sound is the user's work, and stays for a preset that freezes too.
            self.returns_to_live = !(preset.settings.is_on(Setting::Freeze) && edits.settings.is_on(Setting::Freeze));
            let (settings, scala) = preset.apply_keeping_tuning(&edits.settings, edits.belongings().scala.as_ref());
            edits.load(&settings, Belongings { scala, preset_name: name.to_owned() });
        });
        self.conclude(loaded, name, edits);
    }

    /// Shows the preset `name` after a success, and the reason after a failure.
    fn conclude(&mut self, result: Result<(), PresetError>, name: &str, edits: &mut Edits) {
        (self.entries, self.texts) = (self.library.entries(), Vec::new());
        match result {
            Ok(()) => {
                name.clone_into(edits.preset_name);
                self.look_up(name);
                edits.forgive();
            }
            Err(error) => edits.complain(error),
        }
    }

    /// The entries that have every word of the search in their name, category or description.
    fn found(&mut self) -> Vec<Entry> {
        let search = self.search.to_lowercase();
        if self.texts.is_empty() && !search.is_empty() {
            let description =
                |entry: &Entry| self.library.load(&entry.name).map(|preset| preset.description).unwrap_or_default();
            self.texts = self
                .entries
                .iter()
                .map(|entry| format!("{} {} {}", entry.name, entry.category, description(entry)).to_lowercase())
                .collect();
        }
        let is_found = |index: usize| search.split_whitespace().all(|word| self.texts[index].contains(word));
        self.entries.iter().enumerate().filter(|(index, _)| is_found(*index)).map(|(_, entry)| entry.clone()).collect()
    }

    /// Enter keeps what the arrows have chosen. Otherwise it takes the first preset whose name fits, or else the first that is found.
    fn show_search(&mut self, ui: &mut Ui, edits: &mut Edits, is_opening: bool) {
        let field = ui.horizontal(|ui| {
            let label = ui.label("Search");
            ui.add(
                TextEdit::singleline(&mut self.search)
                    .hint_text("a name, or a sound such as piano")
                    .desired_width(240.0),
            )
            .labelled_by(label.id)
        });
        self.has_stepped &= !is_opening && !field.inner.changed();
        if is_opening {
            field.inner.request_focus();
        } else if is_entered(ui, &field.inner) && (self.has_stepped || self.search.is_empty()) {
            ui.close();
        } else if is_entered(ui, &field.inner) {
            let (found, search) = (self.found(), self.search.trim().to_lowercase());
            if let Some(entry) =
                found.iter().find(|entry| entry.name.to_lowercase().contains(&search)).or(found.first())
            {
                self.load(&entry.name, edits);
                ui.close();
            }
        }
    }

    fn show_list(&mut self, ui: &mut Ui, edits: &mut Edits, has_moved: bool) {
        let (mut chosen, found) = (None, self.found());
        if found.is_empty() {
            ui.label("No preset has those words.");
        }
        let mut columns: Vec<Vec<&[Entry]>> = Vec::new();
        for category in found.chunk_by(|a, b| a.category == b.category) {
            match columns.last_mut() {
                Some(column)
                    if column.iter().map(|entries| entries.len()).sum::<usize>() + category.len() <= COLUMN_ENTRIES =>
                {
                    column.push(category)
                }
                _ => columns.push(vec![category]),
            }
        }
        ui.set_width(columns.len().max(4) as f32 * (COLUMN_WIDTH + ui.spacing().item_spacing.x));
        ScrollArea::vertical().max_height(440.0).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                for column in columns {
                    ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
                        ui.set_width(COLUMN_WIDTH);
                        for category in column {
                            ui.label(
                                RichText::new(category[0].category.to_uppercase())
                                    .size(theme::SMALL)
                                    .color(theme::FAINT),
                            );
                            for entry in category {
                                let is_current = entry.name == self.cursor;
                                let response = ui.add(Button::selectable(is_current, &entry.name).truncate());
                                if is_current && has_moved {
                                    response.scroll_to_me(None);
                                }
                                if response.clicked() {
                                    chosen = Some(entry.name.clone());
                                }
                            }
                        }
                    });
                }
            });
        });
        chosen.into_iter().for_each(|name| self.load(&name, edits));
    }

    fn show_actions(&mut self, ui: &mut Ui, edits: &mut Edits) {
        let label = ui.label("Name");
        let field = ui
            .add(TextEdit::singleline(&mut self.typed_name).hint_text("for a preset of your own").desired_width(200.0))
            .labelled_by(label.id);
        let (name, current) = (self.typed_name.trim().to_owned(), self.cursor.clone());
        let is_taken = self.entries.iter().any(|entry| entry.is_user && entry.name.eq_ignore_ascii_case(&name));
        let is_typed = is_entered(ui, &field) && !name.is_empty();
        if ui.add_enabled(!name.is_empty(), Button::new(if is_taken { "Replace" } else { "Save" })).clicked()
            || is_typed
        {
            let saved = self.library.save_with_scala(&name, &edits.settings, edits.belongings().scala.as_ref());
            if is_typed && saved.is_ok() {
                ui.close();
            }
            self.conclude(saved, &name, edits);
        }
        let is_users = self.is_users(&current);
        if ui.add_enabled(is_users && !name.is_empty() && name != current, Button::new("Rename")).clicked() {
            self.conclude(self.library.rename(&current, &name), &name, edits);
        }
        let words = if self.is_deleting {
            RichText::new("Really delete").color(theme::WARNING)
        } else {
            RichText::new("Delete")
        };
        if ui.add_enabled(is_users, Button::new(words)).clicked() && std::mem::replace(&mut self.is_deleting, true) {
            self.conclude(self.library.delete(&current), "", edits);
        }
    }
}

/// Whether a preset is what is set, but for a host's rounding and a scale's spaces.
fn is_alike(preset: &Preset, edits: &Edits) -> bool {
    let scala = edits.belongings().scala;
    let (settings, presets_scala) = &preset.apply_keeping_tuning(&edits.settings, scala.as_ref());
    let [kept, present] =
        [presets_scala, &scala].map(|scala| scala.as_ref().map_or("", |scala| scala.text()).split_whitespace());
    kept.eq(present)
        && sassafras_engine::DECLARATIONS.iter().all(|parameter| {
            let [one, other] =
                [settings, &edits.settings].map(|settings| parameter.normalize(settings.get(parameter.setting)));
            (one - other).abs() < 1e-5
        })
}
