//! The plugin as a whole: its ids, and a panic in the middle of a block.

use std::cell::Cell;

use nice_plug::context::process::SendEventError;
use nice_plug::prelude::*;
use sassafras_editor::Outage;
use sassafras_engine::Setting;

use crate::Sassafras;

const RATE_HZ: f32 = 48_000.0;
const BLOCK_SAMPLES: usize = 500;

#[test]
fn the_ids_that_projects_know_the_plugin_by_never_change() {
    assert_eq!(Sassafras::CLAP_ID, "sassafras.effect");
    assert_eq!(&Sassafras::VST3_CLASS_ID, b"Sassafras.effect");
}

/// No input is known to make the engine panic. But events are fetched between the engine's parts of a block, so a
/// panic there unwinds the same way, with the block half processed.
pub struct Daw {
    transport: Transport,
    latency_samples: Cell<usize>,
    event: Option<NoteEvent<()>>,
    panics: bool,
}

impl ActivateContext<Sassafras> for Daw {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }
    fn execute(&self, (): ()) {}
    fn set_latency_samples(&self, samples: u32) {
        self.latency_samples.set(samples as usize);
    }
    fn set_current_voice_capacity(&self, _capacity: u32) {}
}

impl ProcessContext<Sassafras> for Daw {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }
    fn execute_background(&self, (): ()) {}
    fn execute_gui(&self, (): ()) {}
    fn transport(&self) -> &Transport {
        &self.transport
    }
    fn next_event(&mut self) -> Option<NoteEvent<()>> {
        assert!(self.event.is_some() || !std::mem::take(&mut self.panics), "a fault, on purpose");
        self.event.take()
    }
    fn try_send_event(&mut self, event: NoteEvent<()>) -> Result<(), (NoteEvent<()>, SendEventError)> {
        Err((event, SendEventError::NoOutputBuffer))
    }
    fn set_latency_samples(&self, samples: u32) {
        self.latency_samples.set(samples as usize);
    }
    fn request_restart(&self) {}
    fn set_current_voice_capacity(&self, _capacity: u32) {}
}

impl Daw {
    pub fn activate(plugin: &mut Sassafras) -> Self {
        Self::activate_at(plugin, RATE_HZ)
    }

    fn activate_at(plugin: &mut Sassafras, rate_hz: f32) -> Self {
        let mut daw =
            Self { transport: Transport::new(rate_hz), latency_samples: Cell::new(0), event: None, panics: false };
        let config = BufferConfig {
            sample_rate: rate_hz,
            min_buffer_size: None,
            max_buffer_size: BLOCK_SAMPLES as u32,
            process_mode: ProcessMode::Realtime,
        };
        assert!(plugin.activate(&Sassafras::AUDIO_IO_LAYOUTS[0], &config, &mut daw));
        daw
    }

    pub fn play(
        &mut self,
        plugin: &mut Sassafras,
        input: &[Vec<f32>; 2],
        faulty_block: Option<usize>,
    ) -> [Vec<f32>; 2] {
        let [mut left, mut right] = input.clone();
        for (index, (left, right)) in left.chunks_mut(BLOCK_SAMPLES).zip(right.chunks_mut(BLOCK_SAMPLES)).enumerate() {
            self.event = Some(NoteEvent::MidiPitchBend { timing: 200, channel: 0, value: 0.5 });
            self.panics = faulty_block == Some(index);
            let mut buffer = Buffer::default();
            // SAFETY: both channels have the stated length, and outlive the buffer.
            unsafe { buffer.set_slices(left.len(), |slices| *slices = vec![left, right]) };
            plugin.process(&mut buffer, &mut AuxiliaryBuffers { inputs: &mut [], outputs: &mut [] }, self);
        }
        [left, right]
    }
}

#[test]
fn the_editor_is_told_of_an_impossible_sample_rate() {
    let mut plugin = Sassafras::default();
    for (rate_hz, outage) in [(768_000.0, Some(Outage::SampleRate)), (RATE_HZ, None)] {
        Daw::activate_at(&mut plugin, rate_hz);
        assert_eq!(plugin.feed.outage(), outage);
    }
}

#[test]
fn after_a_panic_the_dry_sound_passes_in_time_until_the_next_activation() {
    let input = [0.03, 0.05].map(|step| (0..24_000).map(|at| 0.3 * (step * at as f32).sin()).collect::<Vec<_>>());
    for mode in [0.0, 1.0] {
        let mut plugin = Sassafras::default();
        for (control, travel) in [(Setting::Mode, mode), (Setting::Pitch, 0.6)] {
            // SAFETY: the pointer leads into the plugin's parameters.
            unsafe { plugin.parameters.pointer(control)._internal_set_normalized_value(travel) };
        }
        let wet = Daw::activate(&mut plugin).play(&mut plugin, &input, None);
        assert_eq!(plugin.feed.outage(), None);

        let mut daw = Daw::activate(&mut plugin);
        let (latency, fault) = (daw.latency_samples.get(), 20 * BLOCK_SAMPLES);
        let output = daw.play(&mut plugin, &input, Some(20));
        assert_eq!(plugin.feed.outage(), Some(Outage::Panic));
        assert_eq!(daw.latency_samples.get(), latency);
        for ((output, wet), input) in output.iter().zip(&wet).zip(&input) {
            assert!(output[..fault] == wet[..fault] && output[fault..] != wet[fault..]);
            assert!(output[fault..] == input[fault - latency..input.len() - latency]);
        }

        plugin.reset();
        let bad = [f32::NAN, 1e30].map(|sample| vec![sample; 2 * latency]);
        assert!(daw.play(&mut plugin, &bad, None).iter().flatten().all(|&sample| sample == 0.0));

        assert!(Daw::activate(&mut plugin).play(&mut plugin, &input, None) == wet);
        assert_eq!(plugin.feed.outage(), None);
    }
}
