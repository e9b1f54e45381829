//! The last line of defence. No input is known to make the stages' output other than finite, but one NaN in a filter's
//! state would stay there, and kill the track and all that comes after it.

use crate::dsp::Block;

/// Where this is set, as `.cargo/config.toml` does, a fault ends the process. So every test fails if a guard has had to
/// act, also one that plays the built plugin in another program.
const STRICT: &str = "SASSAFRAS_ABORT_ON_FAULT";

pub(super) struct Guard {
    /// How many hops it has had to silence.
    pub faults: u32,
    pub is_strict: bool,
}

impl Guard {
    /// This reads the environment, so it is not for the audio thread.
    pub fn new() -> Self {
        Self { faults: 0, is_strict: std::env::var_os(STRICT).is_some_and(|value| value == "1") }
    }

    /// Silences a hop that is not finite, and says whether it has. The stages must then start afresh.
    pub fn catches(&mut self, hop: &mut Block) -> bool {
        if hop.iter().flatten().fold(true, |all, sample| all & sample.is_finite()) {
            return false;
        }
        if self.is_strict {
            eprintln!("Sassafras: a hop was not finite, and {STRICT} is set");
            std::process::abort();
        }
        hop.iter_mut().for_each(|channel| channel.fill(0.0));
        self.faults = self.faults.saturating_add(1);
        true
    }
}

#[cfg(test)]
mod tests {
    use crate::{Engine, Setting, Settings};

    const RATE_HZ: f32 = 48_000.0;

    fn tone(hz: f32) -> Vec<f32> {
        (0..48_000).map(|at| 0.3 * (std::f32::consts::TAU * hz * at as f32 / RATE_HZ).sin()).collect()
    }

    fn periods(sound: &[f32]) -> usize {
        sound.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count()
    }

    /// Two seconds of a tone, with a NaN put into the stages between them.
    fn spoilt(rate_hz: f32, settings: &Settings) -> (Engine, Vec<f32>) {
        let (mut engine, mut sound) = (Engine::new(rate_hz, 1).unwrap(), tone(200.0).repeat(2));
        let (first, second) = sound.split_at_mut(48_000);
        engine.process(&mut [first], settings);
        engine.spoil();
        assert_eq!(allocation_counter::measure(|| engine.process(&mut [second], settings)).count_total, 0);
        (engine, sound)
    }

    #[test]
    fn after_a_fault_the_dry_sound_passes_until_the_stages_play_again() {
        for timing in [(Setting::Mode, 0.0), (Setting::Mode, 1.0), (Setting::Monitor, 1.0)] {
            let settings = Settings::default().with(Setting::Pitch, 12.0).with(timing.0, timing.1);
            let (engine, sound) = spoilt(RATE_HZ, &settings);
            assert_eq!(engine.fault_count(), 1);
            let is_heard = |period: &[f32]| (0.1..0.6).contains(&period.iter().fold(0.0, |top, s| s.abs().max(top)));
            assert_eq!(sound[24_000..].chunks(480).position(|period| !is_heard(period)), None, "{timing:?}");
            assert!(periods(&sound[72_000..]).abs_diff(200) <= 1);
        }
    }

    #[test]
    fn a_fault_changes_no_sample_under_bypass_or_at_mix_0() {
        for (rate_hz, dry) in [(RATE_HZ, (Setting::Bypass, 1.0)), (96_000.0, (Setting::Mix, 0.0))] {
            let settings = Settings::default().with(Setting::Pitch, 12.0).with(dry.0, dry.1);
            let (engine, sound) = spoilt(rate_hz, &settings);
            assert_eq!(engine.fault_count(), 1);
            let input = tone(200.0).repeat(2);
            assert!(sound[engine.latency_with(&settings)..].iter().zip(input).all(|(out, dry)| *out == dry));
        }
    }
}
