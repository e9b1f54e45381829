//! The page under the roll: what concerns the whole take, and what concerns the selected notes.

use std::ops::RangeInclusive;
use std::path::Path;

use egui::{Align2, DragValue, Popup, PopupCloseBehavior, Rect, RichText, Role, TextEdit, Ui, WidgetInfo};
use sassafras_engine::{Fit, Note};
use sassafras_notes::{Notebook, write_csv, write_midi};

use super::commands::{Command, Tuning, WIDEST};
use super::{Roll, roll_id};
use crate::edits::Edits;
use crate::views::Frame;
use crate::widgets::names::Spelling;
use crate::widgets::{action_button, button, columns, is_entered, label, take_bottom, take_top, theme};

const ROW_HEIGHT: f32 = 28.0;
const ZOOM_STEP: f64 = 1.6;
/// A gain that is typed or dragged goes down to this, and Mute the rest of the way.
const LOWEST_DB: f32 = -60.0;

/// A value of a note: its name, its unit, its range, how far a point of a drag moves it, and where it is.
type Field = (&'static str, &'static str, RangeInclusive<f32>, f32, fn(&mut Note) -> &mut f32);

const FIELDS: [Field; 4] = [
    ("Pitch", " st", -WIDEST..=WIDEST, 0.02, |note| &mut note.pitch),
    ("Formant", " st", -24.0..=24.0, 0.05, |note| &mut note.formant),
    ("Gain", " dB", LOWEST_DB..=24.0, 0.1, |note| &mut note.gain_db),
    ("Vibrato", " %", 0.0..=300.0, 1.0, |note| &mut note.vibrato),
];

pub fn show_take(ui: &mut Ui, mut rect: Rect, Frame { feed, edits, choices, .. }: &mut Frame) {
    let Some(notebook) = edits.notebook() else { return };
    let (roll, table, is_listening) = (&mut choices.roll, notebook.table(), notebook.is_listening());
    let (notes, status) = (table.notes(), take_bottom(&mut rect, 18.0));
    let stale: Vec<Note> = notes.iter().filter(|note| note.fit != Fit::Same).cloned().collect();

    let [listen, rest, _] = columns(rect.with_max_y(rect.top() + 3.0 * ROW_HEIGHT + 2.0 * theme::GAP));
    let [follow, out, closer, all] = columns(take_top(&mut rect, ROW_HEIGHT).with_min_x(rest.left()));
    let response = button(
        ui,
        listen,
        "Listen",
        if is_listening { "Listening" } else { "Listen" },
        is_listening.then_some(theme::WARNING),
    );
    if response
        .on_hover_text("Takes down the notes of whatever the track plays, also while this window is closed.")
        .clicked()
    {
        notebook.listen(!is_listening);
    }
    let response = button(ui, follow, "Follow", "Follow", roll.viewport.follows.then_some(theme::NEUTRAL));
    roll.viewport.follows ^= response.on_hover_text("Turns the page with the transport.").clicked();
    for (place, name, sign, factor) in [(out, "Zoom out", "−", ZOOM_STEP.recip()), (closer, "Zoom in", "+", ZOOM_STEP)]
    {
        if button(ui, place, name, sign, None).on_hover_text("The wheel scrolls, and zooms with Ctrl.").clicked() {
            roll.viewport.zoom(factor, 0.5);
        }
    }
    if action_button(ui, all, "All", "Shows the whole take.", !notes.is_empty()) {
        roll.viewport.show_all(notes);
    }
    let [clear_stale, clear] = columns(take_top(&mut rect, ROW_HEIGHT).with_min_x(rest.left()));
    if action_button(
        ui,
        clear_stale,
        "Clear stale",
        "Removes the edits whose notes are no longer there.",
        !stale.is_empty(),
    ) {
        edits.replace_notes(stale.clone(), Vec::new(), false);
    }
    if action_button(ui, clear, "Clear all", "Removes every note and edit. Undo brings them back.", !notes.is_empty()) {
        edits.replace_notes(notes.to_vec(), Vec::new(), false);
    }
    show_saving(ui, take_top(&mut rect, ROW_HEIGHT).with_min_x(rest.left()), notebook, roll, edits);

    let edited = notes.iter().filter(|note| note.is_edited()).count();
    let (words, color) = match stale.len() {
        _ if feed.picture.transport.is_some() && feed.picture.song_s().is_none() => {
            ("This host gives no timeline, so notes can be neither taken down nor edited.".to_owned(), theme::WARNING)
        }
        0 => (format!("{} notes, {edited} edited", notes.len()), theme::FAINT),
        count => (
            format!("{count} stale: the sound there has changed. Drag them to their new place, or clear them."),
            theme::WARNING,
        ),
    };
    label(ui, status, RichText::new(words).size(theme::SMALL + 0.5).color(color));
}

fn show_saving(ui: &Ui, rect: Rect, notebook: &Notebook, roll: &mut Roll, edits: &mut Edits) {
    let response = button(ui, rect, "Save as MIDI", "Save as MIDI…", None);
    if roll.path.is_empty() {
        roll.path = std::env::home_dir().unwrap_or_default().join("Melody.mid").display().to_string();
    }
    Popup::from_toggle_button_response(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.horizontal(|ui| {
            let label = ui.label("File");
            let field = ui.add(TextEdit::singleline(&mut roll.path).desired_width(320.0)).labelled_by(label.id);
            let path = Path::new(roll.path.trim().trim_matches('"'));
            let path = if path.extension().is_none() { path.with_extension("mid") } else { path.to_owned() };
            if ui.button(if path.exists() { "Replace" } else { "Save" }).clicked() || is_entered(ui, &field) {
                match save(&path, notebook, &Tuning::of(edits)) {
                    Ok(()) => ui.close(),
                    Err(reason) => edits.complain(format!("Cannot write {path:?}: {reason}.")),
                }
            }
        });
    });
}

/// A MIDI file has the notes as they play. A table has their edits, for `render --notes`.
fn save(path: &Path, notebook: &Notebook, tuning: &Tuning) -> Result<(), String> {
    let mut notes = notebook.table().notes().to_vec();
    let reference = tuning.settings.reference_semitones();
    let bytes = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        _ if !path.is_absolute() => return Err("give its folder too".to_owned()),
        "mid" | "midi" => {
            notes.iter_mut().for_each(|note| (note.key, note.pitch) = (Some(tuning.played(note) - reference), 0.0));
            write_midi(&notes, &notebook.tempo())
        }
        "csv" => write_csv(&notes).into_bytes(),
        _ => return Err("its name has to end in .mid or .csv".to_owned()),
    };
    std::fs::write(path, bytes).map_err(|error| error.to_string())
}

pub fn show_selection(ui: &mut Ui, mut rect: Rect, Frame { edits, choices, .. }: &mut Frame) {
    let (roll, status) = (&mut choices.roll, take_bottom(&mut rect, 18.0));
    let places: [Rect; FIELDS.len()] = columns(take_top(&mut rect, 18.0 + ROW_HEIGHT + 8.0));
    FIELDS.iter().zip(places).for_each(|(field, place)| show_field(ui, place, field, roll, edits));

    let count = roll.selection.len();
    let commands = [
        (Command::ToScale, "To scale", "Pulls each to the nearest note of the scale. Key: Q", 1),
        (Command::Mute, if roll.is_muted() { "Unmute" } else { "Mute" }, "Key: M", 1),
        (Command::Split(None), "Split", "Splits each in the middle. A double-click splits at the pointer. Key: S", 1),
        (Command::Join, "Join", "Makes them one note. Key: J", 2),
        (Command::Reset, "Reset", "Takes their edits back. Key: Delete", 1),
    ];
    for ((command, name, hint, least), place) in
        commands.into_iter().zip(columns::<5>(take_top(&mut rect, ROW_HEIGHT + 4.0)))
    {
        if action_button(ui, place, name, hint, count >= least) {
            roll.perform(command, edits);
            ui.memory_mut(|memory| memory.request_focus(roll_id()));
        }
    }
    let tuning = Tuning::of(edits);
    let reference = edits.settings.reference_semitones();
    let name = |key: f32| Spelling::of(&tuning.settings).pitch(key - reference);
    let words = match &roll.selection[..] {
        [] => "Click a note, or draw a frame around several. Drag it to another pitch.".to_owned(),
        [note] => format!("Sung {}, played {}", note.key.map_or("–".to_owned(), name), name(tuning.played(note))),
        _ => format!("{count} notes"),
    };
    label(ui, status, RichText::new(words).size(theme::SMALL + 0.5).color(theme::FAINT));
}

/// It shows the first note's value. A drag moves all by as much, and a typed value is given to all.
fn show_field(
    ui: &mut Ui,
    rect: Rect,
    (name, unit, range, pace, value_of): &Field,
    roll: &mut Roll,
    edits: &mut Edits,
) {
    theme::text(ui.painter(), rect.center_top(), Align2::CENTER_TOP, name, theme::SMALL + 0.5, theme::DIM);
    let mut first = roll.selection.first().cloned().unwrap_or(Note::new(0.0, 0.0));
    let before = value_of(&mut first).max(*range.start());
    let mut value = before;
    let field = DragValue::new(&mut value).range(range.clone()).speed(*pace).suffix(*unit).update_while_editing(false);
    let place = Rect::from_min_size(rect.min + egui::vec2(0.0, 18.0), egui::vec2(rect.width(), ROW_HEIGHT));
    let is_enabled = !roll.selection.is_empty();
    let builder = egui::UiBuilder::new().max_rect(place).id_salt(name);
    let mut inner = ui.new_child(if is_enabled { builder } else { builder.disabled() });
    let response = inner.put(place, field.max_decimals(2));
    response.widget_info(|| WidgetInfo::labeled(Role::SpinButton, is_enabled, format!("{name} of the notes")));
    if value != before {
        roll.change(response.dragged(), edits, |note| {
            let own = value_of(note);
            *own = if response.dragged() { (*own + value - before).clamp(*range.start(), *range.end()) } else { value };
        });
    }
}
