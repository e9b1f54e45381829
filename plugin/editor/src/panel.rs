//! The tabs of controls. A new group of controls is a new entry in [`TABS`].

use egui::{Align2, Color32, Rect, Ui, pos2, vec2};
use sassafras_engine::Setting::{self, *};
use sassafras_engine::parameters::Kind;

use crate::edits::Edits;
use crate::feed::Picture;
use crate::key::KeyOffer;
use crate::widgets::{button, choice, knob, menu};
use crate::{scale, take_left, take_right, take_top, theme, timing};

struct Card {
    title: &'static str,
    accent: Color32,
    rows: &'static [&'static [Setting]],
}

const fn card(title: &'static str, accent: Color32, rows: &'static [&'static [Setting]]) -> Card {
    Card { title, accent, rows }
}

/// It has no rows, since `scale` draws it, and takes so many columns.
const SCALE: Card = card("SCALE", theme::FREQUENCY, &[]);
const SCALE_COLUMNS: f32 = 5.0;

const TABS: &[(&str, &[Card])] = &[
    (
        "Sound",
        &[
            card("AMPLITUDE", theme::AMPLITUDE, &[&[Gain, Tremolo], &[LfoLevel]]),
            card("FREQUENCY", theme::FREQUENCY, &[&[Pitch, Vibrato, VibratoRate], &[LfoPitch, LfoRate]]),
            card("COLOR", theme::COLOR, &[&[Formant, FormantFollow], &[Tilt, Contrast, OddEven]]),
            card("WARPING", theme::WARPING, &[&[Warp, Shift], &[Inharmonicity]]),
            card("LAYERS", theme::NEUTRAL, &[&[Partials, Rest, Noise], &[Transients, Mix]]),
        ],
    ),
    ("Curve", &[card("COLOR CURVE, IN OCTAVES FROM 100 HZ TO 12.8 KHZ", theme::COLOR, &[&Setting::COLOR_BANDS])]),
    ("Tune", &[card("TUNE", theme::FREQUENCY, &[&[Tune, TuneTime, Vibrato, Reference]]), SCALE]),
    (
        "Harmony",
        &[
            card(
                "VOICES, IN STEPS OF THE SCALE",
                theme::FREQUENCY,
                &[&[Voice1, Voice2, Voice3, Voice4], &[Voice1Level, Voice2Level, Voice3Level, Voice4Level]],
            ),
            card("SPREAD", theme::FREQUENCY, &[&[VoiceSpread]]),
            SCALE,
        ],
    ),
    (
        "Play",
        &[
            card(
                "MORPH WITH THE SIDECHAIN",
                theme::SIDECHAIN,
                &[&[MorphAmplitude, MorphFrequency, MorphColor, MorphWarping]],
            ),
            card("PLAY FROM MIDI", theme::FREQUENCY, &[&[Glide, BendRange], &[Midi]]),
        ],
    ),
    (
        "Body",
        &[
            card(
                "RESONATOR",
                theme::AMPLITUDE,
                &[&[Body, BodyPitch, BodyDecay, BodyDamping, BodyStiffness], &[BodyTuning]],
            ),
            card("FLUTE", theme::AMPLITUDE, &[&[Breath]]),
        ],
    ),
];

const TALLEST_KNOB: f32 = 104.0;
/// What the tabs leave of their bar.
const TIMING_AND_SOURCE_WIDTH: f32 = 600.0;

pub fn show(ui: &mut Ui, mut rect: Rect, edits: &mut Edits, picture: &Picture, offer: &mut KeyOffer) {
    show_bar(ui, take_top(&mut rect, 24.0), edits, picture);
    let cards = TABS[edits.memory.tab].1;
    let columns = |card: &Card| {
        card.rows
            .iter()
            .map(|row| row.iter().map(|control| span(*control)).sum())
            .reduce(f32::max)
            .unwrap_or(SCALE_COLUMNS)
    };
    let column = (rect.width() - theme::GAP * (2 * cards.len() - 1) as f32) / cards.iter().map(columns).sum::<f32>();
    for card in cards {
        let place = take_left(&mut rect, column * columns(card) + theme::GAP);
        show_card(ui, place, card, column, edits);
        if card.rows.is_empty() {
            scale::show(
                ui,
                Rect::from_min_max(place.min + vec2(11.0, 27.0), place.max - vec2(11.0, 8.0)),
                edits,
                picture,
                offer,
            );
        }
    }
}

fn show_bar(ui: &Ui, mut rect: Rect, edits: &mut Edits, picture: &Picture) {
    let tab_width = ((rect.width() - TIMING_AND_SOURCE_WIDTH) / TABS.len() as f32).min(62.0);
    for (index, (name, cards)) in TABS.iter().enumerate() {
        let lit = (edits.memory.tab == index).then_some(theme::NEUTRAL);
        if button(ui, take_left(&mut rect, tab_width), &format!("{name} tab"), name, lit).clicked() {
            // The pages with a scale are the ones that move notes.
            (edits.memory.tab, edits.memory.shows_pitch) = (index, cards.iter().any(|card| card.rows.is_empty()));
        }
        rect.min.x -= theme::GAP - 2.0;
    }
    let caption = |rect: &mut Rect, words: &str| {
        let taken =
            theme::text(ui.painter(), rect.right_center(), Align2::RIGHT_CENTER, words, theme::SMALL + 0.5, theme::DIM);
        rect.max.x = taken.left() - 18.0;
    };
    let latency =
        picture.latencies_ms.map_or("–".to_owned(), |all| format!("{:.0} ms", all[timing::chosen(&edits.settings)]));
    caption(&mut take_right(&mut rect, 84.0), &format!("Latency {latency}"));
    timing::show(ui, take_right(&mut rect, 171.0), edits);
    caption(&mut rect, "Mode");
    choice(ui, take_right(&mut rect, 198.0), Source, edits);
    caption(&mut rect, "Source");
}

fn show_card(ui: &mut Ui, rect: Rect, card: &Card, column: f32, edits: &mut Edits) {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::CARD);
    theme::text(ui.painter(), rect.min + vec2(11.0, 8.0), Align2::LEFT_TOP, card.title, theme::SMALL, card.accent);
    if card.rows.concat().contains(&BodyDecay) {
        let place =
            Rect::from_min_size(rect.right_bottom() - vec2(122.0, 0.25 * rect.height() + 11.0), vec2(96.0, 28.0));
        let hint = "Play one struck or plucked note, let it ring, and click: the resonator is fitted to it.";
        edits.wants_to_learn |= button(ui, place, "Learn", "Learn", None).on_hover_text(hint).clicked();
    }
    let room = Rect::from_min_max(rect.min + vec2(0.0, 24.0), rect.max - vec2(0.0, 3.0));
    let height = room.height() / card.rows.len() as f32;
    for (row, controls) in card.rows.iter().enumerate() {
        let mut left = room.center().x - 0.5 * column * controls.iter().map(|control| span(*control)).sum::<f32>();
        for control in controls.iter().copied() {
            let width = column * span(control);
            let centre = pos2(left + 0.5 * width, room.top() + (row as f32 + 0.5) * height);
            left += width;
            let place = |width: f32, height: f32| Rect::from_center_size(centre, vec2(width, height));
            match control.declaration().kind {
                Kind::Number { .. } => {
                    knob(ui, place(width.min(100.0), (height - 5.0).min(TALLEST_KNOB)), control, edits)
                }
                Kind::Choice(_) => menu(ui, place(width - theme::GAP, 28.0), control, edits),
            }
        }
    }
}

/// How many columns a control takes.
fn span(control: Setting) -> f32 {
    if matches!(control.declaration().kind, Kind::Choice(_)) { 2.0 } else { 1.0 }
}
