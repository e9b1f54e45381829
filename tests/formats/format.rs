//! One face for both formats, through which a host can call a plugin in any order.
//!
//! SAFETY: every call is on a pointer that the plugin has handed out, with arguments that outlive it.

use std::{mem, ptr};

use anyhow::{Context, Result, ensure};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{CLAP_TRANSPORT_HAS_SECONDS_TIMELINE, CLAP_TRANSPORT_IS_PLAYING, clap_event_transport};
use clap_sys::fixedpoint::CLAP_SECTIME_FACTOR;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process};
use sassafras_engine::Setting;
use sassafras_tools::host::Host;
use sassafras_tools::vst3::{Bus, Call, HostContext, Instance};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{Event, Event_::EventTypes_, IAudioProcessor};

use crate::buffers::Layout;
use crate::support::{BUNDLE, RATE_HZ, framed};

pub trait Format: Sized {
    type Audio: Audio;

    fn load() -> Result<Self>;
    fn audio(&self) -> Self::Audio;
    /// Asks for a layout, and gives the one that holds from then on if the plugin has changed it.
    fn arrange(&mut self, wanted: Layout) -> Option<Layout>;
    /// Says whether the plugin has been told: otherwise the host only leaves the bus's buffers out.
    fn switch_input(&mut self, index: usize, is_on: bool) -> bool;
    fn activate(&mut self, sample_rate_hz: u32, longest_block_samples: usize) -> Result<()>;
    fn deactivate(&mut self);
    fn load_state(&mut self, json: &[u8]) -> Result<()>;
    /// # Safety
    ///
    /// The parent must outlive the editor.
    unsafe fn open(&mut self, parent: usize) -> Result<()>;
    fn close(&mut self);
    fn idle(&mut self);
}

/// The audio thread's side of an instance.
pub trait Audio: Send {
    /// # Safety
    ///
    /// Each channel that is not null must have room for `samples`.
    unsafe fn process(&self, call: &Call, samples: usize, buses: [Vec<Bus>; 2]) -> Result<()>;
}

pub fn load_vst3(context: HostContext) -> Result<Instance> {
    Instance::load(&BUNDLE.with_file_name("Sassafras.vst3"), context)
}

/// A state with these values, and all others at their defaults.
pub fn state_of(values: impl IntoIterator<Item = (Setting, f32)>) -> Vec<u8> {
    let field = |(setting, value): (Setting, f32)| (setting.declaration().id, setting.declaration().format(value));
    let fields: std::collections::BTreeMap<_, _> = values.into_iter().map(field).collect();
    serde_json::json!({ "version": "0.3.0", "params": {}, "fields": fields }).to_string().into_bytes()
}

pub fn note_on(sample: usize, key: u8) -> Event {
    let mut event =
        Event { sampleOffset: sample as i32, r#type: EventTypes_::kNoteOnEvent as u16, ..unsafe { mem::zeroed() } };
    (event.__field0.noteOn.pitch, event.__field0.noteOn.velocity) = (i16::from(key), 1.0);
    event
}

impl Format for Instance {
    type Audio = ComPtr<IAudioProcessor>;

    fn load() -> Result<Self> {
        load_vst3(HostContext::RunLoop)
    }
    fn audio(&self) -> Self::Audio {
        self.processor.clone()
    }
    fn arrange(&mut self, [input, side, output]: Layout) -> Option<Layout> {
        Instance::arrange(self, &[input, side], output);
        Some(self.layout())
    }
    fn switch_input(&mut self, index: usize, is_on: bool) -> bool {
        Instance::switch_input(self, index, is_on)
    }
    fn activate(&mut self, sample_rate_hz: u32, longest_block_samples: usize) -> Result<()> {
        Instance::activate(self, sample_rate_hz, longest_block_samples)
    }
    fn deactivate(&mut self) {
        Instance::deactivate(self);
    }
    fn load_state(&mut self, json: &[u8]) -> Result<()> {
        Instance::load_state(self, json.to_vec())
    }
    unsafe fn open(&mut self, parent: usize) -> Result<()> {
        unsafe { Instance::open(self, parent) }
    }
    fn close(&mut self) {
        Instance::close(self);
    }
    fn idle(&mut self) {
        self.callbacks.idle();
    }
}

impl Audio for ComPtr<IAudioProcessor> {
    unsafe fn process(&self, call: &Call, samples: usize, buses: [Vec<Bus>; 2]) -> Result<()> {
        unsafe { call.send(self, samples, buses) }.map(drop)
    }
}

/// The plugin itself, past the checks of `clack-host`.
pub struct RawClap(pub *const clap_plugin);

// SAFETY: CLAP lets any one thread be the audio thread.
unsafe impl Send for RawClap {}

impl RawClap {
    pub fn functions(&self) -> &clap_plugin {
        unsafe { &*self.0 }
    }
}

impl Format for Host {
    type Audio = RawClap;

    fn load() -> Result<Self> {
        Host::load(&BUNDLE)
    }
    fn audio(&self) -> RawClap {
        RawClap(self.instance().raw_instance())
    }
    fn arrange(&mut self, wanted: Layout) -> Option<Layout> {
        // A CLAP host chooses from the plugin's list.
        let [input, side, output] = wanted.map(|channels| channels.clamp(1, 2));
        let listed = [input, side, output.max(input)];
        self.select_layout(listed).ok().map(|()| listed)
    }
    fn switch_input(&mut self, _: usize, _: bool) -> bool {
        false
    }
    fn activate(&mut self, sample_rate_hz: u32, longest_block_samples: usize) -> Result<()> {
        let plugin = self.audio();
        let (activate, start) =
            plugin.functions().activate.zip(plugin.functions().start_processing).context("no function")?;
        ensure!(unsafe {
            activate(plugin.0, f64::from(sample_rate_hz), 1, longest_block_samples as u32) && start(plugin.0)
        });
        Ok(())
    }
    fn deactivate(&mut self) {
        let plugin = self.audio();
        let steps = [plugin.functions().stop_processing, plugin.functions().deactivate];
        steps.into_iter().flatten().for_each(|step| unsafe { step(plugin.0) });
    }
    fn load_state(&mut self, json: &[u8]) -> Result<()> {
        Host::load_state(self, &framed(json))
    }
    unsafe fn open(&mut self, parent: usize) -> Result<()> {
        unsafe { self.gui()?.open(parent, 1.0) }
    }
    fn close(&mut self) {
        self.gui().into_iter().for_each(|mut gui| gui.close());
    }
    fn idle(&mut self) {
        self.take_notices();
    }
}

impl Audio for RawClap {
    unsafe fn process(&self, call: &Call, samples: usize, mut buses: [Vec<Bus>; 2]) -> Result<()> {
        let mut events = EventBuffer::new();
        for (id, points) in &call.lanes {
            for (sample, value) in points {
                events.push(&ParamValueEvent::new(*sample as u32, ClapId::new(*id), Pckn::match_all(), *value));
            }
        }
        for note in &call.events {
            events.push(&MidiEvent::new(
                note.sampleOffset as u32,
                0,
                [0x90, unsafe { note.__field0.noteOn.pitch } as u8, 127],
            ));
        }
        events.sort();
        let describe = |bus: &mut Bus| clap_audio_buffer {
            channel_count: bus.as_ref().map_or(2, Vec::len) as u32,
            data32: bus.as_mut().map_or(ptr::null_mut(), Vec::as_mut_ptr),
            ..unsafe { mem::zeroed() }
        };
        let [inputs, mut outputs] = buses.each_mut().map(|buses| buses.iter_mut().map(describe).collect::<Vec<_>>());
        let transport = call.position_samples.map(|position| clap_event_transport {
            flags: CLAP_TRANSPORT_IS_PLAYING | CLAP_TRANSPORT_HAS_SECONDS_TIMELINE,
            song_pos_seconds: position * CLAP_SECTIME_FACTOR / i64::from(RATE_HZ),
            ..unsafe { mem::zeroed() }
        });
        let (given, mut sent) = (events.as_input(), OutputEvents::void());
        let data = clap_process {
            steady_time: -1,
            frames_count: samples as u32,
            transport: transport.as_ref().map_or(ptr::null(), ptr::from_ref),
            audio_inputs: inputs.first().map_or(ptr::null(), |_| inputs.as_ptr()),
            audio_inputs_count: inputs.len() as u32,
            audio_outputs_count: outputs.len() as u32,
            audio_outputs: outputs.first_mut().map_or(ptr::null_mut(), ptr::from_mut),
            in_events: given.as_raw(),
            out_events: sent.as_raw(),
        };
        let process = self.functions().process.context("no function")?;
        ensure!(unsafe { process(self.0, &data) } != CLAP_PROCESS_ERROR, "process gave an error");
        Ok(())
    }
}
