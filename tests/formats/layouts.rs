//! A mono track with a stereo output, in both formats.

use anyhow::Result;
use sassafras_engine::Setting::{Voice1, Voice1Level, Voice1Pan, VoiceSpread};
use sassafras_tools::host::Host;
use sassafras_tools::vst3::{Call, Instance};

use crate::format::{Audio, Format, state_of};
use crate::support::{RATE_HZ, level_db, tone};

/// The level of a voice a fifth above the lead in each output, once the lead has been found in the middle.
fn voice_db<F: Format>(spread: f32, pan: f32) -> Result<[f64; 2]> {
    let mut plugin = F::load()?;
    plugin.load_state(&state_of([(Voice1, 7.0), (Voice1Level, 0.0), (Voice1Pan, pan), (VoiceSpread, spread)]))?;
    assert_eq!(plugin.arrange([1, 1, 2]), Some([1, 1, 2]));
    plugin.activate(RATE_HZ, 512)?;
    // The second channel is an output alone, and holds what the host has left there.
    let mut sound = [tone(200.0, 1), tone(517.0, 1)].concat();
    let buses = vec![Some(sound.iter_mut().map(Vec::as_mut_ptr).collect())];
    // SAFETY: each channel is a second long.
    unsafe { plugin.audio().process(&Call::default(), RATE_HZ as usize, [buses.clone(), buses])? };
    plugin.deactivate();
    let [lead, voice, stale] = [200.0, 299.66, 517.0].map(|hz| [0, 1].map(|side| level_db(&sound[side][24_000..], hz)));
    assert!(lead.iter().all(|db| (db - level_db(&tone(200.0, 1)[0], 200.0)).abs() < 0.2), "{lead:?}");
    assert!(stale[1] < -60.0, "{stale:?}");
    Ok(voice)
}

#[test]
fn from_mono_to_stereo_the_lead_is_in_the_middle_and_a_voice_at_its_side() -> Result<()> {
    for voice_db in [voice_db::<Instance>, voice_db::<Host>] {
        let [left, right] = voice_db(0.0, 100.0)?;
        assert!(right > -20.0 && left < -60.0, "panned: {left} and {right} dB");
        let [left, right] = voice_db(100.0, 0.0)?;
        assert!(left > -20.0 && right < left - 6.0, "spread: {left} and {right} dB");
    }
    Ok(())
}
