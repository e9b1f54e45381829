//! The demo's last take: a sound's longest note, stretched and then frozen.

use std::ops::Range;

use anyhow::Result;
use sassafras_engine::{Engine, Mode, Settings};

use crate::Sound;
use crate::host::Host;

/// The shares of the note at which it slows down and at which it freezes. By the first, a singer's vibrato has grown.
const SLOWED: (f32, f32) = (0.35, 0.7);
const LONGEST_SLOWED_SECONDS: f32 = 1.0;
const STRETCH: usize = 4;
/// How long the take goes on after the freeze has begun and the input has ended, and how much of that is a fade.
const HELD_SECONDS: f32 = 4.0;
const FADE_SECONDS: f32 = 0.5;
/// How often the pitch is looked at, and how far it may stray from its mean within one note.
const STEP_SECONDS: f32 = 0.01;
const SAME_NOTE_SEMITONES: f32 = 1.2;

/// Plays a sound through an active plugin.
pub fn bounce(host: &mut Host, sound: &Sound, sample_rate_hz: u32) -> Result<Sound> {
    let samples = |seconds: f32| (seconds * sample_rate_hz as f32) as usize;
    let note = longest_note(sound, sample_rate_hz)?.unwrap_or(0..sound[0].len());
    let [from, to] = [SLOWED.0, SLOWED.1].map(|share| note.start + (share * note.len() as f32) as usize);
    let freeze = from + STRETCH * (to - from).min(samples(LONGEST_SLOWED_SECONDS));
    let automation = [host.change(from, "Speed", &(100 / STRETCH).to_string())?, host.change(freeze, "Freeze", "On")?];

    let mut input = sound.clone();
    let length = freeze.max(sound[0].len()) + samples(HELD_SECONDS);
    input.iter_mut().for_each(|channel| channel.resize(length, 0.0));
    let mut output = host.bounce(&input, &automation)?;
    let fade_samples = samples(FADE_SECONDS);
    for channel in &mut output {
        for (left, sample) in channel.iter_mut().rev().take(fade_samples).enumerate() {
            *sample *= left as f32 / fade_samples as f32;
        }
    }
    Ok(output)
}

/// The samples of the longest note that the engine hears; none in a sound without a pitch.
fn longest_note(sound: &Sound, sample_rate_hz: u32) -> Result<Option<Range<usize>>> {
    let (mut engine, settings) = (Engine::new(sample_rate_hz as f32, sound.len())?, Settings::default());
    let (step, latency) = ((STEP_SECONDS * sample_rate_hz as f32) as usize, engine.latency_samples(Mode::Studio));
    let (mut sound, mut notes) = (sound.clone(), Vec::<Range<usize>>::new());
    let (mut mean, mut count) = (0.0, 0.0);
    for end in (step..=sound[0].len()).step_by(step) {
        let mut block: Vec<_> = sound.iter_mut().map(|channel| &mut channel[end - step..end]).collect();
        engine.process(&mut block, &settings);
        let Some(semitones) = engine.snapshot().live().note_hz().map(|hz| 12.0 * hz.log2()) else {
            count = 0.0;
            continue;
        };
        let heard = end.saturating_sub(latency);
        match notes.last_mut().filter(|_| count > 0.0 && f32::abs(semitones - mean) < SAME_NOTE_SEMITONES) {
            Some(note) => note.end = heard,
            None => {
                notes.push(heard..heard);
                count = 0.0;
            }
        }
        count += 1.0;
        mean += (semitones - mean) / count;
    }
    Ok(notes.into_iter().max_by_key(Range::len))
}
