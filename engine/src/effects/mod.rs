//! A measured frame to targets.
//!
//! - `amplitude`, `frequency`, `color` and `warping` each change one SAS parameter and leave the other three alone.
//! - `editing` changes single notes, by their place on the timeline.
//! - `morph` takes them from the sidechain, with `formants` for the color.
//! - `modulation` works out the vibrato and tremolo to add, from the melody and the `tremolo`.
//! - `tuning` pulls the pitch to the `scale`, and `notes` to the keyboard. `harmony` adds voices in that scale, which
//!   `chords` can take from the keyboard.

mod amplitude;
mod chords;
mod color;
mod editing;
mod formants;
mod frequency;
mod harmony;
mod modulation;
mod morph;
mod notes;
mod scale;
mod tremolo;
mod tuning;
mod warping;

pub use morph::Morph;

use crate::dsp::math::{gain_of_db, lerp};
use crate::dsp::{Clock, TrackPoint};
use crate::model::{
    Bend, MAX_PARTS, MOST_NOTES, MeasuredFrame, MelodyBend, NoteEdits, Part, Performance, Player, Sound, Targets,
    key_of_hz,
};
use crate::{Setting, Settings};
use chords::ChordFollower;
use editing::NoteEditor;
use harmony::Harmony;
use modulation::Modulation;
use notes::Notes;
use scale::Scale;
use tuning::Tuning;

pub struct Effects {
    hop_s: f32,
    pub morph: Morph,
    /// Those of the lead, or of the whole sound where it has none; and those of each note of the rest.
    foreground: NoteEffects,
    chord: [NoteEffects; MOST_NOTES],
    notes: Notes,
    pub scale: Scale,
    chords: ChordFollower,
    editor: NoteEditor,
    harmony: Harmony,
    lfo_phase: f32,
    targets: Targets,
}

/// What acts on one note.
struct NoteEffects {
    modulation: Modulation,
    tuning: Tuning,
}

impl NoteEffects {
    fn new(clock: Clock) -> Self {
        Self { modulation: Modulation::new(clock), tuning: Tuning::new(clock) }
    }

    fn reset(&mut self) {
        self.modulation.reset();
        self.tuning.reset();
    }
}

impl Effects {
    pub fn new(clock: Clock) -> Self {
        Self {
            hop_s: clock.hop_s(),
            morph: Morph::new(clock),
            foreground: NoteEffects::new(clock),
            chord: std::array::from_fn(|_| NoteEffects::new(clock)),
            notes: Notes::new(clock),
            scale: Scale::default(),
            chords: ChordFollower::new(clock),
            editor: NoteEditor::new(clock),
            harmony: Harmony::new(clock),
            lfo_phase: 0.0,
            targets: Targets::default(),
        }
    }

    pub fn reset(&mut self) {
        self.morph.reset();
        self.foreground.reset();
        self.chord.iter_mut().for_each(NoteEffects::reset);
        self.notes.reset();
        self.chords.reset();
        self.editor.reset();
        self.harmony.reset();
        (self.lfo_phase, self.targets.rest.amplitude) = (0.0, 0.0);
    }

    /// Whether the settings leave the partials' levels much as they are, so that what is inaudible stays so.
    pub fn keep_the_balance(settings: &Settings) -> bool {
        use Setting::*;
        let is_default = |control: &Setting| settings.get(*control) == control.declaration().default;
        let follow = settings.get(FormantFollow) / 100.0;
        let widest_voice =
            Setting::VOICE_FORMANTS.iter().fold(0.0, |widest, shift| settings.get(*shift).abs().max(widest));
        [Tilt, Contrast, OddEven, MorphColor, Shift, Warp].iter().chain(&Setting::COLOR_BANDS).all(is_default)
            && (settings.get(Formant) + follow * settings.get(Pitch)).abs() + widest_voice <= 7.0
            && settings.get(Noise).max(settings.get(Rest) + settings.get(Partials)) <= settings.get(Partials)
    }

    /// The targets of the last frame.
    pub fn targets(&self) -> &Targets {
        &self.targets
    }

    /// `time_s` is where on the timeline the frame was heard.
    pub fn apply(
        &mut self,
        settings: &Settings,
        performance: &Performance,
        frame: &MeasuredFrame,
        side: Option<&MeasuredFrame>,
        (edits, time_s): (&NoteEdits, Option<f64>),
    ) {
        let edit = self.editor.advance(edits, time_s, frame);
        let settings = &edit.apply_to(settings);
        let chord = self.chords.advance(performance.chord).filter(|_| settings.is_on(Setting::FollowChords));
        self.scale.follow(settings, chord);
        if performance.cues.has_jumped {
            self.harmony.reset();
            self.foreground.modulation.rewind();
            self.chord.iter_mut().for_each(|note| note.modulation.rewind());
            self.lfo_phase = 0.0;
        }
        let (morphed, lfo) =
            (self.morph.advance(settings, frame, side), modulation::lfo(settings, self.hop_s, &mut self.lfo_phase));
        let line = frame.melody().map(|melody| self.morph.melody(melody).line);
        self.notes.hear(
            line.or(frame.note_hz().map(|hz| key_of_hz(hz) + morphed.semitones)).map(|key| key + edit.semitones),
            frame.lead.melody_presence > 0.5,
        );
        let (played, presence) = (self.notes.bend(settings, &performance.cues.keys), frame.lead.presence);

        // The tracker has the lead's pitch before the lead is taken, so its effects are under way by then.
        let melody = frame.lead.melody.map(|melody| self.morph.melody(melody));
        let cents = frame.note_hz().or(frame.pitch_hz()).map(|hz| 100.0 * (key_of_hz(hz) + morphed.semitones));
        let own = self.foreground.modulation.advance(
            settings,
            TrackPoint { cents, db: frame.level_db() + morphed.db },
            melody,
        );
        let moved = played.semitones + settings.get(Setting::Pitch);
        let tuned = (1.0 - edit.untuned) * self.foreground.tuning.advance(settings, &self.scale, melody, moved)
            + edit.semitones;
        let aim = self.foreground.tuning.aim().filter(|_| edit.untuned < 0.5);
        let chord_tuned = self.bend_chord(settings, frame, played.semitones);
        let has_many_notes = frame.rest.chord.notes().count() > 1;
        let tremolo_db = if has_many_notes { presence * own.db } else { own.db };

        let targets = &mut self.targets;
        targets.wobble = self.foreground.modulation.wobble();
        let bent = played.semitones + lerp(chord_tuned, tuned, frame.lead.melody_presence);
        targets.centre_shift = settings.get(Setting::Pitch) + morphed.semitones + bent;
        targets.parts = self.notes.parts(settings, performance, bent - edit.semitones);
        targets.rest_parts = rest_parts(&targets.parts, presence);
        targets.voices = self.harmony.advance(settings, &self.scale, melody, moved + edit.semitones, aim);
        targets.layers =
            amplitude::layers(settings, edit.gain() * gain_of_db(morphed.db + tremolo_db + lfo.db + played.db));
        targets.rest_gain = lerp(1.0, gain_of_db(settings.get(Setting::Rest)), presence);
        // The sidechain and the keyboard move the rest only while that is the foreground.
        let bend = morphed.semitones + played.semitones;
        targets.melody_bend = MelodyBend {
            pitch_hz: frame.lead.sound.frequency_hz,
            semitones: presence * bend + own.semitones + tuned,
            share: frame.lead.extraction.share() * f32::from(frame.lead.harmonics.is_pitched()),
            bank_share: frame.lead.extraction.bank_share,
        };
        transform(
            settings,
            &self.morph,
            lfo.semitones + bend + own.semitones + tuned,
            &frame.lead.sound,
            &mut targets.lead,
        );
        if frame.rest.is_new {
            transform(
                settings,
                &self.morph,
                lfo.semitones + (1.0 - presence) * bend,
                &frame.rest.sound,
                &mut targets.rest,
            );
        }
    }

    /// Takes the targets of a guide, for other channels of its sound. Their lead has a level and a color of its own, and
    /// its harmony voices stay where it is.
    pub fn adopt(&mut self, guide: &Self, frame: &MeasuredFrame) {
        self.targets.clone_from(&guide.targets);
        self.targets.lead.copy_from(&frame.lead.sound);
        self.targets.lead.frequency_hz = guide.targets.lead.frequency_hz;
        self.targets.voices.iter_mut().for_each(|voice| voice.pan = 0.0);
    }

    /// Works out each note of the rest, which the keyboard has `played` so far from its pitch. Gives how far Tune moves a
    /// note that is alone.
    fn bend_chord(&mut self, settings: &Settings, frame: &MeasuredFrame, played: f32) -> f32 {
        let (chord, mut tuned_alone) = (&frame.rest.chord, 0.0);
        let (is_alone, is_foreground) = (chord.single().is_some(), frame.player() == Player::Peaks);
        let moved = settings.get(Setting::Pitch) + (1.0 - frame.lead.presence) * played;
        for ((effects, note), bend) in self.chord.iter_mut().zip(chord.0).zip(&mut self.targets.note_bends) {
            let Some(note) = note.filter(|_| Modulation::is_wanted(settings) || settings.is_on(Setting::Tune)) else {
                effects.reset();
                *bend = Bend::default();
                continue;
            };
            let melody = Some(if is_alone && is_foreground { self.morph.melody(note.melody) } else { note.melody });
            let point = TrackPoint { cents: Some(100.0 * key_of_hz(note.series.frequency_hz)), db: note.series.db };
            let (own, tuned) = (
                effects.modulation.advance(settings, point, melody),
                effects.tuning.advance(settings, &self.scale, melody, moved),
            );
            // The tremolo of a sound that is one note is that of all its layers.
            *bend = Bend { semitones: own.semitones + tuned, db: if is_alone { 0.0 } else { own.db } };
            tuned_alone = if is_alone { tuned } else { 0.0 };
        }
        tuned_alone
    }
}

fn transform(settings: &Settings, morph: &Morph, bend: f32, measured: &Sound, target: &mut Sound) {
    target.copy_from(measured);
    morph.apply(target);
    let interval = frequency::transpose(settings, bend, &mut target.frequency_hz);
    color::recolor(settings, interval, &mut target.color);
    warping::warp(settings, &mut target.warping);
}

/// Without a lead the rest is played by every part. Behind a lead it sounds once, as loud as they are together.
fn rest_parts(parts: &[Part; MAX_PARTS], presence: f32) -> [Part; MAX_PARTS] {
    let mut rest_parts = parts.map(|part| Part { gain: (1.0 - presence) * part.gain, ..part });
    let Part { ratio, slide, gain } = parts[0];
    let [ratio, slide] = [ratio, slide].map(|factor| libm::powf(factor, 1.0 - presence));
    rest_parts[0] = Part { ratio, slide, gain: lerp(gain, Part::total_gain(parts), presence) };
    rest_parts
}
