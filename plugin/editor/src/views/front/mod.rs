//! The controls that people come for, always in view: Pitch and Formant, Tune with its `key`, Freeze and Mix.

mod key;

use egui::{Rect, RichText, Ui, vec2};
use sassafras_engine::Setting;

pub use key::KeyOffer;

use super::Frame;
use crate::widgets::{KnobSize, knob, label, menu, switch, take_left, take_right, take_top, theme};

/// Each large knob's share of the width, and Freeze's.
const KNOB_SHARE: f32 = 0.13;
const FREEZE_SHARE: f32 = 0.155;
const PADDING: f32 = 10.0;

pub fn show(ui: &mut Ui, mut rect: Rect, frame: &mut Frame, offer: &mut KeyOffer) {
    let [knob_width, freeze_width] = [KNOB_SHARE, FREEZE_SHARE].map(|share| (share * rect.width()).round());
    let (shift, mix) = (take_left(&mut rect, 2.0 * knob_width + PADDING), take_right(&mut rect, knob_width));
    let freeze = take_right(&mut rect, freeze_width);
    for card in [shift, rect, freeze, mix] {
        ui.painter().rect_filled(card, theme::RADIUS, theme::CARD);
    }
    let (pitch, formant) = shift.split_left_right_at_fraction(0.5);
    let tune = take_left(&mut rect, knob_width);
    let mut large = |ui: &mut Ui, place: Rect, control: Setting| {
        knob(ui, place.shrink2(vec2(PADDING, 7.0)), control, KnobSize::Large, &mut frame.edits);
    };
    large(ui, pitch, Setting::Pitch);
    large(ui, formant, Setting::Formant);
    large(ui, tune, Setting::Tune);
    large(ui, mix, Setting::Mix);
    show_key(ui, middle(rect.with_max_x(rect.right() - 1.5 * PADDING), 102.0), frame, offer);
    show_freeze(ui, middle(freeze.shrink(PADDING), 102.0), frame);
}

fn middle(rect: Rect, height: f32) -> Rect {
    Rect::from_center_size(rect.center(), vec2(rect.width(), height))
}

fn show_key(ui: &mut Ui, mut rect: Rect, frame: &mut Frame, offer: &mut KeyOffer) {
    let mut menus = take_top(&mut rect, 34.0);
    menu(ui, take_left(&mut menus, 92.0), Setting::Key, &mut frame.edits);
    menu(ui, menus, Setting::Scale, &mut frame.edits);
    offer.show(ui, rect, frame);
}

fn show_freeze(ui: &mut Ui, mut rect: Rect, Frame { feed, edits, .. }: &mut Frame) {
    switch(ui, take_top(&mut rect, 70.0), Setting::Freeze, theme::FREQUENCY, edits);
    let (words, color) = match edits.settings.is_on(Setting::Freeze) {
        false => ("Holds the note", theme::FAINT),
        true if feed.picture.is_frozen || edits.has_frozen_sound() => ("Frozen", theme::FREQUENCY),
        true => ("Waiting for a sound", theme::AMPLITUDE),
    };
    let width = ui.painter().layout_no_wrap(words.to_owned(), egui::FontId::proportional(theme::BODY), color).size().x;
    label(ui, rect.with_min_x(rect.center().x - 0.5 * width), RichText::new(words).color(color));
}
