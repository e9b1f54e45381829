//! A CLAP host. It knows the plugin only through the CLAP interface, as a DAW does.
//!
//! - here: loading, activation and saved state.
//! - `callbacks`: what the plugin tells the host.
//! - `events`: automation and MIDI.
//! - `parameters`: parameters by their names, and values as typed text.
//! - `playback`: sound and automation through the plugin.
//! - `transport`: the song's position.
//! - `window`: the editor, while audio runs.

mod callbacks;
mod events;
mod parameters;
mod playback;
mod transport;
mod window;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::{NoteDialects, NotePortInfoBuffer, PluginNotePorts};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_extensions::timer::PluginTimer;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::PluginAudioProcessor;

pub use callbacks::Notice;
use callbacks::{Callbacks, MainThread, Notices};
pub use events::{Change, SentNote};
pub use parameters::ParameterInfo;
use transport::Transport;
pub use window::Gui;

/// The longest block that the host sends.
pub const MAX_BLOCK_SAMPLES: usize = 8192;

/// One instance of a plugin.
pub struct Host {
    /// Present while the plugin is active.
    processor: Option<PluginAudioProcessor<Callbacks>>,
    instance: PluginInstance<Callbacks>,
    transport: Transport,
    /// While the last sound was played.
    pub sent_notes: Vec<SentNote>,
}

impl Host {
    /// Makes an instance of the first plugin in a bundle.
    pub fn load(bundle: &Path) -> Result<Self> {
        Self::load_as(bundle, "Sassafras tools")
    }

    /// The same, in a host that gives this as its name.
    pub fn load_as(bundle: &Path, name: &str) -> Result<Self> {
        // SAFETY: loading a library runs its code, and callers name the bundle that this project builds.
        let entry = unsafe { PluginEntry::load(bundle) }.with_context(|| format!("cannot load {bundle:?}"))?;
        let factory = entry.get_plugin_factory().context("the bundle has no plugin factory")?;
        let id = factory.plugin_descriptors().find_map(|plugin| plugin.id()).context("the bundle has no plugin")?;
        let about = HostInfo::new(name, "Sassafras", "", env!("CARGO_PKG_VERSION"))?;
        let instance = PluginInstance::new(|_| Notices::default(), |notices| MainThread(notices), &entry, id, &about)?;
        Ok(Self { processor: None, instance, transport: Transport::default(), sent_notes: Vec::new() })
    }

    /// Prepares the plugin for a track, deactivating it first if need be.
    pub fn activate(&mut self, sample_rate_hz: u32, channels: usize) -> Result<()> {
        self.activate_with_sidechain(sample_rate_hz, channels, channels)
    }

    /// The same, for a sidechain with its own number of channels.
    pub fn activate_with_sidechain(&mut self, sample_rate_hz: u32, channels: usize, sidechain: usize) -> Result<()> {
        self.deactivate();
        self.select_layout([channels, sidechain, channels])?;
        let configuration = PluginAudioConfiguration {
            sample_rate: f64::from(sample_rate_hz),
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK_SAMPLES as u32,
        };
        let processor = self.instance.activate(|_, _| (), configuration);
        let processor =
            processor.with_context(|| format!("the plugin refuses a sample rate of {sample_rate_hz} Hz"))?;
        self.processor = Some(processor.into());
        self.transport = Transport::new(sample_rate_hz);
        Ok(())
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.into_stopped());
        }
    }

    /// Clears what the plugin has heard, as a DAW does when playback jumps.
    pub fn reset(&mut self) -> Result<()> {
        self.active()?.reset();
        Ok(())
    }

    /// The channels of each layout's input, sidechain and output. A layout describes only its main ports, so each is selected in turn.
    pub fn layouts(&mut self) -> Result<Vec<[usize; 3]>> {
        let (layouts, ports): (PluginAudioPortsConfig, PluginAudioPorts) = (self.extension()?, self.extension()?);
        let (count, mut port) = (layouts.count(&self.instance.plugin_handle()), AudioPortInfoBuffer::new());
        let describe = |index: u32| {
            self.select(index)?;
            Ok([(0, true), (1, true), (0, false)].map(|(index, is_input)| {
                let port = ports.get(&self.instance.plugin_handle(), index, is_input, &mut port);
                port.map_or(0, |port| port.channel_count as usize)
            }))
        };
        (0..count).map(describe).collect()
    }

    /// Takes one of the [`layouts`](Self::layouts).
    pub fn select_layout(&mut self, channels: [usize; 3]) -> Result<()> {
        let index = self.layouts()?.iter().position(|layout| *layout == channels);
        self.select(
            index.with_context(|| format!("the plugin has no layout of {channels:?} channels; use mono or stereo"))?
                as u32,
        )
    }

    fn select(&mut self, index: u32) -> Result<()> {
        let (layouts, mut layout) = (self.extension::<PluginAudioPortsConfig>()?, AudioPortsConfigBuffer::new());
        let plugin = self.instance.plugin_handle();
        Ok(layouts.select(&plugin, layouts.get(&plugin, index, &mut layout).context("a layout is missing")?.id)?)
    }

    /// For a test that calls the plugin as no careful host would.
    pub fn instance(&self) -> &PluginInstance<impl HostHandlers> {
        &self.instance
    }

    pub fn latency_samples(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.instance.plugin_handle()) as usize)
    }

    /// How long the output can outlast the input; `None` if without end.
    pub fn tail_samples(&mut self) -> Result<Option<usize>> {
        Ok(match self.extension::<PluginTail>()?.get(&self.active()?.plugin_handle()) {
            TailLength::Finite(samples) => Some(samples as usize),
            TailLength::Infinite => None,
        })
    }

    pub fn save_state(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut state)?;
        Ok(state)
    }

    pub fn load_state(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut state)?)
    }

    /// What the plugin has told the host since the last call, in order.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        if self.instance.access_shared_handler(Notices::take_callback_request) {
            self.instance.call_on_main_thread_callback();
        }
        self.instance.access_shared_handler(Notices::take)
    }

    /// Lets the plugin's timer tick once.
    pub fn tick(&mut self) -> Result<()> {
        let timer = self.instance.access_shared_handler(Notices::timer).context("the plugin has no timer")?;
        self.extension::<PluginTimer>()?.on_timer(&self.instance.plugin_handle(), timer);
        Ok(())
    }

    /// Whether the plugin has said since the last call that the project has changed. It may say so only on this thread.
    pub fn take_dirty(&mut self) -> Result<bool> {
        let marks = self.instance.access_shared_handler(Notices::take_dirty_marks);
        ensure!(marks.iter().all(|thread| *thread == std::thread::current().id()), "mark_dirty is for the main thread");
        Ok(!marks.is_empty())
    }

    /// Whether the plugin's note input declares MIDI Polyphonic Expression.
    pub fn takes_mpe(&mut self) -> Result<bool> {
        let (ports, mut buffer) = (self.extension::<PluginNotePorts>()?, NotePortInfoBuffer::new());
        let port = ports.get(&self.instance.plugin_handle(), 0, true, &mut buffer).context("there is no note input")?;
        Ok(port.supported_dialects.contains(NoteDialects::MIDI_MPE))
    }

    fn active(&mut self) -> Result<&mut PluginAudioProcessor<Callbacks>> {
        self.processor.as_mut().context("the plugin is not active")
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
