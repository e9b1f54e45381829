//! The built-in presets.

use std::f32::consts::TAU;

use sassafras_engine::{BodyTuning, DECLARATIONS, Engine, Midi, MidiUse, Scala, Setting, Settings};
use sassafras_presets::{Library, Preset};
use tempfile::TempDir;

const RATE: f32 = 32_000.0;

fn factory() -> Vec<Preset> {
    let folder = TempDir::new().unwrap();
    let library = Library::at(folder.path().to_owned());
    library.entries().iter().map(|entry| library.load(&entry.name).unwrap()).collect()
}

/// Two sung notes, 35 cents flat, with vibrato, tremolo, two formants and some breath.
fn voice() -> Vec<f32> {
    let (mut phase, mut seed) = (0.0, 1_u32);
    let sample = |index: usize| {
        let time = index as f32 / RATE;
        let swing = (TAU * 5.5 * time).sin();
        let hz = if time < 1.5 { 196.0 } else { 247.0 } * ((swing * 40.0 - 35.0) / 1200.0).exp2();
        phase = (phase + TAU * hz / RATE) % TAU;
        let formant = |at: f32, centre: f32| 1.0 / (1.0 + ((at - centre) / 200.0).powi(2));
        let partial =
            |rank: f32| (0.4 + formant(rank * hz, 700.0) + formant(rank * hz, 2600.0)) / rank * (rank * phase).sin();
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let breath = 0.02 * (seed as f32 / u32::MAX as f32 - 0.5);
        let level = (time % 1.5 * 100.0).min(1.0) * (1.0 + 0.1 * swing);
        level * (0.15 * (1..=24_u8).map(f32::from).map(partial).sum::<f32>() + breath)
    };
    (0..(2.5 * RATE) as usize).map(sample).collect()
}

/// A stiff string, struck twice, with another pitch, color and level than the voice.
fn struck_string() -> Vec<f32> {
    let sample = |index: usize| {
        let time = index as f32 / RATE % 1.25;
        let hz = |rank: f32| 294.0 * rank * ((1.0 + 0.002 * rank * rank) / 1.002).sqrt();
        let partial = |rank: f32| (TAU * hz(rank) * time).sin() / rank.sqrt();
        0.08 * (-time).exp() * (1..=10_u8).map(f32::from).map(partial).sum::<f32>()
    };
    (0..(2.5 * RATE) as usize).map(sample).collect()
}

const TRIAD: [u8; 3] = [57, 60, 64];

/// The voice through a preset, with the keys going down after a quarter of a second.
fn play(preset: &Preset, sidechain: &[f32], keys: &[u8]) -> Vec<f32> {
    let (mut engine, mut sound) = (Engine::new(RATE, 1).unwrap(), voice());
    let start = (0.25 * RATE) as usize;
    engine.process_with_sidechain(&mut [&mut sound[..start]], &[sidechain], &preset.settings);
    keys.iter().for_each(|&key| engine.receive(Midi::NoteOn { key, velocity: 0.8 }));
    let rest = sidechain.get(start..).unwrap_or_default();
    engine.process_with_sidechain(&mut [&mut sound[start..]], &[rest], &preset.settings);
    sound
}

#[test]
fn no_change_of_preset_peaks_3_db_over_both_presets() {
    let (presets, mut engine) = (factory(), Engine::new(RATE, 1).unwrap());
    let (input, sidechain, jump) = (voice(), struck_string(), (0.8 * RATE) as usize);
    let mut peak = |from: &Preset, to: &Preset, seconds: f32| {
        let mut sound = input[..(seconds * RATE) as usize].to_vec();
        engine.reset();
        engine.receive(Midi::NoteOn { key: 57, velocity: 0.8 });
        engine.process_with_sidechain(&mut [&mut sound[..jump]], &[&sidechain], &from.settings);
        engine.process_with_sidechain(&mut [&mut sound[jump..]], &[&sidechain[jump..]], &to.settings);
        sound[jump / 2..].iter().fold(0.0, |top, sample| sample.abs().max(top))
    };
    let own: Vec<f32> = presets.iter().map(|preset| peak(preset, preset, 2.5)).collect();
    let mut faults = Vec::new();
    // To the next in the list, to the one before, and to two far off.
    for step in [1, presets.len() - 1, 11, 29] {
        for (from, to) in (0..presets.len()).map(|from| (from, (from + step) % presets.len())) {
            let db = 20.0 * (peak(&presets[from], &presets[to], 1.45) / own[from].max(own[to])).log10();
            faults.extend((db >= 3.0).then(|| format!("{} to {}: {db:.1} dB", presets[from].name, presets[to].name)));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// How far `other` is from `sound`, against the level of `sound`.
fn difference_db(sound: &[f32], other: &[f32]) -> f32 {
    level_db(sound.iter().zip(other).map(|(a, b)| a - b)) - level_db(sound.iter().copied())
}

fn level_db(samples: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = samples.len() as f32;
    10.0 * (samples.map(|sample| sample * sample).sum::<f32>() / count).log10()
}

#[test]
fn a_neutral_default_leads_the_categories() {
    let presets = factory();
    assert!(presets.len() > 24);
    assert_eq!((presets[0].name.as_str(), presets[0].settings), ("Default", Settings::default()));
    let mut categories: Vec<_> = presets[1..].iter().map(|preset| preset.category.as_str()).collect();
    categories.dedup();
    assert_eq!(categories, ["Voice", "Instrument", "Time", "Morph", "Play", "Body", "Sound design"]);
}

#[test]
fn together_they_use_every_control() {
    let presets = factory();
    let unused: Vec<_> = DECLARATIONS
        .iter()
        .filter(|parameter| presets.iter().all(|preset| preset.settings.get(parameter.setting) == parameter.default))
        .map(|parameter| parameter.setting)
        .collect();
    let (switches, unused): (Vec<_>, Vec<_>) =
        unused.into_iter().partition(|control| Setting::NOTE_SWITCHES.contains(control));
    assert!(switches.len() < 12);
    assert_eq!(
        unused,
        [
            Setting::Bypass,
            Setting::Mode,
            Setting::CatchUp,
            Setting::Key,
            Setting::Monitor,
            Setting::BendRange,
            Setting::MidiOut
        ]
    );
}

#[test]
fn each_makes_a_finite_audible_sound_of_its_own() {
    let (input_db, sidechain) = (level_db(voice().into_iter()), struck_string());
    let mut earlier: Vec<(String, Vec<f32>)> = Vec::new();
    for preset in factory() {
        let output = play(&preset, &sidechain, &TRIAD);
        assert!(output.iter().all(|sample| sample.abs() < 1.0), "{} clips or is not finite", preset.name);
        let output_db = level_db(output.iter().copied());
        println!("{}: {:.1} dB against the input", preset.name, output_db - input_db);
        assert!((-24.0..6.0).contains(&(output_db - input_db)), "{}: {output_db} dB from {input_db}", preset.name);
        for (name, other) in &earlier {
            let difference_db = difference_db(&output, other);
            assert!(difference_db > -40.0, "{} differs from {name} by {difference_db} dB", preset.name);
        }
        earlier.push((preset.name, output));
    }
}

#[test]
fn those_that_ask_for_a_sidechain_or_notes_answer_to_them() {
    let sidechain = struck_string();
    for preset in factory() {
        let (name, is_morph) = (&preset.name, preset.category == "Morph");
        let takes_notes = preset.settings.midi_use() != MidiUse::Off
            || preset.settings.body_tuning() == BodyTuning::Midi
            || preset.settings.is_on(Setting::FollowChords);
        assert_eq!(preset.description.contains("sidechain"), is_morph, "{name}");
        assert_eq!(preset.description.contains("MIDI"), takes_notes, "{name}");
        if is_morph || takes_notes {
            let without = if is_morph { play(&preset, &[], &TRIAD) } else { play(&preset, &sidechain, &[]) };
            let difference_db = difference_db(&play(&preset, &sidechain, &TRIAD), &without);
            assert!(difference_db > -10.0, "{name} changes by {difference_db} dB");
        }
    }
}

#[test]
fn the_manual_lists_each() {
    let manual = include_str!("../../../docs/presets.md");
    for Preset { name, category, description, .. } in factory() {
        let row = format!("| {name} | {category} | {description} |");
        assert!(manual.contains(&row), "docs/presets.md lacks {row}");
    }
}

#[test]
fn only_those_that_are_about_a_tuning_change_the_songs() {
    use Setting::{BendRange, Key, NoteE, Reference, Scale};
    let tuning = [(Key, 5.0), (Scale, 2.0), (Reference, 443.0), (NoteE, 0.0), (BendRange, 12.0)];
    let song = tuning.iter().fold(Settings::default(), |settings, (setting, value)| settings.with(*setting, *value));
    let scala = Scala::parse(b"Fifths\n2\n3/2\n2\n").unwrap();
    for (preset, scala) in factory().iter().flat_map(|preset| [(preset, None), (preset, Some(&scala))]) {
        let (settings, kept) = preset.apply_keeping_tuning(&song, scala);
        let expected = match preset.name.as_str() {
            "Baroque Pitch" => ([5.0, 2.0, 415.0, 0.0, 12.0], scala),
            "Whole Tones" => ([5.0, 0.0, 443.0, 1.0, 12.0], None),
            _ => (tuning.map(|(_, value)| value), scala),
        };
        assert_eq!((tuning.map(|(setting, _)| settings.get(setting)), kept.as_ref()), expected, "{}", preset.name);
        assert_eq!(preset.apply_keeping_tuning(&Settings::default(), None), (preset.settings, None), "{}", preset.name);
        assert_eq!(preset.apply_to(&song), preset.settings, "{}", preset.name);
    }
}
