//! The mouse and the keys on the roll.

use egui::{CursorIcon, Event, EventFilter, Key, Modifiers, Pos2, Rect, Response, Ui, vec2};
use sassafras_engine::{Fit, Note};
use sassafras_notes::is_same_note;

use super::Roll;
use super::commands::{Command, Tuning};
use super::viewport::Axes;
use crate::edits::Edits;

/// With Shift, an arrow moves a note by so many semitones.
const FINE_STEP: f32 = 0.1;
/// A stale note that is dragged within so many points of a heard note's start lands on it.
const SNAP_POINTS: f32 = 10.0;

pub enum Drag {
    /// A frame around the notes to select, beside those that stay selected.
    Frame { rect: Rect, from: Pos2, kept: Vec<Note> },
    /// The selected notes as they were, and the one of them that is under the pointer.
    Notes { from: Pos2, before: Vec<Note>, held: Note },
}

pub fn follow(
    ui: &Ui,
    response: &Response,
    axes: &Axes,
    notes: &[Note],
    roll: &mut Roll,
    tuning: &Tuning,
    edits: &mut Edits,
) {
    let (modifiers, pressed_at) = ui.input(|input| (input.modifiers, input.pointer.press_origin()));
    // A stale note lies over the one that is there now.
    let note_at = |place: Pos2| {
        let under = notes.iter().filter(|note| axes.bar(note, tuning).expand2(vec2(1.0, 3.0)).contains(place));
        under.max_by_key(|note| note.fit != Fit::Same)
    };
    if let Some(note) = response.hover_pos().and_then(note_at) {
        ui.set_cursor_icon(if note.fit == Fit::Same {
            CursorIcon::ResizeVertical
        } else {
            CursorIcon::ResizeHorizontal
        });
    }
    if response.clicked() || response.dragged() || response.drag_stopped() {
        response.request_focus();
    }
    if let Some(place) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        select(roll, note_at(place), modifiers.command || modifiers.shift);
        if response.double_clicked() {
            roll.perform(Command::Split(Some(axes.time_s(place.x))), edits);
        }
    }
    if let Some(from) = pressed_at.filter(|_| response.drag_started()) {
        roll.drag = Some(begin_drag(roll, note_at(from), from, modifiers));
    }
    if let (Some(mut drag), Some(to)) = (roll.drag.take(), response.interact_pointer_pos()) {
        match &mut drag {
            Drag::Frame { rect, from, kept } => {
                *rect = Rect::from_two_pos(*from, to);
                let is_in = |note: &&Note| {
                    axes.bar(note, tuning).intersects(*rect) || kept.iter().any(|old| is_same_note(old, note))
                };
                roll.selection = notes.iter().filter(is_in).cloned().collect();
            }
            Drag::Notes { from, before, held } if held.fit == Fit::Same => {
                let snap = |key: f32| if modifiers.shift { key } else { tuning.nearest(key) };
                let by = snap(tuning.played(held) + (from.y - to.y) / axes.row_height()) - tuning.played(held);
                let mut moved = before.clone();
                moved.iter_mut().for_each(|note| tuning.move_to(note, snap(tuning.played(note) + by)));
                roll.replace(moved, true, edits);
            }
            Drag::Notes { from, before, held } => {
                let by_s = shift_s(axes, notes, held, to.x - from.x, modifiers.shift);
                roll.replace(
                    before.iter().map(|note| shifted(note, by_s, response.drag_stopped())).collect(),
                    true,
                    edits,
                );
            }
        }
        roll.drag = response.dragged().then_some(drag);
    }
    if !ui.input(|input| input.pointer.any_down()) {
        edits.end_note_gesture();
    }
    if response.has_focus() {
        follow_keys(ui, response, notes, roll, tuning, edits);
    }
}

fn select(roll: &mut Roll, note: Option<&Note>, adds: bool) {
    let was_selected = note.is_some_and(|note| roll.is_selected(note));
    roll.selection.retain(|old| adds && !note.is_some_and(|note| is_same_note(old, note)));
    roll.selection.extend(note.filter(|_| !(adds && was_selected)).cloned());
}

fn begin_drag(roll: &mut Roll, note: Option<&Note>, from: Pos2, modifiers: Modifiers) -> Drag {
    let Some(held) = note.cloned() else {
        select(roll, None, modifiers.command || modifiers.shift);
        return Drag::Frame { rect: Rect::NOTHING, from, kept: roll.selection.clone() };
    };
    if !roll.is_selected(&held) {
        select(roll, note, modifiers.command);
    }
    // Stale notes move in time, and the others in pitch.
    roll.selection.retain(|other| (other.fit == Fit::Same) == (held.fit == Fit::Same));
    Drag::Notes { from, before: roll.selection.clone(), held }
}

fn shift_s(axes: &Axes, notes: &[Note], held: &Note, points: f32, is_free: bool) -> f64 {
    let x = axes.x(held.start_s) + points;
    let is_near = |note: &&Note| !is_free && note.fit == Fit::Same && (axes.x(note.start_s) - x).abs() < SNAP_POINTS;
    notes.iter().find(is_near).map_or(axes.time_s(x), |note| note.start_s) - held.start_s
}

/// Once it is let go, it counts as the right note until it is heard again. Until then it stays a millisecond off, or it could
/// be taken for the note under it.
fn shifted(note: &Note, by_s: f64, is_placed: bool) -> Note {
    let (mut note, by_s) = (note.clone(), if is_placed { by_s } else { by_s + 1e-3 });
    [note.start_s, note.end_s] = [note.start_s, note.end_s].map(|time_s| ((time_s + by_s) * 1e3).round() / 1e3);
    note.fit = if is_placed { Fit::Same } else { Fit::Other };
    note
}

fn follow_keys(ui: &Ui, response: &Response, notes: &[Note], roll: &mut Roll, tuning: &Tuning, edits: &mut Edits) {
    let escape = !roll.selection.is_empty();
    let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, escape, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    for event in ui.input(|input| input.events.clone()) {
        let Event::Key { key, pressed: true, modifiers, .. } = event else { continue };
        match key {
            Key::A if modifiers.command => roll.selection = notes.to_vec(),
            _ if modifiers.command => {}
            Key::Escape => roll.selection.clear(),
            Key::ArrowLeft | Key::ArrowRight => step_selection(roll, notes, key == Key::ArrowRight, modifiers.shift),
            Key::ArrowUp | Key::ArrowDown => roll.change(false, edits, |note| {
                let (now, direction) = (tuning.played(note), if key == Key::ArrowUp { 1.0 } else { -1.0 });
                tuning.move_to(
                    note,
                    if modifiers.shift { now + FINE_STEP * direction } else { tuning.next(now, direction) },
                );
            }),
            Key::Q => roll.perform(Command::ToScale, edits),
            Key::M => roll.perform(Command::Mute, edits),
            Key::S => roll.perform(Command::Split(None), edits),
            Key::J => roll.perform(Command::Join, edits),
            Key::Delete | Key::Backspace => roll.perform(Command::Reset, edits),
            _ => {}
        }
    }
}

fn step_selection(roll: &mut Roll, notes: &[Note], is_onward: bool, adds: bool) {
    let next = if is_onward {
        notes.iter().rposition(|note| roll.is_selected(note)).map_or(0, |index| index + 1)
    } else {
        notes.iter().position(|note| roll.is_selected(note)).unwrap_or(notes.len()).wrapping_sub(1)
    };
    if let Some(note) = notes.get(next) {
        select(roll, Some(note), adds);
        roll.viewport.reveal(note.start_s);
    }
}
