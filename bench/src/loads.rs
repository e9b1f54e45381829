//! How the engine's cost changes with what it is given.

use sassafras_engine::{Midi, MidiUse, Setting};

use crate::sounds::{RATE_HZ, Sound};
use crate::systems::{self, BLOCK, MODES, Mode, System, Task};
use crate::{memory, table, timing};

const TURNS: usize = 3;
const KEYS: [u8; 8] = [55, 48, 52, 59, 62, 64, 67, 72];

pub fn report() {
    table::begin(
        "Loads",
        "Each is a ratio of times on the voice, unless it says otherwise. MIDI Chord is not transposed.",
        "Ratio | Studio | Live | Monitor",
    );
    let voice = Sound::voice(RATE_HZ);
    for (name, sound, target) in [
        ("Silence to the voice", Sound::silence(RATE_HZ), Some(0.2)),
        ("Denormal input to the voice", Sound::denormals(), Some(0.2)),
        ("96 kHz to 48 kHz", Sound::voice(96_000.0), Some(1.6)),
        ("192 kHz to 48 kHz", Sound::voice(192_000.0), None),
    ] {
        compare(name, target, [&sound, &voice], |mode, sound| {
            systems::engine_seconds(&mut systems::engine(sound.rate_hz), sound, &Task::TRANSPOSE.settings(mode))
        });
    }

    compare_lengths(&voice);
    compare("MIDI Chord, eight notes to one", Some(3.0), [&KEYS[..], &KEYS[..1]], |mode, keys| {
        let mut engine = systems::engine(RATE_HZ);
        keys.iter().for_each(|&key| engine.receive(Midi::NoteOn { key, velocity: 0.8 }));
        let settings = Task::DEFAULT.settings(mode).with(Setting::Midi, f32::from(MidiUse::Chord as u8));
        systems::engine_seconds(&mut engine, &voice, &settings)
    });
    compare("Four harmony voices to one", Some(2.0), [4, 1], |mode, count| {
        let voices = Setting::VOICES.into_iter().zip([2.0, 4.0, -3.0, 7.0]).take(count);
        let settings = voices.fold(Task::DEFAULT.settings(mode), |settings, ((voice, level), steps)| {
            settings.with(voice, steps).with(level, 0.0)
        });
        systems::engine_seconds(&mut systems::engine(RATE_HZ), &voice, &settings)
    });
    compare("Body, following the pitch, to none", Some(1.2), [100.0, 0.0], |mode, body| {
        let settings = Task::TRANSPOSE.settings(mode).with(Setting::Body, body).with(Setting::BodyTuning, 1.0);
        systems::engine_seconds(&mut systems::engine(RATE_HZ), &voice, &settings.with(Setting::BodyStiffness, 5e-4))
    });
    compare("A sidechain with every Morph at 0 to none", None, [2, 0], |mode, channels| {
        let (mut engine, settings) = (systems::engine(RATE_HZ), Task::TRANSPOSE.settings(mode));
        timing::seconds(|| {
            voice.blocks(BLOCK).for_each(|block| systems::process(&mut engine, block, &block[..channels], &settings));
        })
    });
}

fn compare_lengths(voice: &Sound) {
    let (long, mut peaks) = (voice.repeated(10), [[0; 2]; MODES.len()]);
    let times = MODES.map(|mode| {
        timing::best_of(2, &[(0, &long), (1, voice)], |&(case, sound)| {
            let mut time = 0.0;
            peaks[mode as usize][case] = memory::peak(|| time = System::Engine(mode).seconds(Task::STRETCH, sound));
            time
        })
    });
    let name = format!("Stretching {} s to stretching {} s", long.length_s(), voice.length_s());
    row(&name, Some(11.0), times.map(|times| times[0] / times[1]));
    row("The same, in peak memory", Some(1.0), peaks.map(|[long, short]| long as f64 / short as f64));
}

/// Prints the first case's time over the second's.
fn compare<T: Copy>(name: &str, target: Option<f64>, cases: [T; 2], time: impl Fn(Mode, T) -> f64) {
    let times = MODES.map(|mode| timing::best_of(TURNS, &cases, |case| time(mode, *case)));
    row(name, target, times.map(|times| times[0] / times[1]));
}

fn row(name: &str, target: Option<f64>, ratios: [f64; MODES.len()]) {
    let cells = ratios.map(|ratio| target.map_or(format!("{ratio:.2}"), |target| table::at_most(ratio, target)));
    println!("| {name} | {} |", cells.join(" | "));
}
