//! What is on each page. A new control is a new entry in a row of [`PAGES`].

use egui::Color32;
use sassafras_engine::Setting::{self, *};

use crate::widgets::theme::{AMPLITUDE, COLOR, FREQUENCY, NEUTRAL, SIDECHAIN, WARPING};

pub struct Page {
    pub name: &'static str,
    /// Whether its controls show in the spectrum, and not in the pitch.
    pub is_spectral: bool,
    pub cards: &'static [Card],
}

pub struct Card {
    pub title: &'static str,
    pub accent: Color32,
    pub rows: &'static [&'static [Setting]],
    pub extra: Extra,
}

/// What a card has beside its rows of controls.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    /// A line of help under them.
    Hint(&'static str),
    /// A switch for the voice with this Level.
    Voice(Setting),
    Learn,
    /// These fill a card.
    Keyboard,
    Strip,
    Take,
    Selection,
    None,
}

const fn card(title: &'static str, accent: Color32, rows: &'static [&'static [Setting]], extra: Extra) -> Card {
    Card { title, accent, rows, extra }
}

const fn page(name: &'static str, is_spectral: bool, cards: &'static [Card]) -> Page {
    Page { name, is_spectral, cards }
}

impl Page {
    pub fn has(&self, extra: Extra) -> bool {
        self.cards.iter().any(|card| card.extra == extra)
    }

    pub fn controls(&self) -> impl Iterator<Item = Setting> {
        let switches = |card: &Card| if card.extra == Extra::Keyboard { &Setting::NOTE_SWITCHES[..] } else { &[] };
        self.cards.iter().flat_map(move |card| card.rows.iter().copied().flatten().chain(switches(card))).copied()
    }
}

#[rustfmt::skip]
pub const PAGES: &[Page] = &[
    page("Harmony", false, &[
        card("VOICE 1", FREQUENCY, &[&[Voice1, Voice1Level], &[Voice1Pan, Voice1Formant]], Extra::Voice(Voice1Level)),
        card("VOICE 2", FREQUENCY, &[&[Voice2, Voice2Level], &[Voice2Pan, Voice2Formant]], Extra::Voice(Voice2Level)),
        card("VOICE 3", FREQUENCY, &[&[Voice3, Voice3Level], &[Voice3Pan, Voice3Formant]], Extra::Voice(Voice3Level)),
        card("VOICE 4", FREQUENCY, &[&[Voice4, Voice4Level], &[Voice4Pan, Voice4Formant]], Extra::Voice(Voice4Level)),
        card("ALL VOICES", FREQUENCY, &[&[VoiceSpread], &[FollowChords]], Extra::None),
    ]),
    page("Tuning", false, &[
        card("TUNE", FREQUENCY, &[&[TuneTime, TuneRange, Reference]],
            Extra::Hint("For hard tuning: Tune Time at 0, and Vibrato at 0 on its own tab")),
        card("NOTES OF THE SCALE", FREQUENCY, &[], Extra::Keyboard),
    ]),
    page("Notes", false, &[
        card("TAKE", FREQUENCY, &[], Extra::Take),
        card("SELECTED NOTES", FREQUENCY, &[], Extra::Selection),
    ]),
    page("Vibrato", false, &[
        card("THE SINGER'S OWN", FREQUENCY, &[&[Vibrato, VibratoRate, Tremolo]],
            Extra::Hint("At 0 % a note is straight, and at 100 % as it was sung")),
        card("ADDED", FREQUENCY, &[&[LfoPitch, LfoRate, LfoLevel]], Extra::Hint("A steady swing of pitch or level, on any sound")),
    ]),
    page("Tone", true, &[
        card("COLOR", COLOR, &[&[Tilt, Contrast], &[OddEven, FormantFollow]], Extra::None),
        card("COLOR CURVE", COLOR, &[&[Color1, Color2, Color3, Color4], &[Color5, Color6, Color7, Color8]], Extra::None),
        card("WARPING", WARPING, &[&[Warp, Shift], &[Inharmonicity]], Extra::None),
    ]),
    page("Levels", true, &[
        card("AMPLITUDE", AMPLITUDE, &[&[Gain]], Extra::Hint("Before Mix")),
        card("LAYERS", NEUTRAL, &[&[Partials, Rest, Noise, Transients]],
            Extra::Hint("The tone, the room and bleed beside it, the breath, and the attacks")),
        card("SOURCE", NEUTRAL, &[&[Source]], Extra::Hint("One voice, or many at once")),
    ]),
    page("Stretch", false, &[
        card("PLAYHEAD", NEUTRAL, &[], Extra::Strip),
        card("SPEED", NEUTRAL, &[&[Speed, KeepVibrato], &[Retrigger, CatchUp]], Extra::None),
    ]),
    page("Morph", true, &[
        card("TAKE FROM THE SIDECHAIN", SIDECHAIN, &[&[MorphAmplitude, MorphFrequency, MorphColor, MorphWarping]],
            Extra::Hint("Route a second track to the sidechain. This one borrows its loudness, melody, vowels or partials.")),
    ]),
    page("MIDI", false, &[
        card("PLAY FROM A KEYBOARD", FREQUENCY, &[&[Midi, Glide, BendRange]],
            Extra::Hint("Route a MIDI track here. Pitch follows the last key, and Chord sings every key.")),
        card("SEND THE MELODY", FREQUENCY, &[&[MidiOut]], Extra::Hint("Record it on a MIDI track")),
    ]),
    page("Resonator", true, &[
        card("BODY", AMPLITUDE, &[&[Body, BodyPitch, BodyDecay, BodyDamping, BodyStiffness, BodyTuning]], Extra::Learn),
        card("FLUTE", AMPLITUDE, &[&[Breath]], Extra::Hint("Blows the body")),
    ]),
];
